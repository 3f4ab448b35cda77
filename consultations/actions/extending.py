"""The manager answers a request for more time to respond (National 6.3.1(iii), 6.4.4)."""

from datetime import datetime
from typing import Any

from django.db.models import Q

from consultations.actions.stages import CONSULTING, DECIDING
from consultations.clocks import deadlines
from consultations.forms.base import ActionForm
from consultations.forms.fields import Day, Text
from consultations.models import Audience, Case, Consultee, Deadline, Event, Position
from consultations.procedure import Action, Party, to
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, day, words_for
from consultations.refusals import OutOfTurn
from planning.dates.working_days import london_date
from planning.phrases import show_date

_STAGES = (CONSULTING, DECIDING)
_NOT_DEEMED = "Your request for more time stands as your response. You are not deemed to agree."


class GrantForm(ActionForm):
    intro = "The new date applies to every consultee that has not been deemed to agree, and all are told."
    until = Day("New last date for responses")
    comments = Text("Comments", "Every party sees these.", rows=2, required=False)

    def clean(self) -> dict[str, Any]:
        self.need_future("until")
        rows = self.case.deadlines.filter(
            name="respond", is_current=True, about__in=[c.organisation for c in _asking(self.case)]
        )
        last = london_date(max((row.due_at for row in rows), default=self.at))
        if (until := self.cleaned_data.get("until")) and until <= last:
            self.add_error("until", f"It must be after the present date, {show_date(last)}.")
        return self.cleaned_data


class RefuseForm(ActionForm):
    reasons = Text("Reasons", "Only those who asked see these before the decision.", rows=3)


def _asking(case: Case) -> list[Consultee]:
    """Those whose latest request has had no answer."""
    answered = case.facts.get("extensions_answered", [])
    return [row for row in case.consultees.filter(position=Position.EXTENSION) if row.response_id not in answered]


def _answer(case: Case) -> list[Consultee]:
    asking = _asking(case)
    case.facts.setdefault("extensions_answered", []).extend(row.response_id for row in asking)
    return asking


def _someone_is_asking(access: Access, at: datetime) -> None:
    if not _asking(access.case):
        raise OutOfTurn("No request for more time is waiting for an answer.")


def _grant(step: Step) -> None:
    case, until = step.case, step.data["until"]
    asked = {consultee.organisation_id for consultee in _answer(case)}
    step.record("extended", {"until": until, "comments": step.data["comments"]})
    for row in case.deadlines.filter(name="respond", is_current=True):
        if row.about_id in asked:
            deadlines.reopen(step, row, until, _NOT_DEEMED)
        elif row.state in (Deadline.State.OPEN, Deadline.State.MET):
            deadlines.extend(step, row, until)


def _refuse(step: Step) -> None:
    for consultee in _answer(step.case):
        step.record("extension_refused", {"reasons": step.data["reasons"]}, Audience.RESPONSE, consultee.organisation)


CLAUSE = "National 6.4.4"
EXTENSION_ACTIONS = (
    Action(
        "grant_extension",
        "Grant more time",
        Party.MANAGER,
        _STAGES,
        _grant,
        GrantForm,
        CLAUSE,
        leads=to(CONSULTING),
        guard=_someone_is_asking,
        primary=True,
        prompted_by=Q(consultees__position=Position.EXTENSION),
    ),
    Action(
        "refuse_extension",
        "Refuse more time",
        Party.MANAGER,
        _STAGES,
        _refuse,
        RefuseForm,
        CLAUSE,
        guard=_someone_is_asking,
    ),
)


@words_for("extended")
def _extended(event: Event) -> Entry:
    headline = f"The time to respond is extended to {day(event.data['until'])}"
    return Entry(headline, [Row("Comments", event.data["comments"])], "More time to respond")


@words_for("extension_refused")
def _refused(event: Event) -> Entry:
    return Entry(f"More time is refused to {event.about}", [Row("Reasons", event.data["reasons"])], "More time refused")
