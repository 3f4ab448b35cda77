"""A train's schedule. Times are seconds after the midnight that begins the day on which it starts."""

from dataclasses import dataclass
from datetime import date

from planning.running_dates import Dates, Days, dates_between

DAY_SECONDS = 86_400
ALLOWANCES = ("engineering", "pathing", "performance", "adjustment")


@dataclass(frozen=True, slots=True)
class TimingPoint:
    """One place. The line, timing load and allowances are those of the leg that starts here."""

    location: str
    arrive: int | None = None
    depart: int | None = None
    passing: int | None = None
    timing_load: str = ""
    line: str = ""
    platform: str = ""
    engineering: int = 0
    pathing: int = 0
    performance: int = 0
    adjustment: int = 0

    @property
    def stops(self) -> bool:
        return self.passing is None

    @property
    def reached(self) -> int:
        return self._first_of(self.passing, self.arrive, self.depart)

    @property
    def left(self) -> int:
        return self._first_of(self.passing, self.depart, self.arrive)

    @property
    def allowances(self) -> int:
        return self.engineering + self.pathing + self.performance + self.adjustment

    def _first_of(self, *times: int | None) -> int:
        for seconds in times:
            if seconds is not None:
                return seconds
        raise ValueError(f"{self.location} has no time.")


@dataclass(frozen=True, slots=True)
class Schedule:
    train: str
    uid: str
    operator: str
    runs_from: date
    runs_to: date
    days: Days
    points: tuple[TimingPoint, ...]

    @property
    def dates(self) -> Dates:
        return dates_between(self.runs_from, self.runs_to, self.days)


def show_time(seconds: int) -> str:
    """07:46, or 07:46½."""
    minutes, rest = divmod(seconds % DAY_SECONDS, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + {0: "", 30: "½"}.get(rest, f":{rest:02}")
