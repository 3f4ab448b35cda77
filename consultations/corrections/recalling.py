"""The manager recalls a decision that it made in error."""

from dataclasses import dataclass
from datetime import datetime

from consultations.corrections import shared
from consultations.corrections.remedies import corrections_of
from consultations.forms.base import ActionForm
from consultations.models import Event
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, words_for


class RecallForm(ActionForm):
    intro = (
        "Whatever the decision changed is undone, but for what a later case has changed since. You must then decide "
        "again. The new decision can be appealed afresh, and any appeal against this one lapses."
    )
    button = "Recall and notify"
    reasons = shared.reasons_field()


@dataclass(frozen=True)
class _RecallInput:
    reasons: str


def _recall(step: Step) -> None:
    data = {"reasons": step.input(_RecallInput).reasons, "outcome": step.case.outcome}
    step.record("decision_recalled", data)
    corrections_of(step.case).recall.take_back(step)


def _has_a_decision(access: Access, at: datetime) -> None:
    shared.need_a_sound_record(access.case)
    corrections_of(access.case).recall.check(access)


RECALL_DECISION = shared.correction(
    "recall_decision", "Recall the decision", effect=_recall, form=RecallForm, guard=_has_a_decision
)


@words_for("decision_recalled", is_outcome=True)
def _recalled(event: Event) -> Entry:
    rows = [
        Row("No longer stands", event.case.procedure.outcomes.get(event.data["outcome"], "")),
        Row("Reasons", event.data["reasons"]),
        Row("What next", "It must decide again. The new decision can be appealed afresh."),
    ]
    headline = f"Correction: {event.organisation} recalls its decision"
    return Entry(headline, rows, subject="Decision recalled", confirmation="The decision is recalled.")
