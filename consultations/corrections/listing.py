"""A manager's list of what outages and a wrong clock have cost, and one step that deals with any or all of it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet

from consultations import engine
from consultations.corrections import outages, shared, wrong_clock
from consultations.corrections.putting_back import PUT_BACK, Misdated
from consultations.corrections.setting_aside import SET_ASIDE_DEEMING, losses_for
from consultations.engine import permissions
from consultations.forms.base import problems_of
from consultations.forms.fields import Choices, Instant, Text, Tick
from consultations.forms.guided import GuidedForm
from consultations.models import Case, Deadline, Outage, TouchedDeadline
from consultations.record.visibility import Access, decided_on, networks_run_by
from consultations.refusals import Invalid, OutOfRole, Refused
from foundation import current_time
from foundation.batches import in_batches
from participants.models import Organisation, User
from planning.phrases import listed_with

OUTAGE = "outage"
WRONG_CLOCK = "wrong_clock"
_LONGEST_OUTAGE = timedelta(days=31)


@dataclass(frozen=True)
class Item:
    """One party's loss in an outage, or a whole case that a wrong clock has touched."""

    id: str
    cause: str
    case: Case
    lost: str
    due_at: datetime | None
    deadline: Deadline | None = None
    # How the case's own form names the deadline.
    key: str = ""

    @property
    def organisation(self) -> Organisation | None:
        return self.deadline.about if self.deadline else None


@dataclass(frozen=True)
class Result:
    case: Case
    done: bool
    detail: str = ""


class ChoiceForm(GuidedForm):
    items = Choices("What is on the list", help_text="By their ids.", required=False)
    all = Tick("Everything on the list")

    def __init__(self, data: Any, listed: Sequence[Item]) -> None:
        super().__init__(data, label_suffix="")
        self.listed = listed
        self.fields["items"].choices = [(item.id, item.id) for item in listed]  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.is_sound("items") and bool(data["items"]) == bool(data.get("all")):
            self.add_error("items", "Choose some of the list, or all of it.")
        return data

    def chosen(self) -> list[Item]:
        if not self.is_valid():
            raise Invalid(self)
        ids = set(self.cleaned_data["items"])
        return [item for item in self.listed if self.cleaned_data["all"] or item.id in ids]


class SetAsideManyForm(ChoiceForm):
    reasons = shared.reasons_field()
    until = shared.until_field()


class OutageForm(GuidedForm):
    intro = (
        "For one that the service could not see, such as a proxy's. It is recorded on each of your cases with a "
        "deadline that was missed in that time, and those parties are told. It changes no deadline."
    )
    button = "Record the outage"
    started_at = Instant("From", "London time.")
    ended_at = Instant("To", "London time.")
    reasons = Text("What happened", "The parties are told this.", rows=3)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.is_sound("ended_at") and data["ended_at"] > current_time.now():
            self.add_error("ended_at", "That is in the future. Record an outage once it has ended.")
        if self.is_sound("started_at", "ended_at"):
            length = data["ended_at"] - data["started_at"]
            if length <= timedelta(0):
                self.add_error("ended_at", "It must be after the start.")
            elif length > _LONGEST_OUTAGE:
                self.add_error("started_at", f"An outage cannot be longer than {_LONGEST_OUTAGE.days} days.")
        return data


class Desk:
    """Any of a manager's staff may read it. Only a decision maker acts."""

    def __init__(self, user: User) -> None:
        self.user = user
        self.networks = list(networks_run_by(user.organisation))
        if not self.networks:
            raise OutOfRole("This is for the staff of a network's manager.")

    @property
    def may_act(self) -> bool:
        return self.user.role >= SET_ASIDE_DEEMING.role

    def need_a_decision_maker(self) -> None:
        permissions.check_role(self.user, SET_ASIDE_DEEMING)

    def outages(self) -> QuerySet[Outage]:
        colleagues = [manager for network in self.networks for manager in network.managers]
        return Outage.objects.filter(Q(manager=None) | Q(manager__in=colleagues), ended_at__lte=shared.the_future())

    def items(self) -> list[Item]:
        outages.note_all()
        return [*self._in_the_future(), *self._in_outages()]

    def record_outage(self, form: OutageForm) -> Outage:
        """Recording the same again adds nothing."""
        self.need_a_decision_maker()
        if not form.is_valid():
            raise Invalid(form)
        same = self.outages().filter(manager=self.user.organisation, **form.cleaned_data).first()
        outage = same or Outage.objects.create(
            manager=self.user.organisation, recorded_by=self.user, **form.cleaned_data
        )
        outages.note(outage)
        return outage

    def set_aside(self, form: SetAsideManyForm) -> list[Result]:
        """Each case stands or falls alone. The latest goes first, so that it is not in the way of an earlier one."""
        self.need_a_decision_maker()
        by_case = defaultdict(list)
        for item in sorted(form.chosen(), key=_place_in_time, reverse=True):
            by_case[item.case].append(item)
        reasons = form.cleaned_data["reasons"]
        until = form.cleaned_data["until"]
        results = [self._set_aside_on(case, items, reasons=reasons, until=until) for case, items in by_case.items()]
        if any(item.cause == WRONG_CLOCK for item in form.chosen()):
            wrong_clock.redate_deliveries()
            wrong_clock.tidy_up()
        return results

    def let_stand(self, form: ChoiceForm) -> list[Item]:
        """Takes losses off the list. Each can still be set aside on its own case."""
        self.need_a_decision_maker()
        chosen = form.chosen()
        if any(item.cause == WRONG_CLOCK for item in chosen):
            form.add_error("items", "A case whose record lies in the future cannot be left as it is.")
            raise Invalid(form)
        for keys in in_batches([item.deadline.pk for item in chosen if item.deadline]):
            TouchedDeadline.objects.filter(deadline__in=keys).update(is_left_to_stand=True)
        return chosen

    def _set_aside_on(self, case: Case, items: list[Item], *, reasons: str, until: date | None) -> Result:
        action = PUT_BACK if items[0].cause == WRONG_CLOCK else SET_ASIDE_DEEMING
        data = {"reasons": reasons, "until": until, "deadlines": [item.key for item in items]}
        try:
            changed = engine.perform(case, action.name, self.user, data)
        except Invalid as refusal:
            return Result(case, done=False, detail=" ".join(problem.message for problem in problems_of(refusal.form)))
        except Refused as refusal:
            return Result(case, done=False, detail=refusal.reason)
        clashes = changed.events.filter(code="outcome_clashed", sequence__gt=case.event_count)
        return Result(changed, done=True, detail=" ".join(line for event in clashes for line in event.data["clashes"]))

    def _in_the_future(self) -> list[Item]:
        cases = wrong_clock.cases_in_the_future().filter(decided_on(self.networks)).exclude(submitted_at=None)
        items = []
        for case in sorted(cases.defer("content"), key=lambda case: case.pk):
            missed = Misdated(case).missed
            labels = list(dict.fromkeys(f"“{deadline.clock.label}”" for deadline in missed))
            item = Item(
                id=case.reference,
                cause=WRONG_CLOCK,
                case=case,
                lost=f"Settled too soon: {listed_with(labels)}" if missed else "Dated in the future",
                due_at=missed[0].due_at if missed else None,
            )
            items.append(item)
        return items

    def _in_outages(self) -> list[Item]:
        touched = TouchedDeadline.objects.filter(
            decided_on(self.networks, "deadline__case__"),
            is_left_to_stand=False,
            deadline__is_current=True,
            deadline__state=Deadline.State.EXPIRED,
            deadline__about__isnull=False,
        )
        keys = set(touched.values_list("deadline", flat=True))
        cases = Case.objects.filter(pk__in=touched.values("deadline__case")).defer("content").order_by("pk")
        return [
            Item(
                id=f"{case.reference}:{loss.key}",
                cause=OUTAGE,
                case=case,
                lost=loss.words,
                due_at=loss.deadline.due_at,
                deadline=loss.deadline,
                key=loss.key,
            )
            for case in cases
            if not shared.is_in_the_future(case)
            for loss in losses_for(Access(case, self.user.organisation))
            if loss.deadline.pk in keys
        ]


def _place_in_time(item: Item) -> tuple[datetime, int]:
    return item.due_at or item.case.created_at, item.case.pk
