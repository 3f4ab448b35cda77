"""Which managers must still answer a TOVR, and the deadline of each."""

from collections.abc import Collection, Sequence
from datetime import datetime

from consultations.actions.proposing import content_rows
from consultations.clocks import deadlines
from consultations.models import Case, Deadline, Event, NetworkAnswer
from consultations.outcomes import DECIDE_AGAIN
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, words_for
from consultations.refusals import OutOfTurn
from participants.models import Network
from planning.phrases import listed_with
from proposals.models import TrainAnswer
from proposals.tovr.ways import Ways

State = NetworkAnswer.State
_CLOCKS = ["answer", DECIDE_AGAIN]


def start(step: Step) -> None:
    """For a new draft or version, whose own event tells the managers."""
    case = step.case
    needed = Ways(case).needed_for(TrainAnswer.standing(case))
    step.set_networks(needed, decide=True)
    if case.submitted_at:
        _await(case, needed)


def ask(step: Step, needed: Sequence[Network], again: Collection[Network] = ()) -> None:
    """Awaits each of these that has yet to answer, and no other. Those in `again` start afresh, with a new deadline."""
    case = step.case
    if further := [network for network in needed if network not in case.deciding_networks]:
        step.set_networks([*case.deciding_networks, *further], decide=True)
        data = {"networks": [network.name for network in further], "content": case.content}
        step.record("networks_added", data, automatic=True)
    outdated = NetworkAnswer.of(case).filter(network__in=[network for network in again if network in needed])
    if voided := [answer.network.name for answer in outdated if not answer.is_awaited]:
        step.record("answers_voided", {"networks": voided}, automatic=True)
    restarted = [answer.network.manager_id for answer in outdated]
    outdated.delete()
    restarted += [network.manager_id for network in _await(case, needed) if _has_answered_elsewhere(case, network)]
    deadlines.retire(step, case.current_deadlines(name=_CLOCKS, about=restarted))


def keep_up(step: Step) -> None:
    """The places of an open request can come to be on another network, as when that network's rules are loaded."""
    ask(step, Ways(step.case).needed_for(TrainAnswer.standing(step.case)))
    settle_deadlines(step)


def _await(case: Case, needed: Sequence[Network]) -> list[Network]:
    """Gives those that are newly awaited."""
    answers = NetworkAnswer.of(case)
    answers.filter(state=State.AWAITED).exclude(network__in=needed).delete()
    asked = set(answers.values_list("network", flat=True))
    new = [network for network in needed if network.pk not in asked]
    NetworkAnswer.objects.bulk_create(
        NetworkAnswer(case=case, version=case.version, network=network) for network in new
    )
    return new


def _has_answered_elsewhere(case: Case, network: Network) -> bool:
    """For another network that it manages, so that its deadline has ended."""
    return NetworkAnswer.of(case).filter(network__manager=network.manager_id).exclude(state=State.AWAITED).exists()


def settle_deadlines(step: Step) -> None:
    """Meets the deadline of each manager that has answered, and cancels that of any that need not."""
    answers = list(NetworkAnswer.of(step.case))
    awaited = {answer.network.manager_id for answer in answers if answer.is_awaited}
    answered = {answer.network.manager_id for answer in answers if answer.state == State.ANSWERED}
    asked = {answer.network.manager_id for answer in answers}
    for deadline in step.case.current_deadlines(name=_CLOCKS, state=list(Deadline.RUNNING)):
        if deadline.about_id not in asked:
            deadlines.retire(step, [deadline])
        elif deadline.about_id in answered - awaited:
            is_in_time = deadline.state == Deadline.State.PAUSED or step.at < deadline.due_at
            deadlines.settle(deadline, Deadline.State.MET if is_in_time else Deadline.State.MET_LATE, step.at)


def awaited_networks(case: Case) -> list[Network]:
    return [answer.network for answer in NetworkAnswer.of(case) if answer.is_awaited]


def is_awaited(access: Access, at: datetime) -> None:
    """A guard for answering."""
    answers = list(NetworkAnswer.of(access.case))
    own = [answer for answer in answers if answer.network in access.networks]
    if not answers or any(answer.is_awaited for answer in own):
        return
    why = "has answered, or is deemed to have" if own else "has no train of this request left on its railway"
    others = listed_with([str(manager) for manager in NetworkAnswer.awaited_managers(access.case)])
    raise OutOfTurn(f"{access.organisation} {why}. An answer is awaited from {others}.", "CCOS 6.1.6")


@words_for("networks_added")
def _added(event: Event) -> Entry:
    networks = listed_with(event.data["networks"])
    return Entry(
        f"The request also needs an answer for {networks}",
        [Row("Why", "One of its trains runs there.")],
        subject="A further manager must answer",
        enclosed=content_rows(event.case, event.data["content"]),
    )


@words_for("answers_voided", is_outcome=True)
def _voided(event: Event) -> Entry:
    why = "A train has since been modified there. Any rejection stands, and a new time to answer has started."
    return Entry(
        f"A new answer is needed for {listed_with(event.data['networks'])}",
        [Row("Why", why)],
        subject="A new answer is needed",
    )
