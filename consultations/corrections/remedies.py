"""What each clock's silence costs, and how that is undone. A kind adds its own in `Procedure.corrections`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from consultations import outcomes
from consultations.actions.deciding import SET_ASIDE, VARIED
from consultations.actions.stages import DECIDED, REDECIDING, WITHDRAWN
from consultations.clocks import deadlines, notice
from consultations.corrections import shared
from consultations.models import Case, Consultee, Deadline, Event, Position
from consultations.procedure import Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import describe_all
from consultations.refusals import OutOfTurn

RESPOND = "respond"
# Outcomes that were not part of the decision.
_STILL_SO = ("appealed", "appeal_determined", "sent_back", "decision_recalled")
_MET = [Deadline.State.MET, Deadline.State.MET_LATE]


class Remedy:
    """For one clock. Its methods are given a current deadline of that clock."""

    # Whether more time is the clock's whole period again. Otherwise the old period is extended.
    starts_afresh = False
    # The events that the holder sends to meet the clock, if one that was recorded for it can be struck out.
    answer_code = ""
    # The events that its expiry records, which no longer stand once it is undone.
    silence_codes: tuple[str, ...] = ()

    def loss(self, deadline: Deadline) -> str:
        """What its expiry has cost, in words. Empty if nothing is left that can be undone."""
        raise NotImplementedError

    def is_for(self, access: Access, deadline: Deadline) -> bool:
        """Whether this manager may set it aside."""
        return access.is_own_manager

    def can_run_again(self, deadline: Deadline) -> bool:
        """If not, the holder gets back its right of appeal and no more."""
        return True

    def last_moment(self, deadline: Deadline) -> datetime | None:
        """When the first train leaves, if more time cannot go beyond that."""
        return None

    def undo(self, step: Step, deadline: Deadline) -> None:
        """Takes back what the expiry did. The caller sees to the deadline."""

    def late_answer(self, deadline: Deadline) -> Event | None:
        """One that came after the deadline, and that `undo` makes count."""
        return None

    def afterwards(self, step: Step) -> None:
        """Runs once the case is saved with its new deadline."""

    def answers_that_count(self, deadline: Deadline) -> list[Event]:
        """Of this run of the clock, oldest first, less any that are struck out."""
        answers = deadline.case.events.filter(code=self.answer_code, about=deadline.about_id)
        return standing(deadline.case, [*answers.filter(recorded_at__gte=deadline.started_at)])

    def fall_back(self, step: Step, deadline: Deadline, earlier: Event | None) -> None:
        """An answer has been struck out, so the holder stands on this earlier one, or on none."""


def standing(case: Case, events: list[Event]) -> list[Event]:
    """In the order of their receipt, without those that are struck out."""
    kept = [event for event in events if case.corrected_events.get(event.pk) != shared.How.STRUCK_OUT]
    return sorted(kept, key=lambda event: (event.effective_at, event.sequence))


def consultee_of(deadline: Deadline) -> Consultee:
    return deadline.case.consultees.get(organisation=deadline.holder)


def stage_of(deadline: Deadline) -> str:
    """The stage at which its clock runs again."""
    stages = deadline.clock.runs_in
    return deadline.case.stage if deadline.case.stage in stages else stages[0]


class _Response(Remedy):
    answer_code = "responded"
    silence_codes = ("deemed_agreed", "no_response", "deeming_withheld")

    def loss(self, deadline: Deadline) -> str:
        consultee = consultee_of(deadline)
        if deadline.case.stage == WITHDRAWN:
            return ""
        if consultee.position == Position.DEEMED_AGREED:
            return "Deemed to agree, and lost the right of appeal"
        is_silent = consultee.position in (Position.NO_RESPONSE, Position.EXTENSION)
        return "Lost the chance to respond" if is_silent and self.can_run_again(deadline) else ""

    def can_run_again(self, deadline: Deadline) -> bool:
        """Not once the case is decided, or the consultees have been asked for something further."""
        case = deadline.case
        further = [clock.name for clock in case.procedure.clocks if clock.held_by == Party.CONSULTEE]
        if case.deadlines.filter(name__in=further, is_current=True).exclude(name=RESPOND).exists():
            return False
        is_undecided = case.stage in (*case.procedure.action(RESPOND).stages, REDECIDING)
        return is_undecided and not corrections_of(case).recall.is_decided(case)

    def undo(self, step: Step, deadline: Deadline) -> None:
        self.fall_back(step, deadline, self.late_answer(deadline) or consultee_of(deadline).response)

    def late_answer(self, deadline: Deadline) -> Event | None:
        answers = self._responses(deadline)
        return answers[-1] if answers and answers[-1].effective_at >= deadline.due_at else None

    def answers_that_count(self, deadline: Deadline) -> list[Event]:
        """One that was late counts if the time has since been extended past it."""
        return [
            event
            for event in self._responses(deadline)
            if not event.data["late"] or event.effective_at < deadline.due_at
        ]

    def fall_back(self, step: Step, deadline: Deadline, earlier: Event | None) -> None:
        consultee = consultee_of(deadline)
        silent = Position.AWAITED if self.can_run_again(deadline) else Position.NO_RESPONSE
        consultee.response = earlier
        consultee.position = earlier.data["position"] if earlier else silent
        consultee.may_appeal = True
        consultee.save(update_fields=("response", "position", "may_appeal"))

    def _responses(self, deadline: Deadline) -> list[Event]:
        case = deadline.case
        responses = case.events.filter(code=self.answer_code, about=deadline.about_id, data__version=case.version)
        return standing(case, list(responses))


class _Appeal(Remedy):
    starts_afresh = True

    def loss(self, deadline: Deadline) -> str:
        return "The time to appeal ran out" if deadline.case.decided_at else ""


class Recall:
    """How a kind's decision is recalled."""

    def is_decided(self, case: Case) -> bool:
        return case.decided_at is not None

    def check(self, access: Access) -> None:
        """Raises a refusal unless this manager has a decision to recall."""
        if not self.is_decided(access.case):
            raise OutOfTurn("There is no decision to recall.")
        shared.need_own_manager(access)
        need_no_determination(access.case)

    def take_back(self, step: Step) -> None:
        mark_the_decision(step.case)
        outcomes.reopen(step)
        shared.move_to(step, REDECIDING)


def is_determined(case: Case) -> bool:
    """Whether an appeal's panel has changed the decision, which is then not the manager's to undo."""
    return case.outcome in (VARIED, SET_ASIDE) or case.appeals.filter(awaits_effect=True).exists()


def need_no_determination(case: Case) -> None:
    if is_determined(case):
        raise OutOfTurn("An appeal's panel has changed the decision, so it cannot be recalled.", "Network Code D5")


def mark_the_decision(case: Case, but_for: tuple[str, ...] = ()) -> None:
    """Marks the decision, and what followed from it, as no longer standing. `but_for` are codes to leave alone."""
    made = case.events.filter(effective_at__gte=case.decided_at).first() if case.decided_at else None
    if made is None:
        return
    since = case.events.filter(sequence__gte=made.sequence).exclude(code__in=(*_STILL_SO, *but_for))
    decided = [event for event, entry in describe_all(since) if entry.is_outcome]
    shared.mark(case, decided, shared.How.UNDONE)


@dataclass(frozen=True)
class Corrections:
    """What a kind adds to the corrections that every kind has."""

    # By the name of the clock.
    remedies: Mapping[str, Remedy] = field(default_factory=dict)
    recall: Recall = field(default_factory=Recall)


_SHARED: Mapping[str, Remedy] = {RESPOND: _Response(), notice.APPEAL: _Appeal()}


def corrections_of(case: Case) -> Corrections:
    return case.procedure.corrections or Corrections()


def remedies_of(case: Case) -> Mapping[str, Remedy]:
    return {**_SHARED, **corrections_of(case).remedies}


def go_back_for(step: Step, deadline: Deadline) -> None:
    """Takes the case to the stage of the deadline's clock. The steps that had followed it are taken again."""
    case = step.case
    stage = stage_of(deadline)
    if stage == case.stage:
        return
    shared.move_to(step, stage)
    if stage != DECIDED:
        ended = case.current_deadlines(state=Deadline.State.EXPIRED)
        deadlines.retire(step, [other for other in ended if other.clock.leads and other.name != deadline.name])
        deadlines.retire(step, case.current_deadlines(name="decide", state=_MET))
