"""A request to add, amend or remove a train slot, and whether it fits the timetable."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta

from planning.dates.running_dates import Dates
from planning.phrases import LONDON
from planning.rules import Rules
from planning.trains.schedule import Schedule, show_time

ADD = "add"
AMEND = "amend"
REMOVE = "remove"
# CIF gives this for every freight train, so a slot with it may be anybody's.
HIDDEN_OPERATOR = "ZZ"


@dataclass(frozen=True)
class SlotChange:
    """As read, `action` may be empty, and a removal has only a uid and dates. `source` is where the user wrote it."""

    action: str
    schedule: Schedule
    source: str = field(default="", compare=False)
    # A removal that is to be passed over if there is no such slot.
    if_held: bool = field(default=False, compare=False)

    def first_departure(self) -> datetime:
        first = datetime.combine(next(iter(self.schedule.dates)), time(0), LONDON)
        return first + timedelta(seconds=self.schedule.points[0].left)

    def in_words(self, rules: Rules) -> str:
        train = self.schedule
        start = train.points[0]
        end = train.points[-1]
        name = f"{train.train} ({train.uid})" if train.train and train.uid else train.name
        return (
            f"{self.action.capitalize()} {name}, {show_time(start.left)} "
            f"{rules.label(start.location)} to {show_time(end.reached)} {rules.label(end.location)}, on {train.dates}"
        )


def departed(schedule: Schedule, at: datetime) -> Dates:
    """Those of its dates on which it had left by then."""
    latest_start = at.astimezone(LONDON).replace(tzinfo=None) - timedelta(seconds=schedule.points[0].left)
    return schedule.dates.before(latest_start.date() + timedelta(1))


def resolved(change: SlotChange, slots: Sequence[Schedule]) -> SlotChange:
    """Says whether it adds or amends, and gives a removal the details of its slot. `slots` are those with its uid."""
    asked = change.schedule
    held = [slot for slot in slots if slot.dates & asked.dates]
    if change.action != REMOVE or not held:
        return replace(change, action=change.action or (AMEND if held else ADD))
    slot = held[0]
    schedule = replace(asked, train=slot.train, operator=asked.operator or slot.operator, points=slot.points)
    return replace(change, schedule=replace(schedule, except_on=asked.except_on | (asked.dates - _dates_of(held))))


def misfit(change: SlotChange, slots: Sequence[Schedule]) -> str | None:
    """Why a resolved change cannot be made to the timetable as it stands."""
    asked = change.schedule
    held = [slot for slot in slots if slot.dates & asked.dates]
    if owner := next((slot.operator for slot in held if slot.operator not in (asked.operator, HIDDEN_OPERATOR)), None):
        return f"The slot {asked.uid} is {owner}'s."
    if change.action == ADD and held:
        return f"The working timetable already has a slot {asked.uid} on those dates. Amend it, or use another uid."
    if change.action != ADD and not held:
        return f"The working timetable has no slot {asked.uid or 'with no uid'} on those dates to {change.action}."
    return None


def repeats(changes: Iterable[SlotChange]) -> Iterator[SlotChange]:
    """The changes to a slot on a date for which an earlier change already has that slot."""
    taken: dict[str, Dates] = {}
    for change in changes:
        uid = change.schedule.uid
        dates = change.schedule.dates
        if dates & taken.get(uid, Dates()):
            yield change
        taken[uid] = dates | taken.get(uid, Dates())


def without(slots: Iterable[Schedule], changes: Iterable[SlotChange]) -> list[Schedule]:
    """The timetable less the slots that these changes remove."""
    removed: dict[str, list[Schedule]] = {}
    for change in changes:
        if change.action == REMOVE:
            removed.setdefault(change.schedule.uid, []).append(change.schedule)
    return [
        replace(slot, except_on=slot.except_on | _dates_of(removed[slot.uid])) if slot.uid in removed else slot
        for slot in slots
    ]


def _dates_of(schedules: Iterable[Schedule]) -> Dates:
    return Dates.union(schedule.dates for schedule in schedules)
