"""A quote that lapsed can be opened again."""

from consultations.corrections.remedies import Corrections, Remedy
from consultations.models import Deadline
from consultations.record.step import Step
from proposals.capacity_study.steps import LAPSED


class _LapsedQuote(Remedy):
    silence_codes = ("quote_lapsed",)

    def loss(self, deadline: Deadline) -> str:
        return "The quote lapsed" if deadline.case.outcome == LAPSED else ""

    def undo(self, step: Step, deadline: Deadline) -> None:
        step.case.outcome = ""


CORRECTIONS = Corrections(remedies={"take_up": _LapsedQuote()})
