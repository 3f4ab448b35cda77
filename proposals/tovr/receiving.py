"""What follows each draft and version of a TOVR, and each run of its checks."""

from collections.abc import Sequence
from dataclasses import dataclass

from consultations.procedure import Party
from consultations.record.step import Step
from planning.trains.slot_changes import SlotChange
from proposals import slots
from proposals.competing import comparing
from proposals.models import Tovr, ValidationRun
from proposals.paths import searches
from proposals.tovr import answers_awaited, srt_options
from proposals.validation import runs


@dataclass(frozen=True)
class _TrainsInput:
    requested: list[SlotChange]


def receive_from_form(step: Step) -> None:
    receive(step, step.input(_TrainsInput).requested)


def receive(step: Step, changes: Sequence[SlotChange]) -> None:
    """Keeps the trains of the draft or version that the step has recorded, and has them checked."""
    tovr = Tovr.of(step.case)
    tovr.request.save_requested(slots.with_uids(changes))
    tovr.note_receipt(step.at)
    answers_awaited.start(step)
    srt_options.end_consultations(step)
    runs.queue(step)
    comparing.queue(step)


def after_checks(step: Step, run: ValidationRun) -> None:
    if Party.MANAGER in step.case.procedure.stage(step.case.stage).awaits and not step.case.decided_at:
        answers_awaited.keep_up(step)
    searches.queue(step, run)
    comparing.queue(step)
    srt_options.after_validation(step, run)
