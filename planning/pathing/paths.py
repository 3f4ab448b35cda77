"""A suggested path, and how it is made from the train that was asked for."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass, replace
from itertools import groupby
from typing import Any

from planning.drafting.timing_a_train import retimed, shifted
from planning.durations import show_duration
from planning.rules import Rules
from planning.trains.schedule import Schedule, show_time

DWELL = "dwell"
PATHING = "pathing"
LINE = "line"
PLATFORM = "platform"


@dataclass(frozen=True, order=True)
class Hold:
    """More dwell at the timing point with this index, or more pathing time on the leg that starts there."""

    index: int
    kind: str
    seconds: int


@dataclass(frozen=True)
class Switch:
    """Another platform at the timing point with this index, or another line on the leg that starts there."""

    index: int
    kind: str
    was: str
    now: str


@dataclass(frozen=True)
class Path:
    """`shift` moves the departure. `lengthened` is the time added first, to legs that were timed too tightly."""

    schedule: Schedule
    shift: int
    holds: tuple[Hold, ...] = ()
    lengthened: int = 0
    # What the checks warn of in the path, and not in the train as it was asked for.
    warnings: tuple[str, ...] = ()
    switches: tuple[Switch, ...] = ()
    # How much of `lengthened` was for legs with no SRT that were quicker than any booked.
    to_booked_times: int = 0

    @property
    def arrival_shift(self) -> int:
        return self.shift + self.lengthened + sum(hold.seconds for hold in self.holds)

    @property
    def furthest_move(self) -> int:
        """The most that any of its times moves, in either direction."""
        return max(abs(self.shift), abs(self.arrival_shift))

    @property
    def distance(self) -> tuple[int, int]:
        """For putting the nearest first: the most that any time moves, then the time added."""
        return self.furthest_move, self.arrival_shift - self.shift

    @property
    def id(self) -> str:
        """Changes with any of its times, so that nobody takes a path other than the one that they saw."""
        return hashlib.sha256(json.dumps(self.schedule.pack(), sort_keys=True).encode()).hexdigest()[:10]

    def is_as_good_as(self, other: "Path") -> bool:
        """At each end it moves the same way as the other, or not at all, and no further."""
        ends = ((self.shift, other.shift), (self.arrival_shift, other.arrival_shift))
        return all(0 <= own <= theirs or theirs <= own <= 0 for own, theirs in ends)

    def times(self) -> str:
        points = self.schedule.points
        return f"Leave {show_time(points[0].left)}, arrive {show_time(points[-1].reached)}"

    def in_words(self, rules: Rules) -> str:
        places = [rules.label(point.location) for point in self.schedule.points]
        return " ".join(
            (self._timing_in_words(places), *self._lines_in_words(places), *self._platforms_in_words(places))
        )

    def _timing_in_words(self, places: list[str]) -> str:
        if not self.holds and not self.lengthened:
            return f"The whole train {show_shift(self.shift)}." if self.shift else "The same times."
        added = []
        if to_srts := self.lengthened - self.to_booked_times:
            added.append(f"{show_duration(to_srts)} to meet the SRTs")
        if self.to_booked_times:
            added.append(f"{show_duration(self.to_booked_times)} to be no quicker than the booked running times")
        alike: dict[str, list[str]] = {}
        for hold in self.holds:
            if hold.kind == DWELL:
                alike.setdefault(f"{show_duration(hold.seconds)} of dwell at", []).append(places[hold.index])
            else:
                alike.setdefault(f"{show_duration(hold.seconds)} of pathing before", []).append(places[hold.index + 1])
        for what, where in alike.items():
            added.append(f"{what} each of {', '.join(where)}" if len(where) > 1 else f"{what} {where[0]}")
        return f"Leaves {show_shift(self.shift)} and arrives {show_shift(self.arrival_shift)}, with {'; '.join(added)}."

    def _lines_in_words(self, places: list[str]) -> Iterator[str]:
        """One sentence for each run of legs on other lines."""
        runs: list[list[Switch]] = []
        for switch in (switch for switch in self.switches if switch.kind == LINE):
            if runs and runs[-1][-1].index == switch.index - 1:
                runs[-1].append(switch)
            else:
                runs.append([switch])
        for run in runs:
            now = _in_turn(switch.now for switch in run)
            was = _in_turn(switch.was for switch in run)
            yield f"From {places[run[0].index]} to {places[run[-1].index + 1]} it takes {now}, in place of {was}."

    def _platforms_in_words(self, places: list[str]) -> Iterator[str]:
        for switch in (switch for switch in self.switches if switch.kind == PLATFORM):
            now = f"Platform {switch.now}" if switch.now else "No platform"
            was = f", in place of {switch.was}" if switch.was else ""
            yield f"{now} at {places[switch.index]}{was}."

    def pack(self) -> list[Any]:
        holds = [astuple(hold) for hold in self.holds]
        switches = [astuple(switch) for switch in self.switches]
        return [self.schedule.pack(), self.shift, holds, self.lengthened, self.warnings, switches, self.to_booked_times]

    @classmethod
    def unpack(cls, packed: list[Any]) -> "Path":
        """The first release stored only the first five items."""
        schedule, shift, holds, lengthened, warnings, *later = packed
        switches, to_booked_times = later or ((), 0)
        return cls(
            schedule=Schedule.unpack(schedule),
            shift=shift,
            holds=tuple(Hold(*hold) for hold in holds),
            lengthened=lengthened,
            warnings=tuple(warnings),
            switches=tuple(Switch(*switch) for switch in switches),
            to_booked_times=to_booked_times,
        )


@dataclass(frozen=True)
class Blocker:
    """A train that a path met at `location`, when it left `shift` seconds later than asked."""

    train: str
    uid: str
    location: str
    shift: int
    is_certain: bool
    message: str


@dataclass(frozen=True)
class WayOut:
    """For the train at `index` in the request: its paths, nearest first, and in sentences what blocks any others."""

    index: int
    paths: tuple[Path, ...]
    blocked: tuple[str, ...]
    # The trains that were met in a direction, earlier or later, in which no path was found.
    in_the_way: tuple[Blocker, ...] = ()
    # The search reached its budget, so there may be a path, or a nearer one, that it did not find.
    cut_short: bool = False
    # Stored by the first release, whose search let possible conflicts through and could miss a path.
    is_outdated: bool = False

    def pack(self) -> list[Any]:
        paths = [path.pack() for path in self.paths]
        return [self.index, paths, self.blocked, [astuple(blocker) for blocker in self.in_the_way], self.cut_short]

    @classmethod
    def unpack(cls, packed: list[Any]) -> "WayOut":
        index, paths, blocked, *later = packed
        in_the_way, cut_short = later or ((), False)
        return cls(
            index=index,
            paths=tuple(map(Path.unpack, paths)),
            blocked=tuple(blocked),
            in_the_way=tuple(Blocker(*blocker) for blocker in in_the_way),
            cut_short=cut_short,
            is_outdated=not later,
        )


def _in_turn(codes: Iterable[str]) -> str:
    return " then ".join(f"line {code}" if code else "the line with no code" for code, _ in groupby(codes))


def show_shift(seconds: int) -> str:
    if not seconds:
        return "as asked"
    return f"{show_duration(abs(seconds))} {'later' if seconds > 0 else 'earlier'}"


def flexed(train: Schedule, shift: int, holds: Iterable[Hold]) -> Schedule:
    """The train with these holds added, and then moved whole by `shift`."""
    added = {(hold.index, hold.kind): hold.seconds for hold in holds}
    if not added:
        return shifted(train, shift)
    points = []
    delay = 0
    for index, point in enumerate(train.points):
        dwell = added.get((index, DWELL), 0)
        pathing = added.get((index, PATHING), 0)
        points.append(replace(retimed(point, delay, dwell), pathing=point.pathing + pathing))
        delay += dwell + pathing
    return shifted(replace(train, points=tuple(points)), shift)


def with_hold(holds: Iterable[Hold], new: Hold) -> tuple[Hold, ...]:
    """A hold of the same kind at the same place is lengthened, and not repeated."""
    same = [hold for hold in holds if (hold.index, hold.kind) == (new.index, new.kind)]
    total = replace(new, seconds=new.seconds + sum(hold.seconds for hold in same))
    return tuple(sorted((*(hold for hold in holds if hold not in same), total)))
