"""A manager's load by person, and how often it has met its deadlines."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Case, Count, Q, When

from consultations.inbox.todo import Inbox
from consultations.models import Audience, Deadline
from consultations.refusals import OutOfRole
from foundation import current_time
from participants.models import Role, User
from planning.dates.working_days import london_date
from planning.phrases import LONDON

MONTHS = 12
State = Deadline.State


@dataclass(frozen=True)
class Load:
    """With no `person`, the cases that nobody has."""

    person: User | None
    deadlines: int = 0
    due_in_a_week: int = 0
    overdue: int = 0
    on_time: int = 0
    missed: int = 0


@dataclass(frozen=True)
class Month:
    first_day: date
    on_time: int
    missed: int

    @property
    def percent(self) -> int | None:
        """Rounded down, so that one miss never reads as 100."""
        total = self.on_time + self.missed
        return self.on_time * 100 // total if total else None


class Team:
    """A met deadline counts in the month that it was met, and a missed one in the month that it fell due."""

    def __init__(self, user: User) -> None:
        inbox = Inbox(user)
        if not inbox.networks:
            raise OutOfRole("This is for the staff of a network's manager.")
        self.now = current_time.now()
        self.organisation = user.organisation
        self.networks = inbox.networks
        self.deadlines = inbox.held.filter(audience=Audience.EVERYONE).order_by()
        # The start of each month shown, which ends with this one, and then the start of next month.
        self.starts = [_start_of_month(london_date(self.now), later) for later in range(1 - MONTHS, 2)]

    def loads(self) -> list[Load]:
        running = Q(state__in=(State.OPEN, State.OVERDUE))
        figures = {
            "deadlines": running,
            "due_in_a_week": Q(state=State.OPEN, due_at__lte=self.now + timedelta(days=7)),
            "overdue": Q(state=State.OVERDUE),
            **self._record(self.starts[0], self.starts[-1]),
        }
        # A case is assigned within the staff of its own network's manager.
        assignee = Case(When(case__network__in=self.networks, then="case__assignee"))
        rows = self.deadlines.values(assignee=assignee).annotate(**_counts(figures))
        found = {row.pop("assignee"): row for row in rows}
        own = Q(organisation=self.organisation, role__gte=Role.PLANNER)
        people = User.objects.filter(own | Q(pk__in=[pk for pk in found if pk]), is_active=True)
        loads = [Load(person, **found.pop(person.pk, {})) for person in people]
        # What is left is unassigned, or is assigned to someone who has left.
        unassigned = {name: sum(row[name] for row in found.values()) for name in figures}
        return [*loads, Load(None, **unassigned)]

    def months(self) -> list[Month]:
        figures = {
            f"{name}_{index}": test
            for index in range(MONTHS)
            for name, test in self._record(self.starts[index], self.starts[index + 1]).items()
        }
        found = self.deadlines.filter(due_at__gte=self.starts[0]).aggregate(**_counts(figures))
        return [
            Month(start.date(), on_time=found[f"on_time_{index}"], missed=found[f"missed_{index}"])
            for index, start in enumerate(self.starts[:MONTHS])
        ]

    @staticmethod
    def _record(start: datetime, end: datetime) -> dict[str, Q]:
        return {
            "on_time": Q(state=State.MET, settled_at__gte=start, settled_at__lt=end),
            "missed": Q(was_missed=True, due_at__gte=start, due_at__lt=end),
        }


def _start_of_month(today: date, months_later: int) -> datetime:
    years_later, month_from_zero = divmod(today.month - 1 + months_later, 12)
    return datetime(today.year + years_later, month_from_zero + 1, 1, tzinfo=LONDON)


def _counts(figures: dict[str, Q]) -> dict[str, Count]:
    return {name: Count("pk", filter=test) for name, test in figures.items()}
