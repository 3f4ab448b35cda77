"""How what a case decided takes effect, and is undone. Decisions, deeming, appeals and recorded post all come here."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, TypeVar

from consultations.clocks import deadlines
from consultations.models import Audience, Case, Event
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from rulebook import timetables

# What a kind needs in order to enter its decision, such as the trains that are granted.
Decided = TypeVar("Decided")
# The clocks of one decision. Each starts afresh with the next.
DECIDE_AGAIN = "decide_again"
GIVE_EFFECT = "give_effect"
_CLOCKS_OF_A_DECISION = ("appeal", "appeals_close", DECIDE_AGAIN, GIVE_EFFECT)


class Outcome(ABC, Generic[Decided]):
    """What one kind's decisions change outside the case: the rules, the timetable or the register.

    Callers use `apply`, `vary` and `undo`, which take the lock on the timetables. A kind writes the other methods.
    A clash is a sentence for the manager, which names a later case and what of it was left as it is.
    """

    # Whether any decision that is set aside must be made again. Otherwise only a rejection must.
    must_be_answered = False

    def apply(self, step: Step, decided: Decided) -> None:
        """Gives a decision its effect, unless it has it already."""
        timetables.lock()
        if not self.is_in_effect(step.case):
            self.enter(step, decided)

    def vary(self, step: Step) -> list[str]:
        """Gives effect to what an appeal's panel determined, and tells the manager of any clashes."""
        timetables.lock()
        return report_clashes(step, self.enter_variation(step))

    def undo(self, step: Step) -> list[str]:
        """Takes back whatever is still in effect, and tells the manager of any clashes."""
        timetables.lock()
        if not self.is_in_effect(step.case):
            return []
        return report_clashes(step, self.take_back(step))

    @abstractmethod
    def is_in_effect(self, case: Case) -> bool:
        """True from `enter` until `take_back`, even if that met a clash."""

    @abstractmethod
    def enter(self, step: Step, decided: Decided) -> None:
        """Makes the change, as of `step.at`."""

    @abstractmethod
    def take_back(self, step: Step) -> Sequence[str]:
        """Undoes the change, as of `step.at`, but for what a later case has changed since. Gives the clashes."""

    @abstractmethod
    def enter_variation(self, step: Step) -> Sequence[str]:
        """Enters what the `varying` fields of the kind's `OutcomeForm` hold, from `step.input`. Gives the clashes."""

    def forget_decision(self, step: Step) -> None:
        """Clears whatever else the kind keeps of a decision, such as a clock of its own, so that another can follow."""


class RecordOnly(Outcome[None]):
    """For a kind whose decisions change nothing outside the case."""

    def is_in_effect(self, case: Case) -> bool:
        return False

    def enter(self, step: Step, decided: None) -> None:
        return None

    def take_back(self, step: Step) -> Sequence[str]:
        return []

    def enter_variation(self, step: Step) -> Sequence[str]:
        return []


def reopen(step: Step, *, keeps_answers: bool = False) -> list[str]:
    """Undoes the decision and leaves the case undecided, with fresh rights of appeal to come. Gives the clashes.

    The caller records why, and its `leads` choose the stage. With `keeps_answers`, the kind forgets nothing,
    as when one of several managers takes back its own answer.
    """
    case = step.case
    outcome = case.procedure.outcome
    clashes = []
    if outcome:
        clashes = outcome.undo(step)
        if not keeps_answers:
            outcome.forget_decision(step)
    case.decided_at = None
    case.outcome = ""
    case.appeals.update(is_current=False, awaits_effect=False)
    deadlines.restart(step, *_CLOCKS_OF_A_DECISION)
    return clashes


def note_decided_again(step: Step) -> None:
    """Meets the manager's deadline, if the case had been sent back to it."""
    if step.case.current_deadlines(name=DECIDE_AGAIN):
        deadlines.meet(step, DECIDE_AGAIN)


def report_clashes(step: Step, clashes: Sequence[str]) -> list[str]:
    """A later case may be another operator's, so the other parties learn only that there is one."""
    distinct = list(dict.fromkeys(clashes))
    if distinct:
        step.record("outcome_limited", automatic=True)
        step.record("outcome_clashed", {"clashes": distinct}, audience=Audience.MANAGER, automatic=True)
    return distinct


@words_for("outcome_limited", is_outcome=True)
def _limited(event: Event) -> Entry:
    why = "What a later case settled is left as it is. The manager has been told the details."
    return Entry("A later case limits the effect of this", [Row("Why", why)], confirmation="")


@words_for("outcome_clashed", is_outcome=True)
def _clashed(event: Event) -> Entry:
    rows = [
        Row("What clashes", "\n".join(event.data["clashes"])),
        Row("What next", "Check each one. If it must change too, that needs a new case. Only the manager sees this."),
    ]
    done = "It clashes with a later case, which is left as it is. The details are under Outcome."
    return Entry("Clash with a later case", rows, confirmation=done)
