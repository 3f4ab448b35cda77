"""The effects of a capacity study's actions. `facts` holds what the parties have agreed so far."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from consultations.actions.deciding import REJECT
from consultations.actions.responding import notice_was_given, withhold
from consultations.clocks import deadlines
from consultations.clocks.timing import Reckoning, on_agreed_date
from consultations.models import Audience, Deadline, Event
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, day, files_row, words_for
from consultations.refusals import OutOfRole, OutOfTurn
from proposals.capacity_study.forms import CATEGORY_WORDS, SEVERITIES

COMPLETED, LAPSED = "completed", "lapsed"
_HEADLINES = {
    "severity_challenged": "The manager challenges the severity",
    "challenge_answered": "The operator has answered the challenge",
    "study_refused": "The manager will not take up the study",
    "quoted": "Quote sent",
    "quote_taken_up": "Quote taken up, and the delivery date agreed",
    "quote_lapsed": "The quote was not taken up in time, and has lapsed",
    "study_started": "The data is complete and the study has started",
    "study_finished": "The study is done and the report is being written",
    "delivery_extension_proposed": "A later delivery date is proposed",
    "delivery_extension_answered": "The proposed delivery date has been answered",
    "report_delivered": "Report delivered",
    "report_returned": "Report returned for changes within the remit",
    "report_accepted": "Report accepted, and the study closed",
}


def recording(code: str) -> Callable[[Step], None]:
    """An effect that only records what was sent."""
    return lambda step: _record(step, code)


def _record(step: Step, code: str, **more: Any) -> None:
    files = attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE))
    data = {name: value for name, value in step.data.items() if name not in ("version", "evidence")}
    step.record(code, data | more | {"files": files})


def saved(step: Step) -> None:
    step.case.facts["severity"] = step.case.content["severity"]


def challenge(step: Step) -> None:
    step.case.facts["challenge"] = step.data["severity"]
    _record(step, "severity_challenged")


def answer_challenge(step: Step) -> None:
    facts, proposed = step.case.facts, step.case.facts.pop("challenge")
    facts["severity"] = proposed if step.data["agree"] else facts["severity"]
    _record(step, "challenge_answered", severity=facts["severity"])


def refuse(step: Step) -> None:
    step.case.decided_at, step.case.outcome = step.at, REJECT
    _record(step, "study_refused")


def quote(step: Step) -> None:
    deadlines.restart(step, "take_up")
    step.case.facts["delivery"] = step.data["delivery"].isoformat()
    _record(step, "quoted", severity=step.case.facts["severity"])


def quote_is_open(access: Access, at: datetime) -> None:
    if access.case.outcome not in ("", LAPSED):
        raise OutOfTurn("The case has ended.")
    deadlines.in_time("take_up", "take up the quote")(access, at)


def take_up(step: Step) -> None:
    step.case.outcome = ""
    _record(step, "quote_taken_up", delivery=step.case.facts["delivery"])


def lapse(step: Step, deadline: Deadline) -> Deadline.State:
    if not notice_was_given(deadline):
        return withhold(step, deadline)
    step.case.outcome = LAPSED
    step.record("quote_lapsed", {"files": []})
    return Deadline.State.EXPIRED


def delivery_due(deadline: Deadline) -> Reckoning:
    return on_agreed_date(deadline, date.fromisoformat(deadline.case.facts["delivery"]))


def undelivered(access: Access, at: datetime) -> None:
    if access.case.facts.get("delivered"):
        raise OutOfTurn("The report has been delivered once, so there is no delivery date to move.")


def propose_extension(step: Step) -> None:
    by_manager = step.party in step.case.network.managers
    step.case.facts["extension"] = {"delivery": step.data["delivery"].isoformat(), "by_manager": by_manager}
    _record(step, "delivery_extension_proposed")


def is_the_other_party(access: Access, at: datetime) -> None:
    if "extension" not in access.case.facts:
        raise OutOfTurn("No later delivery date is waiting for an answer.")
    if access.case.facts["extension"]["by_manager"] == access.is_manager:
        raise OutOfRole("You proposed that date, so it is for the other party to agree.")


def answer_extension(step: Step) -> None:
    facts, proposed = step.case.facts, step.case.facts.pop("extension")
    if step.data["agree"]:
        facts["delivery"] = proposed["delivery"]
        deadlines.restart(step, "deliver")
    _record(step, "delivery_extension_answered", delivery=facts["delivery"])


def deliver(step: Step) -> None:
    step.case.facts["delivered"] = True
    step.case.facts.pop("extension", None)
    _record(step, "report_delivered")


def accept_report(step: Step) -> None:
    step.case.outcome = COMPLETED
    _record(step, "report_accepted")


def describe(content: dict[str, Any]) -> list[Row]:
    return [
        Row("Remit", content["remit"]),
        Row("Severity asked for", SEVERITIES[content["severity"]]),
        Row("Category asked for", CATEGORY_WORDS[content["category"]]),
    ]


def panel(access: Access) -> dict[str, Any]:
    facts = access.case.facts
    latest = access.case.events.filter(code__in=("quoted", "report_delivered", "study_refused")).last()
    rows = [
        Row("Severity", SEVERITIES.get(facts.get("severity", ""), "")),
        Row("Severity that the manager proposes", SEVERITIES.get(facts.get("challenge", ""), "")),
        *(row for row in (_words(latest).rows if latest else ()) if row.label not in ("Severity", "Delivery date")),
        Row("Delivery date", day(facts.get("delivery"))),
        Row("Later date proposed", day(facts.get("extension", {}).get("delivery"))),
    ]
    return {"heading": "Where the study stands", "rows": [row for row in rows if row.text]}


def _words(event: Event) -> Entry:
    data = event.data
    rows = [
        Row("Answer", {True: "Agreed", False: "Not agreed"}.get(data.get("agree"), "")),
        Row("Severity", SEVERITIES.get(data.get("severity"), "")),
        Row("Category", CATEGORY_WORDS.get(data.get("category"), "")),
        Row("Cost and resources", data.get("terms", "")),
        Row("Start date", day(data.get("starts"))),
        Row("Delivery date", day(data.get("delivery"))),
        Row("Findings", data.get("summary", "")),
        Row("Reasons", data.get("reasons", "")),
        Row("Comments", data.get("comments", "")),
        files_row(event),
    ]
    return Entry(_HEADLINES[event.code], rows, confirmation=_confirmation(event))


def _confirmation(event: Event) -> str | None:
    """Where the headline leaves out the answer or the date."""
    data = event.data
    delivery = day(data.get("delivery"))
    match event.code:
        case "severity_challenged":
            return f"The severity is challenged, and severity {data['severity']} proposed."
        case "challenge_answered":
            return (
                f"The challenge is {'accepted' if data['agree'] else 'refused'}, so the severity is {data['severity']}."
            )
        case "quoted":
            return f"The quote is sent, for delivery on {delivery}."
        case "delivery_extension_proposed":
            return f"Delivery on {delivery} is proposed. The date moves only if the other party agrees."
        case "delivery_extension_answered":
            return f"The later date is {'agreed' if data['agree'] else 'refused'}, so delivery is on {delivery}."
    return None


for _code in _HEADLINES:
    words_for(_code)(_words)
