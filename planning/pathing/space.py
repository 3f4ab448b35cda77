"""The paths that a search may offer for one train, as a `Course`, and the schedule that each trial stands for."""

from collections.abc import Collection, Iterable, Sequence
from copy import copy

from planning.checks.one_train import pathing
from planning.checks.schedules import check_schedules
from planning.durations import HALF_MINUTE
from planning.pathing.course import Course, Junction, Pattern, Time, Trial
from planning.pathing.extent import LEFT, LINE_IN, LINE_OUT, PLATFORM, REACHED, Extent
from planning.pathing.paths import DWELL, PATHING, Hold, Path, flexed
from planning.pathing.tracks import Line, Routing, rerouted, switches_of
from planning.rules import Rules
from planning.trains.schedule import Schedule


def places_to_hold(train: Schedule, rules: Rules) -> set[tuple[int, str]]:
    """Each stop on the way, and each leg on which the rules neither bar pathing time nor advise against it."""
    last = len(train.points) - 1
    legs = {(index, PATHING) for index in range(last)}
    stops = {(index, DWELL) for index in range(1, last) if train.points[index].stops}
    padded = flexed(train, 0, [Hold(index, kind, HALF_MINUTE) for index, kind in legs])
    places = [point.location for point in train.points]
    for finding in check_schedules([padded], rules, checks=pathing.CHECKS).findings:
        if finding.rule == "barred_allowance":
            for start in (index for index, place in enumerate(places) if place == finding.location):
                end = next((index for index in range(start + 1, last + 1) if places[index] == finding.to), start)
                legs -= {(index, PATHING) for index in range(start, end)}
    return legs | stops


class Space:
    """`routings` are those allowed at each timing point, with the train's own first. No time moves beyond `window`."""

    def __init__(
        self, train: Schedule, routings: Sequence[Sequence[Routing]], holds: Collection[tuple[int, str]], window: int
    ) -> None:
        self.train = train
        self.routings = routings
        self.most_half_minutes = window // HALF_MINUTE
        self._own = [choices[0] for choices in routings]
        # The number of the step for each point's arrival and departure, and for its choice of tracks if it has one.
        self._step_of: dict[tuple[int, str], int] = {}
        self._junction_of: dict[int, int] = {}
        steps: list[Time | Junction] = []
        for index, choices in enumerate(routings):
            # Where it cannot wait, a time is the same step as the one before.
            if index == 0 or (index - 1, PATHING) in holds:
                steps.append(Time(may_wait=index > 0))
                latest_time = len(steps) - 1
            self._step_of[index, REACHED] = latest_time
            if len(choices) > 1:
                self._junction_of[index] = len(steps)
                steps.append(self._junction(index))
            if (index, DWELL) in holds:
                steps.append(Time(may_wait=True))
                latest_time = len(steps) - 1
            self._step_of[index, LEFT] = latest_time
        self.course = Course(steps)

    def path(self, trial: Trial) -> Path:
        holds = []
        for index in range(len(self.routings) - 1):
            reached = trial[self._step_of[index, REACHED]]
            left = trial[self._step_of[index, LEFT]]
            onward = trial[self._step_of[index + 1, REACHED]]
            if left > reached:
                holds.append(Hold(index, DWELL, (left - reached) * HALF_MINUTE))
            if onward > left:
                holds.append(Hold(index, PATHING, (onward - left) * HALF_MINUTE))
        routings = self._routings_in(trial)
        shift = trial[0] * HALF_MINUTE
        schedule = flexed(rerouted(self.train, routings, self._own), shift, holds)
        return Path(schedule, shift, tuple(holds), switches=switches_of(routings, self._own))

    def shifted(self, seconds: int) -> Trial:
        """The whole train moved, on its own tracks."""
        return tuple(seconds // HALF_MINUTE if isinstance(step, Time) else 0 for step in self.course.steps)

    def waiting_at_stops(self, trial: Trial) -> Trial:
        """With each leg's pathing time moved back to the stop before it, if there is one."""
        values = list(trial)
        for index in reversed(range(len(self.routings) - 1)):
            onward = self._step_of[index + 1, REACHED]
            if any(point.stops for point in self.train.points[1 : index + 1]):
                values[self._step_of[index, LEFT]] = values[onward]
        return tuple(values)

    def pattern(self, trial: Trial, extent: Extent) -> Pattern:
        """The trials that have a clash which this one has."""
        pattern: dict[int, Collection[int]] = {}
        for event, (earlier, later) in extent.slack.items():
            step = self._step_of[event]
            first = max(trial[step] - earlier // HALF_MINUTE, -self.most_half_minutes)
            last = min(trial[step] + later // HALF_MINUTE, self.most_half_minutes)
            delays = range(first, last + 1)
            # Several times may share a step, and then each narrows it.
            pattern[step] = [delay for delay in delays if delay in pattern.get(step, delays)]
        for index, step in self._junction_of.items():
            if fixed := [track for track in (LINE_IN, PLATFORM, LINE_OUT) if (index, track) in extent.tracks]:
                seen = [[_part(routing, track) for track in fixed] for routing in self.routings[index]]
                pattern[step] = [choice for choice, parts in enumerate(seen) if parts == seen[trial[step]]]
        every_trial = {0: range(-self.most_half_minutes, self.most_half_minutes + 1)}
        return pattern or every_trial

    def on_own_tracks(self) -> "Space":
        """The same steps, so that what is learnt in one holds in the other."""
        space = copy(self)
        space.course = Course(
            [Junction(step.lines[:1]) if isinstance(step, Junction) else step for step in self.course.steps]
        )
        return space

    def _routings_in(self, trial: Trial) -> list[Routing]:
        routings = list(self._own)
        for index, step in self._junction_of.items():
            routings[index] = self.routings[index][trial[step]]
        return routings

    def _junction(self, index: int) -> Junction:
        """The train's own line is always number 0, which is what a place with no choice carries on."""
        arriving = _numbered(routing.line_out for routing in self.routings[index - 1]) if index else {Line(): 0}
        leaving = _numbered(routing.line_out for routing in self.routings[index])
        return Junction([(arriving[routing.line_in], leaving[routing.line_out]) for routing in self.routings[index]])


def _numbered(lines: Iterable[Line]) -> dict[Line, int]:
    return {line: number for number, line in enumerate(dict.fromkeys(lines))}


def _part(routing: Routing, track: str) -> object:
    """What the checks can see of one of a routing's tracks: the track at this end of the leg, and its code."""
    if track == PLATFORM:
        return routing.platform
    if track == LINE_IN:
        return routing.line_in.arrives_by, routing.line_in.path or routing.line_in.code
    return routing.line_out.leaves_by, routing.written
