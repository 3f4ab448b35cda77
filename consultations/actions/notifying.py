"""The manager acknowledges a proposal and notifies those affected."""

from typing import Any

from django.db.models import QuerySet

from consultations import attachments, deadlines, engine, present
from consultations.actions.proposing import proposal_rows
from consultations.actions.stages import CONSULTING, DECIDING, SUBMITTED
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choices, Text, YesNo
from consultations.models import Audience, Case, Event, Position
from consultations.notices import addresses_of
from consultations.procedure import Action, Clock, Party, to
from consultations.reminders import NOTHING_IS_DECIDED, escalate
from consultations.step import Step
from consultations.timing import Timing
from consultations.visibility import Access
from consultations.wording import Entry, Row, words_for
from participants.models import Organisation, User


def suggested_consultees(case: Case) -> list[str]:
    """Those with an interest in the case's routes or, if it names none, in any route of its network."""
    routes = case.routes.all() or case.network.routes.all()
    interested = _candidates(case).filter(routes__in=routes).exclude(pk=case.proposer_id).distinct()
    return [organisation.code for organisation in interested]


def _candidates(case: Case) -> QuerySet[Organisation]:
    return Organisation.objects.exclude(pk__in=[manager.pk for manager in case.network.managers])


def _choice(case: Case, organisation: Organisation, note: str = "") -> tuple[str, str]:
    addresses = ", ".join(addresses_of(organisation)) or "nobody: it has no notice address and no planner"
    role = " (the proposer)" if organisation == case.proposer else ""
    return organisation.code, f"{organisation}{role}{note}. Mail goes to {addresses}"


class AcknowledgeForm(ActionForm):
    intro = "The proposer was sent a receipt when it submitted. This confirms it and gives the proposal its number."
    proposal_number = Text(
        "Proposal number",
        "From the TPR forum (1.3.2(a)). Left empty, it is the case's reference.",
        required=False,
        max_length=40,
    )
    comments = Text("Comments", rows=3, required=False)

    def starting_values(self) -> dict[str, Any]:
        return {"proposal_number": self.case.proposal_number}


class ConsulteesForm(ActionForm):
    button = "Send the notice"
    consultees = Choices("Who is affected?", help_text="Those with an interest in the routes are ticked already.")
    comments = Text("Your comments", "Everyone notified sees these.", rows=4, required=False)

    def prepare(self) -> None:
        self.earlier = list(self.case.consultees.values_list("organisation", flat=True))
        self.offer("consultees", [_choice(self.case, organisation) for organisation in _candidates(self.case)])

    def starting_values(self) -> dict[str, Any]:
        return {"consultees": [*self.earlier, *suggested_consultees(self.case)]}

    def clean_consultees(self) -> list[str]:
        chosen: list[str] = self.cleaned_data["consultees"]
        if dropped := [code for code in self.earlier if code not in chosen]:
            self.add_error("consultees", f"{', '.join(dropped)} had the earlier version, so must have this one too.")
        return chosen


class NotifyForm(ConsulteesForm):
    supports = YesNo("Do you support the proposal?", required=False)
    field_order = ("consultees", "supports", "comments")

    def prepare(self) -> None:
        super().prepare()
        if self.case.proposed_by_manager:
            self.omit("supports")

    def clean(self) -> dict[str, Any]:
        if not self.case.proposed_by_manager:
            self.need("supports", "Say whether you support it (3.4.4.5).")
            self.need("comments", "Give your comments on it (3.4.4.5).")
        return self.cleaned_data


class AddConsulteesForm(ActionForm):
    intro = (
        "Each gets a full period from today. One that has not answered can be notified again if its notice was lost."
    )
    button = "Send the notice"
    consultees = Choices("Who is to be notified?")

    def prepare(self) -> None:
        positions = dict(self.case.consultees.values_list("organisation", "position"))
        choices = [
            _choice(self.case, organisation, ", again" if organisation.pk in positions else "")
            for organisation in _candidates(self.case)
            if positions.get(organisation.pk, Position.AWAITED) == Position.AWAITED
        ]
        self.offer("consultees", choices)


def _acknowledge(step: Step) -> None:
    step.case.proposal_number = step.data["proposal_number"] or step.case.reference
    step.record("acknowledged", {"proposal_number": step.case.proposal_number, "comments": step.data["comments"]})


def notify(step: Step) -> None:
    _give_notice(
        step, {"supports": step.data.get("supports"), "comments": step.data.get("comments", "")}, everyone=True
    )


def _add_consultees(step: Step) -> None:
    first = step.case.events.filter(code="notified").latest("sequence")
    _give_notice(step, {key: first.data[key] for key in ("supports", "comments")}, everyone=False)


def _give_notice(step: Step, statement: dict[str, Any], everyone: bool) -> None:
    case = step.case
    notified = list(Organisation.objects.filter(pk__in=step.data["consultees"]))
    for organisation in notified:
        case.consultees.update_or_create(
            organisation=organisation, defaults={"notified_at": step.at, "opened_at": None}
        )
    deadlines.retire(step, case.deadlines.filter(name="respond", about__in=notified, is_current=True))
    data = statement | {
        "consultees": {organisation.code: organisation.name for organisation in notified},
        "version": case.version,
        "content": case.content,
        "files": attachments.listed(case.attachments.filter(in_proposal=True)),
    }
    step.record("notified", data, tell=None if everyone else [*notified, *case.network.managers])


def mark_opened(access: Access, user: User) -> None:
    """A consultee's first look at the case after a notice shows that it knew, even if the mail was lost."""

    def record(step: Step) -> None:
        if step.case.consultees.filter(organisation=step.party, opened_at=None).update(opened_at=present.now()):
            step.record("opened", audience=Audience.BILATERAL, about=step.party, tell=())

    if access.consultee and access.consultee.opened_at is None:
        engine.note(access.case, record, user)


def notice_clock(timing: Timing, clause: str) -> Clock:
    """Only an operator's proposal has one. A revision before notice does not give the manager more time."""
    return Clock(
        "notify",
        "Notify those affected",
        clause,
        timing,
        (SUBMITTED,),
        Party.MANAGER,
        NOTHING_IS_DECIDED,
        escalate,
        holders=lambda case: [] if case.proposed_by_manager else [case.network.manager],
        restarts_on_revision=False,
    )


ACKNOWLEDGE = Action(
    "acknowledge",
    "Acknowledge and number",
    Party.MANAGER,
    (SUBMITTED, CONSULTING, DECIDING),
    _acknowledge,
    AcknowledgeForm,
    "National 3.4.4.3, 1.3.2(a)",
)
NOTIFY = Action(
    "notify",
    "Notify those affected",
    Party.MANAGER,
    (SUBMITTED,),
    notify,
    NotifyForm,
    "National 3.4.4.5, 3.4.5.2",
    leads=to(CONSULTING),
    primary=True,
)
ADD_CONSULTEES = Action(
    "add_consultees",
    "Notify another organisation",
    Party.MANAGER,
    (CONSULTING, DECIDING),
    _add_consultees,
    AddConsulteesForm,
    leads=to(CONSULTING),
)


@words_for("acknowledged")
def _acknowledged(event: Event) -> Entry:
    headline = f"Acknowledged as proposal number {event.data['proposal_number']}"
    return Entry(headline, [Row("Comments", event.data["comments"])], "Acknowledged")


@words_for("notified")
def _notified(event: Event) -> Entry:
    support = {True: "Supports the proposal", False: "Does not support the proposal", None: ""}[event.data["supports"]]
    rows = [Row("The manager's view", support), Row("The manager's comments", event.data["comments"])]
    names = ", ".join(sorted(event.data["consultees"].values()))
    return Entry(f"Notice given to {names}", rows, "Consultation started", proposal_rows(event))


@words_for("opened")
def _opened(event: Event) -> Entry:
    return Entry(f"{event.about} opened the case", minor=True)
