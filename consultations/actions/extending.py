"""The manager answers a request for more time to respond (National 6.3.1(iii), 6.4.4)."""

from dataclasses import dataclass
from datetime import date, datetime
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
        asking = [consultee.organisation_id for consultee in _asking(self.case)]
        theirs = self.case.current_deadlines(name="respond", about=asking)
        last = london_date(max((deadline.due_at for deadline in theirs), default=self.at))
        if (until := self.cleaned_data.get("until")) and until <= last:
            self.add_error("until", f"It must be after the present date, {show_date(last)}.")
        return self.cleaned_data


class RefuseForm(ActionForm):
    reasons = Text("Reasons", "Only those who asked see these before the decision.", rows=3)


@dataclass(frozen=True)
class _GrantInput:
    until: date
    comments: str


@dataclass(frozen=True)
class _RefusalInput:
    reasons: str


def _asking(case: Case) -> list[Consultee]:
    return [consultee for consultee in case.consultees.all() if consultee.is_asking_for_time]


def _mark_answered(case: Case) -> list[Consultee]:
    """Gives those who were asking."""
    asking = _asking(case)
    for consultee in asking:
        consultee.answered_request_id = consultee.response_id
        consultee.save(update_fields=("answered_request",))
        case.facts.setdefault("extensions_answered", []).append(consultee.response_id)
    return asking


def _someone_is_asking(access: Access, at: datetime) -> None:
    if not _asking(access.case):
        raise OutOfTurn("No request for more time is waiting for an answer.")


def _grant(step: Step) -> None:
    grant = step.input(_GrantInput)
    asked = {consultee.organisation_id for consultee in _mark_answered(step.case)}
    step.record("extended", {"until": grant.until, "comments": grant.comments})
    for deadline in step.case.current_deadlines(name="respond"):
        if deadline.about_id in asked:
            deadlines.reopen(step, deadline, grant.until, _NOT_DEEMED)
        elif deadline.state in (Deadline.State.OPEN, Deadline.State.MET):
            deadlines.extend(step, deadline, grant.until)


def _refuse(step: Step) -> None:
    data = {"reasons": step.input(_RefusalInput).reasons}
    for consultee in _mark_answered(step.case):
        step.record("extension_refused", data, audience=Audience.RESPONSE, about=consultee.organisation)


CLAUSE = "National 6.4.4"
EXTENSION_ACTIONS = (
    Action(
        name="grant_extension",
        label="Grant more time",
        by=Party.MANAGER,
        stages=_STAGES,
        effect=_grant,
        form=GrantForm,
        clause=CLAUSE,
        leads=to(CONSULTING),
        guard=_someone_is_asking,
        primary=True,
        prompted_by=Q(consultees__position=Position.EXTENSION),
    ),
    Action(
        name="refuse_extension",
        label="Refuse more time",
        by=Party.MANAGER,
        stages=_STAGES,
        effect=_refuse,
        form=RefuseForm,
        clause=CLAUSE,
        guard=_someone_is_asking,
    ),
)


@words_for("extended")
def _extended(event: Event) -> Entry:
    headline = f"The time to respond is extended to {day(event.data['until'])}"
    return Entry(headline, [Row("Comments", event.data["comments"])], subject="More time to respond")


@words_for("extension_refused")
def _refused(event: Event) -> Entry:
    headline = f"More time is refused to {event.about}"
    return Entry(headline, [Row("Reasons", event.data["reasons"])], subject="More time refused")
