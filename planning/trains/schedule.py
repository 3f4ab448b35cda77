"""A train's schedule. Times are seconds after the midnight that begins the day on which it starts."""

from collections.abc import Iterable
from dataclasses import field, fields
from datetime import date
from typing import Any

from planning.dates.running_dates import Dates, Days, dates_between, parse_days
from planning.values import value_object

DAY_SECONDS = 86_400
ALLOWANCES = ("engineering", "pathing", "performance", "adjustment")
Details = tuple[tuple[str, str], ...]


@value_object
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
    # Codes with spaces between them, such as "T -D".
    activities: str = ""
    # The line by which the train arrives, where it is stated.
    path: str = ""
    public_arrive: int | None = None
    public_depart: int | None = None
    # Where they have changed en route: the headcode (as "train") and `Schedule.details` that hold on this leg.
    changed: Details = ()
    # CIF numbers the second and later visits to one place.
    suffix: str = ""

    @property
    def stops(self) -> bool:
        return self.passing is None

    @property
    def reached(self) -> int:
        """When the train passes or arrives. At its origin, when it departs."""
        if self.passing is not None:
            return self.passing
        return self.arrive if self.arrive is not None else self._only_time()

    @property
    def left(self) -> int:
        """When the train passes or departs. At its destination, when it arrives."""
        if self.passing is not None:
            return self.passing
        return self.depart if self.depart is not None else self._only_time()

    @property
    def allowances(self) -> int:
        return self.engineering + self.pathing + self.performance + self.adjustment

    def _only_time(self) -> int:
        """The one time of an origin or a destination."""
        seconds = self.depart if self.arrive is None else self.arrive
        if seconds is None:
            raise ValueError(f"{self.location} has no time.")
        return seconds


@value_object
class Association:
    """A link with another train, which holds when this one starts on one of `dates`.

    `kind` is "join", "divide", "next" (this train forms the other) or "previous". The other train starts `days_later`
    than this one. `suffixes` are CIF's, for the main train and then the other.
    """

    kind: str
    other_uid: str
    location: str
    dates: Dates
    days_later: int = 0
    is_main: bool = True
    suffixes: str = ""
    for_passengers: bool = False


@value_object
class Schedule:
    # The headcode, such as 1A23.
    train: str
    uid: str
    operator: str
    runs_from: date
    runs_to: date
    days: Days
    points: tuple[TimingPoint, ...]
    except_on: Dates = field(default_factory=Dates)
    # Further items of Appendix E, by their names in `access_proposal.ITEMS`, and CIF's own, such as "status", "power"
    # and "characteristics". "format" is "cif" where the source has no field for adjustments.
    details: Details = ()
    associations: tuple[Association, ...] = ()

    def detail(self, name: str, at: TimingPoint | None = None) -> str:
        """One of its `details`, or empty. With `at`, as it is at that point, after any change en route."""
        details = (*at.changed, *self.details) if at else self.details
        for key, text in details:
            if key == name:
                return text
        return ""

    @property
    def name(self) -> str:
        """CIF leaves many freight headcodes blank."""
        return self.train or self.uid

    @property
    def by_rail(self) -> bool:
        return is_rail(self.detail("status"), self.detail("category"))

    def headcode_at(self, point: TimingPoint) -> str:
        return dict(point.changed).get("train", self.train) if point.changed else self.train

    @property
    def dates(self) -> Dates:
        dates = dates_between(self.runs_from, self.runs_to, self.days)
        return dates - self.except_on if self.except_on else dates

    def runs(self) -> list[tuple[date, date, Days]]:
        """Its dates as ranges with no exceptions, which is all that a row of a file can say."""
        if self.except_on or not self.days.bank_holidays:
            return list(self.dates.runs())
        return [(self.runs_from, self.runs_to, self.days)]

    def pack(self) -> dict[str, Any]:
        """As JSON for storage, without the values that are defaults."""
        return {
            "train": self.train,
            "uid": self.uid,
            "operator": self.operator,
            "runs_from": str(self.runs_from),
            "runs_to": str(self.runs_to),
            "days": str(self.days),
            "points": [_pack_point(point) for point in self.points],
            "except_on": self.except_on.pack(),
            "details": dict(self.details),
            "associations": [_pack_association(link) for link in self.associations],
        }

    @classmethod
    def unpack(cls, packed: dict[str, Any]) -> "Schedule":
        return cls(
            train=packed["train"],
            uid=packed["uid"],
            operator=packed["operator"],
            runs_from=date.fromisoformat(packed["runs_from"]),
            runs_to=date.fromisoformat(packed["runs_to"]),
            days=parse_days(packed["days"]),
            points=tuple(_unpack_point(**point) for point in packed["points"]),
            except_on=Dates.unpack(packed["except_on"]),
            details=tuple(sorted(packed["details"].items())),
            associations=tuple(_unpack_association(link) for link in packed["associations"]),
        )


def places_of(schedules: Iterable[Schedule]) -> set[str]:
    return {point.location for schedule in schedules for point in schedule.points}


def is_rail(status: str, category: str) -> bool:
    """Not a bus or a ship."""
    return status not in ("B", "S", "4", "5") and category not in ("BR", "BS", "SS")


def _pack_point(point: TimingPoint) -> dict[str, Any]:
    return {item.name: value for item in fields(point) if (value := getattr(point, item.name)) != item.default}


def _unpack_point(changed: Iterable[list[str]] = (), **values: Any) -> TimingPoint:
    return TimingPoint(**values, changed=tuple((name, text) for name, text in changed))


def _pack_association(link: Association) -> list[Any]:
    """Its fields in order."""
    return [
        link.kind,
        link.other_uid,
        link.location,
        link.dates.pack(),
        link.days_later,
        link.is_main,
        link.suffixes,
        link.for_passengers,
    ]


def _unpack_association(packed: list[Any]) -> Association:
    values = {item.name: value for item, value in zip(fields(Association), packed, strict=False)}
    values["dates"] = Dates.unpack(values["dates"])
    return Association(**values)


def nearest(seconds: int, to: int) -> int:
    """A time of day, on the day that puts it nearest to another time."""
    return to + (seconds - to + DAY_SECONDS // 2) % DAY_SECONDS - DAY_SECONDS // 2


def show_time(seconds: int) -> str:
    """07:46, 07:46½ or, off the half minute, 07:46:10."""
    minutes, rest = divmod(seconds % DAY_SECONDS, 60)
    clock = f"{minutes // 60:02}:{minutes % 60:02}"
    if rest == 30:
        return f"{clock}½"
    return f"{clock}:{rest:02}" if rest else clock
