"""Shorter periods for an urgent safety change or another emergency (National 3.4.3)."""

from dataclasses import dataclass
from typing import Any

from consultations.actions.notifying import NotifyForm, notify
from consultations.forms.conditions import When
from consultations.forms.fields import Count, Text
from consultations.models import Event
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from planning.phrases import counted

# The clock that each field shortens.
_CLOCKS = {"response_days": "respond", "decision_days": "decide"}


class UrgentNotifyForm(NotifyForm):
    urgent_reason = Text(
        "If this is urgent, why?",
        "Leave it empty otherwise. Only safety or another emergency allows shorter periods (3.4.3).",
        rows=2,
        required=False,
    )
    response_days = Count(
        "Working days to respond, if shortened", "Shorten this, the next or both.", min_value=1, required=False
    )
    decision_days = Count("Working days to decide, if shortened", min_value=1, required=False)
    shown_for = dict.fromkeys(_CLOCKS, When("urgent_reason"))
    sometimes_needed = (*NotifyForm.sometimes_needed, "urgent_reason", *_CLOCKS)

    def clean(self) -> dict[str, Any]:
        for name, clock in _CLOCKS.items():
            length = self.case.procedure.clock(clock).timing.length
            if length is None:
                continue
            usual = length.on(self.case).value
            if (self.cleaned_data.get(name) or 0) >= usual:
                self.add_error(
                    name, f"The usual period is {counted(usual, 'working day')}. Give fewer, or leave it empty."
                )
        if any(self.was_given(name) for name in _CLOCKS):
            self.need("urgent_reason", "Say why the periods must be shortened.")
        elif self.cleaned_data.get("urgent_reason"):
            self.need("response_days", "Give the shorter period, or clear the reason.")
        return super().clean()


@dataclass(frozen=True)
class _UrgencyInput:
    urgent_reason: str
    response_days: int | None
    decision_days: int | None

    @property
    def periods(self) -> dict[str, int]:
        """The working days for each clock that is shortened."""
        days_by_clock = {"respond": self.response_days, "decide": self.decision_days}
        return {clock: days for clock, days in days_by_clock.items() if days}


def notify_perhaps_urgently(step: Step) -> None:
    notify(step)
    urgency = step.input(_UrgencyInput)
    if urgency.periods:
        step.case.periods = urgency.periods
        step.record("shortened", {"periods": urgency.periods, "reason": urgency.urgent_reason})


@words_for("shortened")
def _shortened(event: Event) -> Entry:
    periods = [
        Row(clock.label, counted(event.data["periods"][clock.name], "working day"))
        for clock in event.case.procedure.clocks
        if clock.name in event.data["periods"]
    ]
    return Entry("Urgent: the periods are shortened (National 3.4.3)", [Row("Why", event.data["reason"]), *periods])
