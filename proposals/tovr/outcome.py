"""What a TOVR's decision changes in the working timetable, and how that is undone."""

from collections.abc import Sequence
from typing import Any

from consultations.actions.deciding import MODIFY
from consultations.clocks import deadlines
from consultations.models import Case, NetworkAnswer
from consultations.outcomes import Outcome
from consultations.record.step import Step
from planning.trains.slot_changes import SlotChange
from proposals import slots
from proposals.models import SlotRequest, TrainAnswer
from proposals.models.answers import Answer, not_rejected
from proposals.tovr import answers_awaited, varying
from proposals.validation import runs
from rulebook.rules import rules_in_force


class Grant(Outcome[Sequence[SlotChange]]):
    # The operator is owed an answer to its request, so one that is set aside is given again.
    must_be_answered = True

    def is_in_effect(self, case: Case) -> bool:
        return SlotRequest.of(case).is_granted

    def enter(self, step: Step, decided: Sequence[SlotChange]) -> None:
        slots.grant(step.case, decided)

    def take_back(self, step: Step) -> Sequence[str]:
        return slots.revoke(step.case, step.at)

    def enter_variation(self, step: Step) -> Sequence[str]:
        return varying.enter(step)

    def forget_decision(self, step: Step) -> None:
        """Every manager on the way is asked again, about the trains as they were requested."""
        NetworkAnswer.of(step.case).delete()
        TrainAnswer.store(step.case, [])
        deadlines.restart(step, "answer")
        answers_awaited.keep_up(step)
        runs.queue(step)


GRANT = Grant()


def decision_on(case: Case, answers: Sequence[Answer]) -> dict[str, Any]:
    """The data of an event that answers these trains. A manager's grounds are added to it."""
    rules = rules_in_force()
    outcomes = {answer.outcome for answer in answers}
    return {
        "reasons": "",
        "considerations": {},
        "outcome": outcomes.pop() if len(outcomes) == 1 else MODIFY,
        "trains": [[answer.outcome, answer.change.in_words(rules), answer.reasons] for answer in answers],
        "slots_sha256": slots.digest_of(not_rejected(answers)),
        "missing_srts": [],
        "not_checked": [],
        "version": case.version,
        "files": [],
    }
