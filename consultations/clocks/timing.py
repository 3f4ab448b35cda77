"""Ways of working out when a clock runs out. Each gives its working in sentences."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time

from consultations.clocks.figures import Either, Figure
from consultations.models import Deadline
from planning.dates.working_days import REGIONS, Calendar, Period, london_date
from planning.phrases import LONDON, counted, show_date, show_instant


@dataclass(frozen=True)
class Reckoning:
    """When a deadline falls due, and how that was worked out."""

    due_at: datetime
    working: tuple[str, ...]
    assumed: bool = False
    # What happens if nobody acts, where it is not what the clock usually says.
    silence: str = ""


class Timing:
    """How a clock's deadlines are worked out. `length` is its number of working days, if it has one."""

    length: Figure | Either | None = None

    def reckon(self, deadline: Deadline) -> Reckoning:
        raise NotImplementedError


@dataclass(frozen=True)
class Within(Timing):
    """So many working days from when the clock starts, or another number if Christmas Day falls inside."""

    length: Figure | Either = field()  # which makes it required, although `Timing` has a default
    of: str
    over_christmas: Figure | None = None

    def __str__(self) -> str:
        longer = f"; {self.over_christmas} if Christmas Day falls inside" if self.over_christmas else ""
        return f"{self.length} from {self.of}{longer}"

    def reckon(self, deadline: Deadline) -> Reckoning:
        calendar = deadline.case.network.calendar
        start = deadline.started_at
        period = calendar.within(start, deadline.working_days or 0)
        opening = [f"It runs from {self.of}, on {show_instant(start)}."]
        if period.day_zero != london_date(start):
            opening.append("That is outside working hours, so it counts from the next working day.")
        christmas = date(london_date(start).year, 12, 25)
        if self.over_christmas and london_date(start) <= christmas <= london_date(period.due_at):
            days, assumed = self.over_christmas.on(deadline.case)
            if days > period.working_days:
                opening.append(f"Christmas Day falls inside, so the period is {counted(days, 'working day')}.")
                return replace(explain(opening, calendar.within(start, days)), assumed=assumed)
        return explain(opening, period)


@dataclass(frozen=True)
class After(Timing):
    """Counts from the last date of another clock. With no length, it ends when the last of those does."""

    clock: str
    of: str
    length: Figure | Either | None = None

    def __str__(self) -> str:
        return f"{self.length} from {self.of}" if self.length else f"Ends on {self.of}"

    def reckon(self, deadline: Deadline) -> Reckoning:
        dates = (followed.due_at for followed in deadline.case.current_deadlines(name=self.clock))
        last = max(dates, default=deadline.started_at)
        if not deadline.working_days:
            return Reckoning(last, (f"It ends on {self.of}.",))
        period = deadline.case.network.calendar.after(london_date(last), deadline.working_days)
        return explain([f"It runs from {self.of}."], period)


@dataclass(frozen=True)
class Until(Timing):
    """Ends at an instant that the case gives, such as a milestone."""

    words: str
    find: Callable[[Deadline], Reckoning]

    def __str__(self) -> str:
        return self.words

    def reckon(self, deadline: Deadline) -> Reckoning:
        return self.find(deadline)


def explain(opening: list[str], period: Period) -> Reckoning:
    lines = [
        *opening,
        f"Day 0 is {show_date(period.day_zero)}. Day {period.working_days} is {show_date(london_date(period.due_at))}.",
    ]
    if period.holidays_skipped:
        holidays = "; ".join(f"{show_date(day)} ({name})" for day, name in period.holidays_skipped)
        lines.append(f"Holidays not counted: {holidays}.")
    return Reckoning(period.due_at, tuple(lines))


def reckon(deadline: Deadline) -> Reckoning:
    """The clock's own timing, then any extension, then any pauses."""
    calendar = deadline.counted_on.calendar
    result = deadline.clock.timing.reckon(deadline)
    due_at = result.due_at
    lines = list(result.working)
    if deadline.extended_to:
        last = calendar.day_of_receipt(datetime.combine(deadline.extended_to, time(0), LONDON))
        due_at = max(due_at, calendar.close(last))
        lines.append(f"The manager extended it to {show_date(deadline.extended_to)}.")
    for start, end in deadline.pauses:
        if end:
            paused = datetime.fromisoformat(start)
            resumed = datetime.fromisoformat(end)
            due_at = _after_pause(calendar, due_at, paused, resumed)
            lines.append(
                f"It was paused from {show_instant(paused)} to {show_instant(resumed)}, and kept the working days "
                f"that were left, which moved it to {show_instant(due_at)}. "
                "That is assumed, as the published rules say only that the clock restarts."
            )
    lines.append(
        f"Assumed, as defaults to confirm: a working day ends at {calendar.close_of_business:%H:%M} London time, "
        f"and the bank holidays are those of {REGIONS[calendar.region]}."
    )
    return replace(result, due_at=due_at, working=tuple(lines))


def _after_pause(calendar: Calendar, due_at: datetime, paused: datetime, resumed: datetime) -> datetime:
    """Later by the working days that the pause took, at the same time of day, and never before it ended."""
    end_of_day_paused = calendar.close(calendar.day_of_receipt(paused))
    end_of_day_resumed = calendar.close(calendar.day_of_receipt(resumed))
    days_lost = calendar.days_left(end_of_day_paused, end_of_day_resumed)
    day = calendar.add(london_date(due_at), days_lost)
    hour = due_at.astimezone(LONDON).time()
    while datetime.combine(day, hour, LONDON) <= resumed:
        day = calendar.add(day, 1)
    return datetime.combine(day, hour, LONDON)


def on_agreed_date(deadline: Deadline, day: date) -> Reckoning:
    """The close of business on a date that the parties chose, or on the next working day if it is not one."""
    calendar = deadline.case.network.calendar
    last = day if calendar.is_working_day(day) else calendar.add(day, 1)
    return Reckoning(calendar.close(last), (f"The date set is {show_date(day)}.",))
