"""The manager acknowledges a proposal and notifies those affected."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from consultations import engine
from consultations.actions.notice_given import note_arrival
from consultations.actions.proposing import proposal_rows
from consultations.actions.stages import CONSULTING, DECIDING, SUBMITTED
from consultations.clocks import deadlines, notice
from consultations.clocks.reminders import NOTHING_IS_DECIDED, escalate
from consultations.clocks.timing import Timing
from consultations.forms.base import ActionForm
from consultations.forms.conditions import Omits
from consultations.forms.fields import Choices, Text, YesNo
from consultations.mail.notices import addresses_of
from consultations.models import Audience, Case, Event, Position
from consultations.procedure import Action, Clock, Party, to
from consultations.record import attachments
from consultations.record.inputs import typed
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, words_for
from participants.models import Organisation, User
from planning.phrases import listed_with

# The events that show whose trains were known to be affected.
_OF_TRAINS = ("notified", "trains_affected", "affected_unconsulted")


def suggested_consultees(case: Case) -> list[str]:
    """Those with an interest in the case's routes or, if it names none, in any route of its network.

    And those whose trains it affects, and any manager beyond a boundary.
    """
    routes = case.routes.all() or case.network.routes.all()
    interested = _candidates(case).filter(routes__in=routes).exclude(pk=case.proposer_id).distinct()
    codes = [organisation.code for organisation in (*interested, *_neighbours(case))]
    return list(dict.fromkeys([*codes, *_affected(case)]))


def _neighbours(case: Case) -> list[Organisation]:
    """The managers of the networks that it reaches, but which do not decide it. They are always consulted."""
    managers = dict.fromkeys(network.manager for network in case.networks)
    return [manager for manager in managers if manager not in (case.proposer, *case.managers)]


def _affected(case: Case) -> dict[str, list[str]]:
    """The organisations, other than the proposer, whose trains the impact assessment lists."""
    found = case.procedure.affects(case) or {}
    codes = _candidates(case).filter(pk__in=found).exclude(pk=case.proposer_id).values_list("pk", flat=True)
    return {code: found[code] for code in codes}


def _candidates(case: Case) -> QuerySet[Organisation]:
    return Organisation.objects.exclude(pk__in=[manager.pk for manager in case.managers])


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
    left_out = Text("If you leave out an operator whose trains are affected, why?", rows=2, required=False)
    comments = Text("Your comments", "Everyone notified sees these.", rows=4, required=False)
    sometimes_needed: tuple[str, ...] = ("left_out",)

    def prepare(self) -> None:
        self.earlier = list(self.case.consultees.values_list("organisation", flat=True))
        self.neighbours = [manager.pk for manager in _neighbours(self.case)]
        self.affected = _affected(self.case)
        notes = {code: f": {lines[0]}" for code, lines in self.affected.items()}
        notes |= dict.fromkeys(self.neighbours, ", always consulted, as this is at its boundary")
        choices = [
            _choice(self.case, organisation, notes.get(organisation.pk, "")) for organisation in _candidates(self.case)
        ]
        self.offer("consultees", choices)
        if self.case.procedure.affects(self.case) is None:
            self.fields["consultees"].help_text += " The impact assessment has no result yet, and may find others."
        if not self.affected:
            self.omit("left_out")
        self.shown_for = {**self.shown_for, "left_out": Omits("consultees", *self.affected)}

    def starting_values(self) -> dict[str, Any]:
        return {"consultees": [*self.earlier, *suggested_consultees(self.case)]}

    def clean_consultees(self) -> list[str]:
        chosen: list[str] = self.cleaned_data["consultees"]
        if dropped := [code for code in self.earlier if code not in (*chosen, *self.neighbours)]:
            self.add_error("consultees", f"{', '.join(dropped)} had the earlier version, so must have this one too.")
        return chosen

    def clean(self) -> dict[str, Any]:
        if not self.is_sound("consultees"):
            return self.cleaned_data
        if missing := [code for code in self.affected if code not in self.cleaned_data["consultees"]]:
            self.need("left_out", f"Trains of {', '.join(missing)} are affected. Notify them, or say why not.")
        return self.cleaned_data


class NotifyForm(ConsulteesForm):
    supports = YesNo("Do you support the proposal?", required=False)
    field_order = ("consultees", "left_out", "supports", "comments")

    def prepare(self) -> None:
        super().prepare()
        if self.case.proposed_by_manager:
            self.omit("supports")
        else:
            self.needed = {
                "supports": "Say whether you support it (3.4.4.5).",
                "comments": "Give your comments on it (3.4.4.5).",
            }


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


@dataclass(frozen=True)
class _AcknowledgementInput:
    proposal_number: str
    comments: str


@dataclass(frozen=True)
class _RecipientsInput:
    consultees: list[str]
    # Why an operator whose trains are affected is not among them.
    left_out: str = ""


@dataclass(frozen=True)
class _ManagersView:
    """What the notice says of the proposal. The manager does not say whether it supports its own."""

    supports: bool | None = None
    comments: str = ""


def _acknowledge(step: Step) -> None:
    entered = step.input(_AcknowledgementInput)
    step.case.proposal_number = entered.proposal_number or step.case.reference
    step.record("acknowledged", {"proposal_number": step.case.proposal_number, "comments": entered.comments})


def notify(step: Step) -> None:
    _give_notice(step, step.input(_ManagersView), tell_everyone=True)


def _add_consultees(step: Step) -> None:
    latest_notice = step.case.events.filter(code="notified").latest("sequence")
    _give_notice(step, typed(_ManagersView, latest_notice.data), tell_everyone=False)


def _give_notice(step: Step, view: _ManagersView, tell_everyone: bool) -> None:
    case = step.case
    recipients = step.input(_RecipientsInput)
    always = [manager.pk for manager in _neighbours(case)] if tell_everyone else []
    notified = list(Organisation.objects.filter(pk__in=[*recipients.consultees, *always]))
    for organisation in notified:
        case.consultees.update_or_create(
            organisation=organisation, defaults={"notified_at": step.at, "opened_at": None}
        )
    deadlines.retire(step, case.deadlines.filter(name="respond", about__in=notified, is_current=True))
    _tell_of_trains(step, notified)
    data = {
        "supports": view.supports,
        "comments": view.comments,
        "unconsulted": _unconsulted(case),
        "left_out": recipients.left_out,
        "consultees": {organisation.code: organisation.name for organisation in notified},
        "version": case.version,
        "content": case.content,
        "files": attachments.listed(case.attachments.filter(in_proposal=True)),
    }
    step.record("notified", data, tell=None if tell_everyone else [*notified, *case.informed_managers])


def _tell_of_trains(step: Step, organisations: list[Organisation]) -> None:
    """Recorded ahead of the notice, so that each consultee reads of its own trains first."""
    affected = step.case.procedure.affects(step.case) or {}
    for organisation in organisations:
        if lines := affected.get(organisation.pk):
            data = {"version": step.case.version, "lines": lines}
            step.record(
                "trains_affected",
                data,
                audience=Audience.BILATERAL,
                about=organisation,
                tell=[organisation],
                automatic=True,
            )


def catch_up_with_assessment(step: Step) -> None:
    """An assessment that ends after the notice can find trains and operators that the notice did not know of."""
    case = step.case
    if case.stage not in (CONSULTING, DECIDING):
        return
    events = [event for event in case.events.filter(code__in=_OF_TRAINS) if event.data["version"] == case.version]
    told = {event.about_id for event in events if event.code == "trains_affected"}
    consulted = list(Organisation.objects.filter(pk__in=case.consultees.values("organisation")))
    _tell_of_trains(step, [organisation for organisation in consulted if organisation.pk not in told])
    known = {code for event in events for code in event.data.get("unconsulted", ())}
    unconsulted = _unconsulted(case)
    if set(unconsulted) - known:
        data = {"version": case.version, "unconsulted": unconsulted}
        step.record("affected_unconsulted", data, audience=Audience.MANAGER)


def _unconsulted(case: Case) -> list[str]:
    return sorted(set(_affected(case)) - set(case.consultees.values_list("organisation", flat=True)))


def mark_opened(access: Access, user: User) -> None:
    """An operator's first look at the case after a notice shows that it knew, even if the mail was lost."""

    def record(step: Step) -> None:
        unreached = notice.unreached(step.case, step.party)
        is_first = step.case.consultees.filter(organisation=step.party, opened_at=None).update(opened_at=step.at)
        if is_first or unreached:
            step.record("opened", audience=Audience.BILATERAL, about=step.party, tell=())
        for deadline in unreached:
            note_arrival(step, deadline, step.at)

    if access.is_manager:
        return
    is_first = access.consultee is not None and access.consultee.opened_at is None
    if is_first or notice.unreached(access.case, access.organisation):
        engine.note(access.case, record, user)


def notice_clock(timing: Timing, clause: str) -> Clock:
    """Only an operator's proposal has one. A revision before notice does not give the manager more time."""
    return Clock(
        name="notify",
        label="Notify those affected",
        clause=clause,
        timing=timing,
        runs_in=(SUBMITTED,),
        held_by=Party.MANAGER,
        silence=NOTHING_IS_DECIDED,
        on_expiry=escalate,
        holders=lambda case: [] if case.proposed_by_manager else [case.network.manager],
        restarts_on_revision=False,
    )


ACKNOWLEDGE = Action(
    name="acknowledge",
    label="Acknowledge and number",
    by=Party.MANAGER,
    stages=(SUBMITTED, CONSULTING, DECIDING),
    effect=_acknowledge,
    form=AcknowledgeForm,
    clause="National 3.4.4.3, 1.3.2(a)",
)
NOTIFY = Action(
    name="notify",
    label="Notify those affected",
    by=Party.MANAGER,
    stages=(SUBMITTED,),
    effect=notify,
    form=NotifyForm,
    clause="National 3.4.4.5, 3.4.5.2",
    leads=to(CONSULTING),
    primary=True,
)
ADD_CONSULTEES = Action(
    name="add_consultees",
    label="Notify another organisation",
    by=Party.MANAGER,
    stages=(CONSULTING, DECIDING),
    effect=_add_consultees,
    form=AddConsulteesForm,
    leads=to(CONSULTING),
)


@words_for("acknowledged")
def _acknowledged(event: Event) -> Entry:
    headline = f"Acknowledged as proposal number {event.data['proposal_number']}"
    done = f"The proposal is acknowledged, as number {event.data['proposal_number']}."
    return Entry(headline, [Row("Comments", event.data["comments"])], subject="Acknowledged", confirmation=done)


@words_for("notified")
def _notified(event: Event) -> Entry:
    support = {True: "Supports the proposal", False: "Does not support the proposal", None: ""}[event.data["supports"]]
    rows = [Row("The manager's view", support), Row("The manager's comments", event.data["comments"])]
    if event.data["unconsulted"] and event.data["left_out"]:
        rows.append(Row(f"Affected but not consulted: {', '.join(event.data['unconsulted'])}", event.data["left_out"]))
    names = sorted(event.data["consultees"].values())
    return Entry(
        f"Notice given to {', '.join(names)}",
        rows,
        subject="Consultation started",
        enclosed=proposal_rows(event),
        confirmation=f"Notice is given to {listed_with(names)}.",
    )


@words_for("opened")
def _opened(event: Event) -> Entry:
    return Entry(f"{event.about} opened the case", minor=True)


@words_for("trains_affected")
def _trains(event: Event) -> Entry:
    summary, *trains = event.data["lines"]
    return Entry(
        f"Your trains: {summary}",
        [Row("Trains", "\n".join(trains))],
        subject="Your trains are affected",
        minor=True,
        confirmation="",
    )


@words_for("affected_unconsulted")
def _not_consulted(event: Event) -> Entry:
    headline = f"Trains of {', '.join(event.data['unconsulted'])} are affected, and it has had no notice"
    advice = Row("What next", "The impact assessment found this after the notice. Use “Notify another organisation”.")
    return Entry(headline, [advice], subject="An affected operator has had no notice")
