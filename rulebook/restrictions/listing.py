"""Reading the register: for the checks, and by timetable week and route."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from django.db.models.functions import Coalesce
from django.db.models.lookups import GreaterThan, LessThan
from django.shortcuts import get_object_or_404

from planning.dates.milestones import week_of
from planning.dates.working_days import london_date
from planning.phrases import LONDON
from planning.possessions import Possession
from rulebook.models.restrictions import Entries, RegisterEntry
from rulebook.restrictions.understanding import Interpreter, Understanding

# A train that starts on one date can still be running this much later.
OVERRUN = timedelta(days=2)


@dataclass(frozen=True)
class Listed:
    entry: RegisterEntry
    understood: Understanding

    @property
    def week(self) -> date:
        """The Saturday of the timetable week in which it starts."""
        return week_of(london_date(self.entry.terms.starts))

    def may_be_on(self, route: str) -> bool:
        return route in (self.understood.routes or self.understood.possession.routes)

    @property
    def needs_attention(self) -> bool:
        is_doubtful = not self.understood.is_checked or self.entry.awaits_confirmation
        return is_doubtful and self.entry.withdrawal is None


def possessions_between(first: date, last: date) -> list[Possession]:
    """Those in force, on every network, that a train which starts on one of these dates can meet."""
    entries = during(RegisterEntry.objects.in_force(), first, last + OVERRUN).select_related("correction")
    return [listed.understood.possession for listed in understood(entries)]


def during(entries: Entries, first: date | None, last: date | None) -> Entries:
    """Those that hold at some time on these days, in the order in which they start. None is no limit."""
    starts = Coalesce("correction__starts", "starts")
    ends = Coalesce("correction__ends", "ends")
    if first:
        entries = entries.filter(GreaterThan(ends, _midnight(first)))
    if last:
        entries = entries.filter(LessThan(starts, _midnight(last + timedelta(days=1))))
    return entries.order_by(starts, "pk")


def listed_by_id(entry_id: int) -> Listed:
    entry = get_object_or_404(RegisterEntry.objects.in_full(), pk=entry_id)
    return Listed(entry, Interpreter().of_entry(entry))


def understood(entries: Iterable[RegisterEntry]) -> list[Listed]:
    found = list(entries)
    if not found:
        return []
    interpreter = Interpreter()
    return [Listed(entry, interpreter.of_entry(entry)) for entry in found]


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), tzinfo=LONDON)
