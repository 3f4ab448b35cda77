"""Looks for the nearest clear paths, earlier and later, for the trains of a request that are in conflict.

It takes the nearest path that is not known to clash, checks it, rules out all that share its clashes, and repeats.
docs/paths-and-graphs.md states which paths it covers.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, partial, reduce
from typing import NamedTuple

from planning.checks.findings import NEAR_SECONDS, Finding, Report
from planning.checks.schedules import check_schedules
from planning.dates.running_dates import Dates
from planning.drafting.timing_a_train import shifted
from planning.durations import HALF_MINUTE
from planning.errors import InputError
from planning.pathing.course import OutOfSteps, Trial
from planning.pathing.directions import EARLIER, LATER, Direction, Met, trains_in_the_way
from planning.pathing.judging import Clash, Judge, Neighbourhood, errors_in
from planning.pathing.mending import mended
from planning.pathing.obstacles import OF_A_PLATFORM, is_between_trains
from planning.pathing.paths import Path, WayOut, with_hold
from planning.pathing.restricted import is_restricted
from planning.pathing.space import Space, places_to_hold
from planning.pathing.tracks import routings_of
from planning.phrases import counted
from planning.possessions import Possession
from planning.rules import Rules
from planning.trains.schedule import Schedule, places_of
from planning.trains.slot_changes import ADD, AMEND, REMOVE, SlotChange, without

# The budget of one search, earlier or later: how many paths it checks, and how many steps it takes between them.
MAX_TRIALS = 600
MAX_STEPS = 1_500_000
_FAULTS_NAMED = 3


@dataclass(frozen=True)
class Limits:
    """No time moves by more than `window` seconds, and no journey gains more than `most_added`."""

    window: int = 30 * 60
    most_added: int = 10 * 60
    not_before: datetime | None = None
    # A margin that is not known is a possible conflict if another train is nearer than this.
    near_seconds: int = NEAR_SECONDS


def ways_out(
    changes: Sequence[SlotChange],
    indexes: Sequence[int],
    timetable: Sequence[Schedule],
    rules: Rules,
    limits: Limits,
    progress: Callable[[int], None] = lambda index: None,
    held: Report | None = None,
    possessions: Sequence[Possession] = (),
) -> list[WayOut]:
    """For the changes at these indexes. Each path is clear of the other trains, their paths, and the `possessions`.

    `timetable` also shows which platforms and lines can be used. `held` is what the checks find in the slots being
    amended, which by default are looked for in `timetable`.
    """
    places = places_of(changes[index].schedule for index in indexes)
    replaced = [replace(change, action=REMOVE) for change in changes if change.schedule.uid]
    neighbourhood = Neighbourhood(without(timetable, replaced), places)
    found: list[WayOut] = []
    for index in indexes:
        progress(index)
        change = changes[index]
        others = [other.schedule for other in changes if other is not change and other.action != REMOVE]
        offered = [path.schedule for way in found for path in way.paths]
        judge = partial(
            Judge,
            rules=rules,
            timetable=neighbourhood,
            others=others,
            offered=offered,
            asked=change.schedule,
            near_seconds=limits.near_seconds,
            possessions=possessions,
        )
        in_the_slot = held or _as_it_stands(change, timetable, rules, limits)
        way = _Search(change, judge(held=in_the_slot), limits, timetable).way_out(index)
        if in_the_slot and not (way.paths or way.blocked):
            # Its only faults are those that its slot already has, so look for a path without those.
            way = _Search(change, judge(held=None), limits, timetable).way_out(index)
        found.append(way)
    return found


def in_error(changes: Sequence[SlotChange], findings: Sequence[Finding]) -> list[int]:
    """The indexes of the trains that these errors are on, and then of those that they are with."""
    return _trains_of(changes, errors_in(findings))


def in_need_of_a_path(changes: Sequence[SlotChange], findings: Sequence[Finding]) -> list[int]:
    """Those in error, and then those with a possible conflict. `findings` may include a report's risks."""
    in_the_way = [found for found in findings if is_between_trains(found) or is_restricted(found)]
    possible = [found for found in in_the_way if not (found.existing or found.waived)]
    return list(dict.fromkeys((*in_error(changes, findings), *_trains_of(changes, possible))))


def _trains_of(changes: Sequence[SlotChange], findings: Sequence[Finding]) -> list[int]:
    by_uid: dict[str | None, list[int]] = {}
    for index, change in enumerate(changes):
        if change.action != REMOVE:
            by_uid.setdefault(change.schedule.uid, []).append(index)

    def running(uid: str | None, dates: Dates) -> list[int]:
        return [index for index in by_uid.get(uid, ()) if changes[index].schedule.dates & dates]

    own = {index for finding in findings for index in running(finding.uid or "", finding.dates)}
    met = {index for finding in findings for index in running(finding.other_uid, finding.dates)}
    return [*sorted(own), *sorted(met - own)]


def _as_it_stands(change: SlotChange, timetable: Sequence[Schedule], rules: Rules, limits: Limits) -> Report | None:
    train = change.schedule
    slots = [slot for slot in timetable if slot.uid == train.uid and slot.dates & train.dates]
    if change.action != AMEND or not slots:
        return None
    return check_schedules(slots, rules, timetable, near_seconds=limits.near_seconds)


class _Ends(NamedTuple):
    """A departure and an amount of time to add on the way. They sort into the order in which they are tried."""

    distance: int
    tie_break: int
    added: int
    shift: int


class _Search:
    def __init__(self, change: SlotChange, judge: Judge, limits: Limits, timetable: Sequence[Schedule]) -> None:
        self.change = change
        self.judge = judge
        self.rules = judge.rules
        self.limits = limits
        self.base = mended(change.schedule, judge.alone(change.schedule), self.rules)
        self.train = self.base.schedule
        routings = routings_of(self.train, self.rules, timetable)
        self.any_tracks = Space(self.train, routings, places_to_hold(self.train, self.rules), limits.window)
        self.own_tracks = self.any_tracks.on_own_tracks()
        self._tried: dict[Trial, list[Clash]] = {}
        self._why_not = cache(self._cannot_move)

    def way_out(self, index: int) -> WayOut:
        if faults := self._faults():
            reasons = [f"No retiming can cure this: {fault.message}" for fault in faults[:_FAULTS_NAMED]]
            if len(faults) > _FAULTS_NAMED:
                reasons.append(f"And {counted(len(faults) - _FAULTS_NAMED, 'more fault')}.")
            return WayOut(index, (), tuple(reasons))
        as_asked = self.any_tracks.shifted(0)
        if not self._clashes(as_asked):
            is_mended = self.train != self.change.schedule
            return WayOut(index, (self._path(as_asked),) if is_mended else (), ())

        directions = [self._whole_shift(way) for way in (LATER, EARLIER)]
        for direction in directions:
            self._improve(direction, self.own_tracks)
        if any(len(choices) > 1 for choices in self.any_tracks.routings):
            for direction in directions:
                self._improve(direction, self.any_tracks)

        found = [path for direction in directions for path in direction.paths]
        # If the times can stay as they are, other times on other tracks are of no use.
        can_keep_times = any(path.shift == 0 and path.holds == self.base.holds for path in found)
        paths = [path for path in found if not (can_keep_times and path.switches and path.shift)]
        stuck = [direction for direction in directions if not direction.paths]
        return WayOut(
            index=index,
            paths=tuple(sorted(paths, key=lambda path: (path.distance, len(path.switches)))),
            blocked=tuple(direction.why_no_path(self.limits.window, self.rules) for direction in stuck),
            in_the_way=tuple(trains_in_the_way(stuck)),
            cut_short=any(direction.cut_short for direction in directions),
        )

    def _faults(self) -> list[Finding]:
        """The errors that it has with no other train about, wherever it is put and whatever platform it is given."""
        flexible = {
            point.location
            for point, choices in zip(self.train.points, self.any_tracks.routings, strict=True)
            if len({routing.platform for routing in choices}) > 1
        }
        errors = errors_in(self.judge.alone(self.train))
        faults = [error for error in errors if error.rule not in OF_A_PLATFORM or error.location not in flexible]
        for shift in (HALF_MINUTE, -HALF_MINUTE, self.limits.window, -self.limits.window):
            if faults and not self._why_not(shift):
                still = {
                    (error.rule, error.location) for error in errors_in(self.judge.alone(shifted(self.train, shift)))
                }
                faults = [fault for fault in faults if (fault.rule, fault.location) in still]
        return faults

    def _cannot_move(self, shift: int) -> str:
        """Why the train cannot leave this much later, or nothing if it can."""
        try:
            moved = shifted(replace(self.train, points=self.train.points[:1]), shift)
        except InputError as error:
            return str(error)
        if moved.runs_from != self.train.runs_from and (self.change.action != ADD or moved.associations):
            return f"{moved.train} cannot be moved across midnight, which would change the dates of its slot."
        start = self.limits.not_before
        if start and replace(self.change, schedule=moved).first_departure() <= start:
            return f"{moved.train} would have to leave at a time that has passed."
        return ""

    def _clashes(self, trial: Trial) -> list[Clash]:
        """With none, it has passed the full check. Otherwise no trial that shares one of them is made again."""
        if trial not in self._tried:
            schedule = self.any_tracks.path(trial).schedule
            clashes = self._tried[trial] = self.judge.clashes(schedule) or self.judge.clashes_in_full(schedule)
            for clash in clashes:
                pattern = self.any_tracks.pattern(trial, clash.extent)
                self.any_tracks.course.rule_out(pattern)
                self.own_tracks.course.rule_out(pattern)
        return self._tried[trial]

    def _path(self, trial: Trial) -> Path:
        path = self.any_tracks.path(trial)
        doubts = [*self.judge.new_warnings(path.schedule), *self.judge.not_checked(path.schedule)]
        warnings = {finding.problem: finding.message for finding in doubts}
        return replace(
            path,
            holds=reduce(with_hold, self.base.holds, path.holds),
            lengthened=self.base.lengthened,
            to_booked_times=self.base.to_booked_times,
            warnings=tuple(warnings.values()),
        )

    def _whole_shift(self, way: int) -> Direction:
        """The least shift this way that is clear, and what each smaller one ran into."""
        direction = Direction(way, paths=[], blockers=[])
        shift = 0
        while abs(shift) <= self.limits.window:
            if shift and (why_not := self._why_not(shift)):
                direction.limit = why_not
                shift += way * HALF_MINUTE
                continue
            trial = self.any_tracks.shifted(shift)
            if not (clashes := self._clashes(trial)):
                direction.paths.append(self._path(trial))
                break
            longest = min(clashes, key=lambda clash: (-clash.to_clear(way), clash.index))
            direction.blockers.append(Met(shift, longest))
            shift += way * longest.to_clear(way)
        return direction

    def _improve(self, direction: Direction, space: Space) -> None:
        """Adds the nearest path in this space, if it betters those already found."""
        direction.cut_short = False
        space.course.steps_left = MAX_STEPS
        last_trial = len(self._tried) + MAX_TRIALS
        try:
            for shift, arrival in self._ends_to_try(direction, on_own_tracks=space is self.own_tracks):
                while trial := space.course.first(shift // HALF_MINUTE, arrival // HALF_MINUTE):
                    if len(self._tried) >= last_trial:
                        raise OutOfSteps
                    if not (clashes := self._clashes(trial)):
                        direction.paths.append(self._smoothest(trial))
                        return
                    direction.blockers += [Met(shift, clash) for clash in clashes]
        except OutOfSteps:
            direction.cut_short = True

    def _ends_to_try(self, direction: Direction, on_own_tracks: bool) -> Iterator[tuple[int, int]]:
        """How much later it may leave and arrive, nearest first, for as long as that could better the paths found.

        Where two are as near, a train on its own tracks first tries the one that leaves nearer to time, and a train on
        other tracks the one with less time added. Other tracks are worth offering only for a path that is nearer.
        """
        window = self.limits.window
        mending = self.base.arrival_shift
        nearest_found = min((path.furthest_move for path in direction.paths), default=window + mending + HALF_MINUTE)
        shifts = range(0, window + 1, HALF_MINUTE) if direction.way == LATER else range(-window, 0, HALF_MINUTE)
        ends = sorted(
            _Ends(
                distance=max(abs(shift), abs(shift + added + mending)),
                tie_break=abs(shift) if on_own_tracks else added,
                added=added,
                shift=shift,
            )
            for shift in shifts
            for added in range(0, min(self.limits.most_added, window - shift) + 1, HALF_MINUTE)
        )
        for distance, _, added, shift in ends:
            if distance > nearest_found or (distance == nearest_found and not on_own_tracks):
                return
            candidate = Path(self.train, shift, lengthened=added + mending)
            is_no_better = abs(shift) >= nearest_found or any(path.is_as_good_as(candidate) for path in direction.paths)
            if not (is_no_better or self._why_not(shift)):
                yield shift, shift + added

    def _smoothest(self, trial: Trial) -> Path:
        """Long pathing time draws warnings that the same wait at a stop may not."""
        path = self._path(trial)
        if path.warnings and not self._clashes(at_stops := self.any_tracks.waiting_at_stops(trial)):
            return min(path, self._path(at_stops), key=lambda each: len(each.warnings))
        return path
