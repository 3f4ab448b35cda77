"""Corrections to an operator's revised bid, and to its answer to the decision."""

from consultations.actions.stages import WITHDRAWN
from consultations.corrections.remedies import Corrections, Remedy, consultee_of
from consultations.models import Deadline, Event
from consultations.record.step import Step
from proposals.models import NetworkRailVariation


class _Bid(Remedy):
    answer_code = "bid"
    silence_codes = ("no_bid",)

    def loss(self, deadline: Deadline) -> str:
        if deadline.case.stage != WITHDRAWN and not consultee_of(deadline).may_appeal:
            return "Sent no revised bid, and lost the right of appeal"
        return "Lost the chance to send a revised bid" if self.can_run_again(deadline) else ""

    def can_run_again(self, deadline: Deadline) -> bool:
        return deadline.case.decided_at is None and deadline.case.stage != WITHDRAWN

    def undo(self, step: Step, deadline: Deadline) -> None:
        step.case.consultees.filter(organisation=deadline.holder).update(may_appeal=True)

    def fall_back(self, step: Step, deadline: Deadline, earlier: Event | None) -> None:
        NetworkRailVariation.of(step.case).note_bid(deadline.holder, earlier.data["details"] if earlier else "")


class _Confirmation(Remedy):
    answer_code = "confirmed"
    silence_codes = ("no_response",)

    def loss(self, deadline: Deadline) -> str:
        return "Lost the chance to dispute the decision" if self.can_run_again(deadline) else ""

    def can_run_again(self, deadline: Deadline) -> bool:
        """A dispute bears only on what is then published (National 3.2.11)."""
        variation = NetworkRailVariation.of(deadline.case)
        return variation.is_in_effect and not variation.is_published


CORRECTIONS = Corrections(remedies={"bid": _Bid(), "confirm": _Confirmation()})
