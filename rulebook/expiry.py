"""Warns of a working timetable that has run out, or soon will."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from participants.models import Network
from planning.phrases import counted, show_date
from rulebook.models import Timetable

SOON = timedelta(weeks=4)


@dataclass(frozen=True)
class Expiry:
    network: Network
    last_day: date
    today: date

    @property
    def has_passed(self) -> bool:
        return self.last_day < self.today

    @property
    def headline(self) -> str:
        subject = f"The {self.network} working timetable"
        if self.has_passed:
            return f"{subject} expired on {show_date(self.last_day)}."
        days_left = (self.last_day - self.today).days
        how_soon = f"in {counted(days_left, 'day')}" if days_left else "today"
        return f"{subject} ends {how_soon}, on {show_date(self.last_day)}."

    @property
    def consequence(self) -> str:
        return "A train that runs after that cannot be compared with the others, so it is never deemed accepted."


def expiries() -> list[Expiry]:
    """Of every network whose timetable has ended, or ends within SOON."""
    today = timezone.localdate()
    ending = Timetable.objects.filter(complete_to__lte=today + SOON).select_related("network").order_by("pk")
    return [Expiry(timetable.network, timetable.complete_to, today) for timetable in ending if timetable.complete_to]
