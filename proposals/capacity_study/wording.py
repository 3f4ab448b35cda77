"""A capacity study's events in words, and the panel that says where it stands."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from consultations.models import Event
from consultations.record.inputs import typed
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, day, files_row, words_for
from planning.phrases import show_date
from proposals.capacity_study.scales import CATEGORY_WORDS, SEVERITIES
from proposals.models import CapacityStudy

_ANSWERS = {True: "Agreed", False: "Not agreed", None: ""}


@dataclass(frozen=True)
class _Recorded:
    """All that any of a study's events can hold. Each holds only some of it."""

    agree: bool | None = None
    severity: str = ""
    category: str = ""
    terms: str = ""
    starts: str = ""
    delivery: str = ""
    summary: str = ""
    reasons: str = ""
    comments: str = ""
    superseded: bool = False


def panel(access: Access) -> dict[str, Any]:
    study = CapacityStudy.of(access.case)
    latest = access.case.events.filter(code__in=("quoted", "report_delivered", "study_refused")).last()
    said = _rows(latest) if latest else []
    rows = [
        Row("Severity", SEVERITIES[study.severity]),
        Row("Severity that the manager proposes", SEVERITIES.get(study.challenged_severity, "")),
        *(row for row in said if row.label not in ("Severity", "Delivery date")),
        _date_row("Delivery date", study.delivery),
        _date_row("Later date proposed", study.later_delivery),
    ]
    return {"heading": "Where the study stands", "rows": [row for row in rows if row.text]}


def _date_row(label: str, value: date | None) -> Row:
    return Row(label, show_date(value) if value else "")


def _rows(event: Event) -> list[Row]:
    recorded = typed(_Recorded, event.data)
    return [
        Row("Answer", _ANSWERS[recorded.agree]),
        Row("Severity", SEVERITIES.get(recorded.severity, "")),
        Row("Category", CATEGORY_WORDS.get(recorded.category, "")),
        Row("Cost and resources", recorded.terms),
        Row("Start date", day(recorded.starts)),
        Row("Delivery date", day(recorded.delivery)),
        Row("Findings", recorded.summary),
        Row("Reasons", recorded.reasons),
        Row("Comments", recorded.comments),
        files_row(event),
    ]


@words_for("severity_challenged")
def _challenged(event: Event) -> Entry:
    done = f"The severity is challenged, and severity {typed(_Recorded, event.data).severity} proposed."
    return Entry("The manager challenges the severity", _rows(event), confirmation=done)


@words_for("challenge_answered")
def _challenge_answered(event: Event) -> Entry:
    recorded = typed(_Recorded, event.data)
    answer = "accepted" if recorded.agree else "refused"
    done = f"The challenge is {answer}, so the severity is {recorded.severity}."
    return Entry("The operator has answered the challenge", _rows(event), confirmation=done)


@words_for("study_refused")
def _refused(event: Event) -> Entry:
    return Entry("The manager will not take up the study", _rows(event))


@words_for("quoted")
def _quoted(event: Event) -> Entry:
    done = f"The quote is sent, for delivery on {day(typed(_Recorded, event.data).delivery)}."
    return Entry("Quote sent", _rows(event), confirmation=done)


@words_for("quote_taken_up")
def _taken_up(event: Event) -> Entry:
    return Entry("Quote taken up, and the delivery date agreed", _rows(event))


@words_for("quote_lapsed")
def _lapsed(event: Event) -> Entry:
    return Entry("The quote was not taken up in time, and has lapsed", _rows(event))


@words_for("study_started")
def _started(event: Event) -> Entry:
    return Entry("The data is complete and the study has started", _rows(event))


@words_for("study_finished")
def _finished(event: Event) -> Entry:
    return Entry("The study is done and the report is being written", _rows(event))


@words_for("delivery_extension_proposed")
def _extension_proposed(event: Event) -> Entry:
    recorded = typed(_Recorded, event.data)
    delivery = day(recorded.delivery)
    if recorded.superseded:
        why = "Another date has been proposed since, and that proposal counts."
        rows = [*_rows(event), Row("Superseded", why)]
        return Entry("An earlier proposal of a delivery date is kept as superseded", rows, confirmation=why)
    done = f"Delivery on {delivery} is proposed. The date moves only if the other party agrees."
    return Entry("A later delivery date is proposed", _rows(event), confirmation=done)


@words_for("delivery_extension_answered")
def _extension_answered(event: Event) -> Entry:
    recorded = typed(_Recorded, event.data)
    answer = "agreed" if recorded.agree else "refused"
    done = f"The later date is {answer}, so delivery is on {day(recorded.delivery)}."
    return Entry("The proposed delivery date has been answered", _rows(event), confirmation=done)


@words_for("report_delivered")
def _delivered(event: Event) -> Entry:
    return Entry("Report delivered", _rows(event))


@words_for("report_returned")
def _returned(event: Event) -> Entry:
    return Entry("Report returned for changes within the remit", _rows(event))


@words_for("report_accepted")
def _accepted(event: Event) -> Entry:
    return Entry("Report accepted, and the study closed", _rows(event))
