"""Corrections to an SRT case, and to the TOVR that lapsed with it."""

from datetime import datetime

from consultations import engine
from consultations.corrections import shared
from consultations.corrections.remedies import Corrections, Recall, Remedy
from consultations.models import Audience, Case, Deadline
from consultations.record.step import Step
from consultations.record.visibility import Access
from foundation import current_time
from proposals.models import NewSrts
from proposals.new_srts import choosing


class _LapsedChoice(Remedy):
    starts_afresh = True
    silence_codes = ("choice_lapsed",)

    def loss(self, deadline: Deadline) -> str:
        case = deadline.case
        is_open = case.outcome == choosing.LAPSED and choosing.is_still_wanted(case)
        return "Lapsed, as no option was chosen" if is_open else ""

    def is_for(self, access: Access, deadline: Deadline) -> bool:
        """Once the train was due to leave, the case could only lapse again."""
        departs = self.last_moment(deadline)
        return access.is_own_manager and (departs is None or departs > current_time.now())

    def last_moment(self, deadline: Deadline) -> datetime | None:
        return choosing.departure(deadline.case)

    def undo(self, step: Step, deadline: Deadline) -> None:
        step.case.outcome = ""
        shared.move_to(step, choosing.CHOOSING)

    def afterwards(self, step: Step) -> None:
        """A TOVR that a wrong clock has touched is put back by itself, with the deadlines that it had."""
        assert step.case.parent is not None
        if not (NewSrts.of(step.case).is_after_answer or shared.is_in_the_future(step.case.parent)):
            engine.set_off(step.case.parent, choosing.NOTE_CHOICE.name, {"is_set_aside": True})


class WaitingRequest(Remedy):
    """For putting back the TOVR's own clock. Nobody holds that, so a true lapse is set aside on the SRT case."""

    def loss(self, deadline: Deadline) -> str:
        return choosing.LAPSED_LABEL if deadline.case.outcome == choosing.LAPSED else ""

    def undo(self, step: Step, deadline: Deadline) -> None:
        step.case.outcome = ""


class _BeforeOrAfterInforming(Recall):
    def is_decided(self, case: Case) -> bool:
        return case.decided_at is not None or case.stage in case.procedure.action("inform").stages

    def take_back(self, step: Step) -> None:
        """The files of a decision that was never announced must not go out with the next."""
        step.case.attachments.filter(audience=Audience.MANAGER).update(audience=Audience.BILATERAL, about=step.party)
        super().take_back(step)


CORRECTIONS = Corrections(remedies={choosing.CHOOSE: _LapsedChoice()}, recall=_BeforeOrAfterInforming())
