"""Looks for the nearest compliant paths, earlier and later, for the trains of a request that have errors."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from planning.checks.findings import Finding
from planning.checks.schedules import check_schedules
from planning.durations import HALF_MINUTE, show_duration
from planning.errors import InputError
from planning.pathing.judging import Clash, Judge, Neighbourhood, errors_in, other_of
from planning.pathing.paths import DWELL, PATHING, Hold, Path, WayOut, flexed, show_shift, with_hold
from planning.phrases import counted
from planning.rules import Rules
from planning.schedule import Schedule
from planning.slot_changes import ADD, REMOVE, SlotChange, without
from planning.timing_a_train import stretched

# For each train and each way, how many paths with added time are tried.
MAX_TRIALS = 60
_BLOCKERS = 6


@dataclass(frozen=True)
class Limits:
    """No time moves by more than `window` seconds, and no journey gains more than `most_added`."""

    window: int = 30 * 60
    most_added: int = 10 * 60
    not_before: datetime | None = None


def ways_out(
    changes: Sequence[SlotChange],
    indexes: Sequence[int],
    timetable: Sequence[Schedule],
    rules: Rules,
    limits: Limits,
    progress: Callable[[int], None] = lambda index: None,
) -> list[WayOut]:
    """For the changes at these indexes. Each path is clear of the other trains, and of every path offered to them."""
    places = {point.location for index in indexes for point in changes[index].schedule.points}
    replaced = [replace(change, action=REMOVE) for change in changes if change.schedule.uid]
    neighbourhood = Neighbourhood(without(timetable, replaced), places)
    found: list[WayOut] = []
    for index in indexes:
        progress(index)
        others = [k.schedule for number, k in enumerate(changes) if number != index and k.action != REMOVE]
        judge = Judge(rules, neighbourhood, others, [path.schedule for way in found for path in way.paths])
        found.append(_Search(changes[index], judge, limits).way_out(index))
    return found


def in_error(changes: Sequence[SlotChange], findings: Sequence[Finding]) -> list[int]:
    """The indexes of the trains that these errors are on, and then of those that they are with."""
    errors = errors_in(findings)
    by_uid: dict[str, list[int]] = {}
    for index, change in enumerate(changes):
        if change.action != REMOVE:
            by_uid.setdefault(change.schedule.uid, []).append(index)
    own = {n for k in errors for n in by_uid.get(k.uid or "", ()) if changes[n].schedule.dates & k.dates}
    met = {n for k in errors if k.other_uid for n in by_uid.get(k.other_uid, ()) if changes[n].schedule.dates & k.dates}
    return [*sorted(own), *sorted(met - own)]


class _Search:
    def __init__(self, change: SlotChange, judge: Judge, limits: Limits) -> None:
        self.change, self.train, self.judge, self.limits = change, change.schedule, judge, limits
        self.lengthened = 0
        self._tried: dict[tuple[int, tuple[Hold, ...]], list[Clash]] = {}

    def way_out(self, index: int) -> WayOut:
        if faults := self._faults():
            self.train = stretched(self.train, self.judge.rules)
            self.lengthened = self.train.points[-1].reached - self.change.schedule.points[-1].reached
            if faults := self._faults() if self.lengthened else faults:
                more = [f"And {counted(len(faults) - 3, 'more fault')}."] * (len(faults) > 3)
                return WayOut(index, (), (*(f"No retiming can cure this: {k.message}" for k in faults[:3]), *more))
        if not self._clashes(0, ()):
            return WayOut(index, (self._path(0, ()),) * bool(self.lengthened), ())
        paths, blocked = [], []
        for way in (1, -1):
            shift, why = self._whole_shift(way)
            with_holds = self._with_holds(way, abs(shift) if shift else self.limits.window)
            paths += [self._path(shift, ())] if shift else []
            paths += [with_holds] if with_holds else []
            blocked += [] if shift or with_holds else [why]
        nearest = sorted({path.schedule: path for path in paths}.values(), key=lambda path: path.distance)
        return WayOut(index, tuple(nearest), tuple(blocked))

    def _faults(self) -> list[Finding]:
        """The errors that it has with no other train about, wherever it is put."""

        def alone(train: Schedule) -> list[Finding]:
            return errors_in(check_schedules([train], self.judge.rules).findings)

        faults = alone(self.train)
        for shift in (HALF_MINUTE, -HALF_MINUTE, self.limits.window, -self.limits.window):
            if faults and not isinstance(moved := self._moved(shift, ()), str):
                still = {(finding.rule, finding.location) for finding in alone(moved)}
                faults = [finding for finding in faults if (finding.rule, finding.location) in still]
        return faults

    def _moved(self, shift: int, holds: tuple[Hold, ...]) -> Schedule | str:
        """The train, or why it cannot be moved so far."""
        try:
            moved = flexed(self.train, shift, holds)
        except InputError as error:
            return str(error)
        if moved.runs_from != self.train.runs_from and (self.change.action != ADD or moved.associations):
            return f"{moved.train} cannot be moved across midnight, which would change the dates of its slot."
        start = self.limits.not_before
        if start and replace(self.change, schedule=moved).first_departure() <= start:
            return f"{moved.train} would have to leave at a time that has passed."
        return moved

    def _clashes(self, shift: int, holds: tuple[Hold, ...]) -> list[Clash]:
        if (shift, holds) not in self._tried:
            self._tried[shift, holds] = self.judge.clashes(flexed(self.train, shift, holds))
        return self._tried[shift, holds]

    def _path(self, shift: int, holds: tuple[Hold, ...]) -> Path:
        train = flexed(self.train, shift, holds)
        doubts = {k.problem: k.message for k in reversed(self.judge.in_full(train)) if k.other_train is not None}
        return Path(train, shift, holds, self.lengthened, tuple(reversed(doubts.values())))

    def _whole_shift(self, way: int) -> tuple[int, str]:
        """The least shift this way that is clear. If there is none, 0 and what is in the way."""
        shift, limit = 0, ""
        blockers: dict[str, tuple[int, Clash]] = {}
        while clashes := self._clashes(shift, ()):
            for clash in sorted(clashes, key=lambda clash: clash.index):
                blockers.setdefault(other_of(clash.finding) or clash.finding.rule, (shift, clash))
            shift += way * max(clash.to_clear(way) for clash in clashes)
            if abs(shift) > self.limits.window or isinstance(moved := self._moved(shift, ()), str):
                limit = moved if abs(shift) <= self.limits.window and isinstance(moved, str) else ""
                break
        else:
            return shift, ""
        label = self.judge.rules.label
        named = [
            f"{k.finding.other_train or k.finding.other_uid or k.finding.problem} at {label(k.finding.location)} "
            f"({show_shift(at)})"
            for at, k in list(blockers.values())[:_BLOCKERS]
        ]
        more = f"; and {len(blockers) - _BLOCKERS} more" * (len(blockers) > _BLOCKERS)
        none = f"No {'later' if way > 0 else 'earlier'} path was found within {show_duration(self.limits.window)}."
        return 0, f"{none} In the way: {'; '.join(named)}{more}. {limit}".strip()

    def _with_holds(self, way: int, furthest: int) -> Path | None:
        """The nearest path found that adds time, if it is no further than the whole shift.

        Going later, each step clears the first clash by holding the train just before it. Going earlier is the mirror
        image: the last clash is cleared by bringing forward all that comes before a hold just after it.
        """
        # By how far it has moved in all, how far along it was clear, and how much of the move is a whole shift.
        queue: list[tuple[int, int, int, int, tuple[Hold, ...]]] = [(0, 0, 0, 0, ())]
        seen, trials = set(), 0
        while queue and trials < MAX_TRIALS:
            total, whole, _, _, holds = heapq.heappop(queue)
            shift = whole if way > 0 else -total
            if isinstance(self._moved(shift, holds), str):
                continue
            trials += (shift, holds) not in self._tried
            if not (clashes := self._clashes(shift, holds)):
                return self._path(shift, needed) if (needed := self._needed(shift, holds)) else None
            at = way * min(way * clash.index for clash in clashes)
            here = [clash for clash in clashes if clash.index == at]
            state = at, total, frozenset((k.finding.rule, other_of(k.finding), k.finding.actual_seconds) for k in here)
            step = max(clash.to_clear(way) for clash in here)
            if state in seen or total + step > furthest:
                continue
            seen.add(state)
            heapq.heappush(queue, (total + step, whole + step, -way * at, len(holds), holds))
            if total - whole + step <= self.limits.most_added:
                for index, kind in self._places_to_hold(at, way, any(clash.finding.to for clash in here)):
                    more = with_hold(holds, Hold(index, kind, step))
                    heapq.heappush(queue, (total + step, whole, -way * at, len(more), more))
        return None

    def _needed(self, shift: int, holds: tuple[Hold, ...]) -> tuple[Hold, ...]:
        """Without any that only slow the train down."""
        for hold in reversed(holds):
            if not self._clashes(shift, fewer := tuple(other for other in holds if other != hold)):
                holds = fewer
        return holds

    def _places_to_hold(self, at: int, way: int, on_a_leg: bool) -> Iterator[tuple[int, str]]:
        last = len(self.train.points) - 1
        calls = [index for index in range(1, last) if self.train.points[index].stops]
        nearest = [index for index in calls if index <= at][-2:] if way > 0 else [k for k in calls if k >= at][:2]
        yield from ((index, DWELL) for index in nearest)
        legs = {at - 1, at - 1 + on_a_leg} if way > 0 else {at, at + on_a_leg}
        yield from ((index, PATHING) for index in sorted(legs) if 0 <= index < last)
