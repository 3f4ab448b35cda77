"""Looks for the nearest compliant paths, earlier and later, for the trains of a request that have errors."""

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
MAX_TRIALS = 100
# A trial counts once for each so many of its errors: it takes that much longer, and is further from a cure.
_ERRORS_A_TRIAL = 3
# How many holds in a row may bring the train no nearer to being clear, as when it waits to be overtaken.
_PATIENCE = 2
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
        self.lengthened = self._trials = self._last_trial = 0
        self._tried: dict[tuple[int, tuple[Hold, ...]], list[Clash]] = {}

    def way_out(self, index: int) -> WayOut:
        if faults := self._faults():
            self.train = stretched(self.train, self.judge.rules)
            self.lengthened = self.train.points[-1].reached - self.change.schedule.points[-1].reached
            if faults := self._faults() if self.lengthened else faults:
                more = [f"And {counted(len(faults) - 3, 'more fault')}."] * (len(faults) > 3)
                return WayOut(index, (), (*(f"No retiming can cure this: {k.message}" for k in faults[:3]), *more))
        if not self._sure_clashes(0, ()):
            return WayOut(index, (self._path(0, ()),) * bool(self.lengthened), ())
        whole = {way: self._whole_shift(way) for way in (1, -1)}
        paths, blocked = [self._path(shift, ()) for shift, _ in whole.values() if shift], []
        for way, (shift, why) in whole.items():
            with_holds = self._with_holds(way, abs(shift) or self.limits.window, paths)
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
            found = self._tried[shift, holds] = self.judge.clashes(flexed(self.train, shift, holds))
            self._trials += max(len(found) // _ERRORS_A_TRIAL, 1)
        return self._tried[shift, holds]

    def _sure_clashes(self, shift: int, holds: tuple[Hold, ...]) -> list[Clash]:
        """With none, it has passed the full check."""
        if not self._clashes(shift, holds):
            self._tried[shift, holds] = self.judge.clashes_in_full(flexed(self.train, shift, holds))
        return self._tried[shift, holds]

    def _path(self, shift: int, holds: tuple[Hold, ...]) -> Path:
        train = flexed(self.train, shift, holds)
        doubts = {k.problem: k.message for k in reversed(self.judge.in_full(train)) if k.other_train is not None}
        return Path(train, shift, holds, self.lengthened, tuple(reversed(doubts.values())))

    def _whole_shift(self, way: int) -> tuple[int, str]:
        """The least shift this way that is clear. If there is none, 0 and what is in the way."""
        shift, limit = 0, ""
        blockers: dict[str, tuple[int, Clash]] = {}
        while clashes := self._sure_clashes(shift, ()):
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
            f"{show_shift(at)}, {k.finding.other_train or k.finding.other_uid or k.finding.problem} "
            f"at {label(k.finding.location)}"
            for at, k in list(blockers.values())[:_BLOCKERS]
        ]
        more = f"; and {len(blockers) - _BLOCKERS} more" * (len(blockers) > _BLOCKERS)
        none = f"No {'later' if way > 0 else 'earlier'} path was found within {show_duration(self.limits.window)}."
        return 0, f"{none} In the way: {'; '.join(named)}{more}. {limit}".strip()

    def _with_holds(self, way: int, furthest: int, found: Sequence[Path]) -> Path | None:
        """Tries each departure time this way in turn, for a path with added time that betters those already found."""
        shift, self._last_trial = min(way, 0) * HALF_MINUTE, self._trials + MAX_TRIALS
        while abs(shift) < furthest and self._trials < self._last_trial:
            if isinstance(self._moved(shift, ()), str):
                break
            at_origin = [k.to_clear(way) for k in self._clashes(shift, ()) if k.index == 0 and not k.finding.to]
            if not at_origin and (holds := self._holds_for(shift, min(self.limits.most_added, furthest - shift))):
                path = Path(self.train, shift, holds, self.lengthened)
                if not any(other.is_as_good_as(path) for other in found) and not self._sure_clashes(shift, holds):
                    return self._path(shift, holds)
            shift += way * max(at_origin, default=HALF_MINUTE)
        return None

    def _holds_for(self, shift: int, most: int) -> tuple[Hold, ...]:
        """Works along the journey, holding the train just before its first clash, until it is clear or is stuck."""
        holds: tuple[Hold, ...] = ()
        best, stalled = self._progress(shift, holds), 0
        while clashes := self._clashes(shift, holds):
            at = min(clash.index for clash in clashes)
            here = [clash for clash in clashes if clash.index == at]
            step = max(clash.later for clash in here)
            is_spent = stalled > _PATIENCE or self._trials >= self._last_trial
            if is_spent or sum(hold.seconds for hold in holds) + step > most:
                return ()
            options = []
            for index, kind in self._places_to_hold(at, any(clash.finding.to for clash in here)):
                options.append(with_hold(holds, Hold(index, kind, step)))
                if self._progress(shift, options[-1])[0] > at:
                    break
            if not options:
                return ()
            holds = max(options, key=lambda option: self._progress(shift, option))
            progress = self._progress(shift, holds)
            best, stalled = max(best, progress), 0 if progress > best else stalled + 1
        for hold in holds:  # a later hold may have done the work of an earlier one
            if not self._clashes(shift, fewer := tuple(other for other in holds if other != hold)):
                holds = fewer
        return holds

    def _progress(self, shift: int, holds: tuple[Hold, ...]) -> tuple[int, int]:
        """How far along the journey it is clear, and then how nearly it is clear there."""
        clashes = self._clashes(shift, holds)
        at = min((clash.index for clash in clashes), default=len(self.train.points))
        findings = [clash.finding for clash in clashes if clash.index == at]
        return at, -sum((k.required_seconds or 0) - (k.actual_seconds or 0) for k in findings)

    def _places_to_hold(self, at: int, on_a_leg: bool) -> Iterator[tuple[int, str]]:
        """A longer dwell there, pathing on the way there, or a longer dwell at the call before."""
        last = len(self.train.points) - 1
        calls = [index for index in range(1, min(at + 1, last)) if self.train.points[index].stops]
        yield from ((index, DWELL) for index in calls[-1:] if index == at)
        yield from ((index, PATHING) for index in range(max(at - 1, 0), min(at + on_a_leg, last)))
        yield from [(index, DWELL) for index in calls if index < at][-1:]
