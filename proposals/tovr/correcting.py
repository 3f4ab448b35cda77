"""Corrections to a TOVR. Each manager takes back its own answer or silence, and the others' answers stand."""

from collections.abc import Sequence
from datetime import datetime

from consultations import outcomes
from consultations.actions.deciding import REJECT
from consultations.actions.stages import REDECIDING, SUBMITTED, WITHDRAWN
from consultations.clocks import deadlines
from consultations.corrections import remedies, shared
from consultations.corrections.remedies import Corrections, Recall, Remedy
from consultations.models import Case, Deadline, Event, NetworkAnswer
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.refusals import OutOfRole, OutOfTurn
from participants.models import Network
from proposals.models import SlotRequest, TrainAnswer
from proposals.models.answers import Answer
from proposals.new_srts.correcting import WaitingRequest
from proposals.tovr import answers_awaited
from proposals.tovr.response_clock import first_departure
from proposals.tovr.resubmitting import LapsedRequest
from proposals.tovr.ways import Ways
from proposals.validation import runs

State = NetworkAnswer.State
_OF_ONE_MANAGER = ("manager_answered", "answer_deemed")


class _DeemedAcceptance(Remedy):
    starts_afresh = True
    silence_codes = ("answer_deemed",)

    def loss(self, deadline: Deadline) -> str:
        case = deadline.case
        is_deemed = NetworkAnswer.of(case).filter(state=State.DEEMED, network__manager=deadline.about_id).exists()
        can_be_undone = case.stage != WITHDRAWN and not remedies.is_determined(case)
        return "Deemed to accept the request" if is_deemed and can_be_undone else ""

    def is_for(self, access: Access, deadline: Deadline) -> bool:
        return access.acts_for(deadline.about_id)

    def last_moment(self, deadline: Deadline) -> datetime | None:
        return first_departure(deadline.case)

    def undo(self, step: Step, deadline: Deadline) -> None:
        case = step.case
        if case.decided_at:
            _reopen(step)
            shared.move_to(step, SUBMITTED)
        deemed = NetworkAnswer.of(case).filter(state=State.DEEMED, network__manager=deadline.about_id)
        deemed.update(state=State.AWAITED, answered_at=None)
        runs.queue(step)


class _OwnAnswer(Recall):
    def check(self, access: Access) -> None:
        case = access.case
        given = [answer for answer in NetworkAnswer.of(case) if not answer.is_awaited]
        if not given:
            super().check(access)
        elif case.stage == WITHDRAWN:
            raise OutOfTurn("The request has been withdrawn.")
        elif not any(answer.network in access.networks for answer in given):
            raise OutOfRole(f"{access.organisation} has given no answer, and cannot recall another's.", "CCOS 6.1.6")
        remedies.need_no_determination(case)

    def take_back(self, step: Step) -> None:
        case = step.case
        own = Access(case, step.party).networks
        answered = _answers_that_stand(case)
        recalled = [event for event in answered if any(event.about in network.managers for network in own)]
        shared.mark(case, recalled, shared.How.UNDONE)
        if case.decided_at:
            _reopen(step)
            shared.move_to(step, REDECIDING)
        before = TrainAnswer.standing(case)
        after = _as_left_by([event for event in answered if event not in recalled], case, before)
        TrainAnswer.store(case, after)
        NetworkAnswer.of(case).filter(network__in=own).delete()
        own_clocks = case.current_deadlines(name="answer", about=[network.manager_id for network in own])
        deadlines.retire(step, own_clocks)
        ways = Ways(case)
        answers_awaited.ask(step, ways.needed_for(after), again=_not_asked_about(ways, before, after))
        runs.queue(step)


def _reopen(step: Step) -> None:
    remedies.mark_the_decision(step.case, but_for=_OF_ONE_MANAGER)
    outcomes.reopen(step, keeps_answers=True)


def _answers_that_stand(case: Case) -> list[Event]:
    """Each manager's own, since the request last went back to them all."""
    restart = case.events.filter(code__in=("revised", "sent_back", "outcome_overtaken")).last()
    since = case.events.filter(code__in=_OF_ONE_MANAGER, sequence__gt=restart.sequence if restart else 0)
    return [event for event in since if case.corrected_events.get(event.pk) != shared.How.UNDONE]


def _as_left_by(others: Sequence[Event], case: Case, before: Sequence[Answer]) -> list[Answer]:
    """A train that another manager modified keeps its present times, since those are that manager's answer."""
    after = [Answer(TrainAnswer.Outcome.ACCEPT.value, change) for change in SlotRequest.of(case).requested]
    for event in others:
        for number, answer in event.data.get("not_accepted", {}).items():
            index = int(number) - 1
            signed = f"{after[index].reasons} {event.about}: {answer['reasons']}".strip()
            after[index] = Answer(answer["outcome"], before[index].change, signed)
    return after


def _not_asked_about(ways: Ways, before: Sequence[Answer], after: Sequence[Answer]) -> set[Network]:
    """The networks where a train now runs otherwise than their managers' answers took it to."""
    networks: set[Network] = set()
    for index, (was, now) in enumerate(zip(before, after, strict=True)):
        if now.outcome == REJECT:
            continue
        if was.outcome == REJECT:
            networks.update(ways.of_train(index, now.change))
        else:
            networks.update(ways.altered(was.change.schedule, now.change.schedule))
    return networks


CORRECTIONS = Corrections(
    remedies={"answer": _DeemedAcceptance(), "await_choice": WaitingRequest(), "resubmit": LapsedRequest()},
    recall=_OwnAnswer(),
)
