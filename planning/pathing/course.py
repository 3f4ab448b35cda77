"""Every way to run a train within the limits, less those that are known to clash. It knows nothing of the rules.

A journey is a series of steps. At a `Time` step, which is an arrival or a departure, the train has a delay in half
minutes. At a `Junction` step it has a choice of tracks. A trial is one value for each step, and a pattern describes
the trials that share a clash.

The walk through the steps is depth first, and carries the patterns that the trial matches so far. At each dead end it
remembers the least delay with which the train could finish from there, so that no later walk repeats the work.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

# Later than any limit.
NEVER = 1 << 30

Trial = tuple[int, ...]
# For some of the steps, by number, the values that together give a clash.
Pattern = Mapping[int, Collection[int]]


class OutOfSteps(Exception):
    pass


@dataclass(frozen=True)
class Time:
    """The train is as late here as at the step before, or later if it `may_wait`."""

    may_wait: bool


@dataclass(frozen=True)
class Junction:
    """For each choice of tracks, in order of preference, the lines by which it comes and goes, as numbers."""

    lines: Sequence[tuple[int, int]]


@dataclass(slots=True)
class _Watch:
    """The patterns that concern one step. Each pattern has one bit, so each of these numbers is a set of patterns."""

    # Those whose first step this is, those whose last step it is, and all that name it.
    starting: int = 0
    ending: int = 0
    concerned: int = 0
    # For each value, those that it matches.
    by_value: dict[int, int] = field(default_factory=dict)

    def carry(self, matching: int, value: int) -> int | None:
        """The patterns that the trial still matches with this value here, or None if it completes one."""
        broken = self.concerned & ~self.by_value.get(value, 0)
        matching = (matching | self.starting) & ~broken
        return None if matching & self.ending else matching


class Course:
    def __init__(self, steps: Sequence[Time | Junction]) -> None:
        self.steps = steps
        # The budget of the walk, which the caller sets.
        self.steps_left = 0
        self._watches = [_Watch() for _ in steps]
        self._patterns = 0
        # By step, delay, line and patterns matched so far: the delay at the end can be no less than this.
        self._bounds: dict[tuple[int, int, int, int], int] = {}
        self._values = [0] * len(steps)

    def rule_out(self, pattern: Pattern) -> None:
        bit = 1 << self._patterns
        self._patterns += 1
        self._watches[min(pattern)].starting |= bit
        self._watches[max(pattern)].ending |= bit
        for step, values in pattern.items():
            watch = self._watches[step]
            watch.concerned |= bit
            for value in values:
                watch.by_value[value] = watch.by_value.get(value, 0) | bit

    def first(self, start: int, latest: int) -> Trial | None:
        """Of the trials that start with this delay and end no later than `latest`, the one that changes last."""
        if self._walk(0, delay=start, line=0, matching=0, latest=latest) > latest:
            return None
        return tuple(self._values)

    def _walk(self, number: int, delay: int, line: int, matching: int, latest: int) -> int:
        """Goes on from the step with this number, and leaves the trial in `_values` if it ends by `latest`.

        Returns that trial's delay at the end. If there is no such trial, it returns a delay that none can better.
        """
        if number == len(self.steps):
            return delay
        bounds = self._bounds
        bound = bounds.get((number, delay, line, matching), delay)
        if bound > latest:
            return bound
        self.steps_left -= 1
        if self.steps_left < 0:
            raise OutOfSteps
        step = self.steps[number]
        watch = self._watches[number]
        bound = NEVER

        if isinstance(step, Junction):
            for choice, (line_in, line_out) in enumerate(step.lines):
                carried = watch.carry(matching, choice) if line_in == line else None
                if carried is None:
                    continue
                self._values[number] = choice
                end = self._walk(number + 1, delay, line=line_out, matching=carried, latest=latest)
                if end <= latest:
                    return end
                bound = min(bound, end)
            bounds[number, delay, line, matching] = bound
            return bound

        # The bound that was found for waiting no half minutes here, then one, and so on.
        ends: list[int] = []
        for later in range(delay, latest + 1):
            carried = watch.carry(matching, later)
            self._values[number] = later
            end = NEVER if carried is None else self._walk(number + 1, later, line, matching=carried, latest=latest)
            if end <= latest:
                return end
            ends.append(end)
            if not step.may_wait:
                break
            bound_if_waiting_longer = bounds.get((number, later + 1, line, matching), later + 1)
            if bound_if_waiting_longer > latest:
                bound = bound_if_waiting_longer
                break
        # A train that comes here with any of those delays can do no better than by that wait or a longer one.
        for waited in reversed(range(len(ends))):
            bound = min(bound, ends[waited])
            bounds[number, delay + waited, line, matching] = bound
        return bound
