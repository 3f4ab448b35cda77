"""A suggested path, and how it is made from the train that was asked for."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace
from typing import Any

from planning.durations import show_duration
from planning.rules import Rules
from planning.schedule import Schedule, show_time
from planning.timing_a_train import retimed, shifted

DWELL, PATHING = "dwell", "pathing"


@dataclass(frozen=True, order=True)
class Hold:
    """More dwell at the timing point with this index, or more pathing time on the leg that starts there."""

    index: int
    kind: str
    seconds: int


@dataclass(frozen=True)
class Path:
    """`shift` moves the departure. `lengthened` is the time added first, to legs that were under their SRTs."""

    schedule: Schedule
    shift: int
    holds: tuple[Hold, ...] = ()
    lengthened: int = 0
    warnings: tuple[str, ...] = ()

    @property
    def arrival_shift(self) -> int:
        return self.shift + self.lengthened + sum(hold.seconds for hold in self.holds)

    @property
    def distance(self) -> tuple[int, int]:
        """For putting the nearest first: the most that any time moves, then the time added."""
        return max(abs(self.shift), abs(self.arrival_shift)), self.arrival_shift - self.shift

    @property
    def id(self) -> str:
        """Changes with any of its times, so that nobody takes a path other than the one that they saw."""
        return hashlib.sha256(json.dumps(self.schedule.pack(), sort_keys=True).encode()).hexdigest()[:10]

    def is_as_good_as(self, other: "Path") -> bool:
        """At each end it moves the same way as the other, or not at all, and no further."""
        ends = (self.shift, other.shift), (self.arrival_shift, other.arrival_shift)
        return all(abs(own) <= abs(its) for own, its in ends) and all(own * its >= 0 for own, its in ends)

    def times(self) -> str:
        points = self.schedule.points
        return f"Leave {show_time(points[0].left)}, arrive {show_time(points[-1].reached)}"

    def in_words(self, rules: Rules) -> str:
        if not self.holds and not self.lengthened:
            return f"The whole train {show_shift(self.shift)}."
        places = [rules.label(point.location) for point in self.schedule.points]
        alike: dict[str, list[str]] = {}
        for hold in self.holds:
            what = f"{show_duration(hold.seconds)} of {'dwell at' if hold.kind == DWELL else 'pathing before'}"
            alike.setdefault(what, []).append(places[hold.index + (hold.kind == PATHING)])
        added = [f"{show_duration(self.lengthened)} to meet the SRTs"] * bool(self.lengthened)
        added += [f"{what} {'each of ' * (len(where) > 1)}{', '.join(where)}" for what, where in alike.items()]
        return f"Leaves {show_shift(self.shift)} and arrives {show_shift(self.arrival_shift)}, with {'; '.join(added)}."

    def pack(self) -> list[Any]:
        return [self.schedule.pack(), self.shift, [astuple(k) for k in self.holds], self.lengthened, self.warnings]

    @classmethod
    def unpack(cls, packed: list[Any]) -> "Path":
        schedule, shift, holds, lengthened, warnings = packed
        return cls(Schedule.unpack(schedule), shift, tuple(Hold(*k) for k in holds), lengthened, tuple(warnings))


@dataclass(frozen=True)
class WayOut:
    """For the train at `index` in the request: its paths, nearest first, and in sentences what blocks any others."""

    index: int
    paths: tuple[Path, ...]
    blocked: tuple[str, ...]

    def pack(self) -> list[Any]:
        return [self.index, [path.pack() for path in self.paths], self.blocked]

    @classmethod
    def unpack(cls, packed: list[Any]) -> "WayOut":
        return cls(packed[0], tuple(map(Path.unpack, packed[1])), tuple(packed[2]))


def show_shift(seconds: int) -> str:
    return f"{show_duration(abs(seconds))} {'later' if seconds > 0 else 'earlier'}" if seconds else "as asked"


def flexed(train: Schedule, shift: int, holds: Iterable[Hold]) -> Schedule:
    added = {(hold.index, hold.kind): hold.seconds for hold in holds}
    points, delay = [], 0
    for index, point in enumerate(train.points if added else ()):
        dwell, pathing = added.get((index, DWELL), 0), added.get((index, PATHING), 0)
        points.append(replace(retimed(point, delay, dwell), pathing=point.pathing + pathing))
        delay += dwell + pathing
    return shifted(replace(train, points=tuple(points or train.points)), shift)


def with_hold(holds: Iterable[Hold], new: Hold) -> tuple[Hold, ...]:
    same = [hold for hold in holds if (hold.index, hold.kind) == (new.index, new.kind)]
    total = replace(new, seconds=new.seconds + sum(hold.seconds for hold in same))
    return tuple(sorted((*(hold for hold in holds if hold not in same), total)))
