"""Every way to run a train within the limits, less those that are known to clash. It knows nothing of the rules.

A trial is a value at each step of the journey: a delay in half minutes at an arrival or a departure, and a choice of
tracks at each place. The walk is depth first, and remembers how late each dead end showed that the train must finish.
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
    """The patterns that concern one step. Each pattern is a bit."""

    starting: int = 0
    ending: int = 0
    concerned: int = 0
    by_value: dict[int, int] = field(default_factory=dict)

    def carry(self, matching: int, value: int) -> int | None:
        """The patterns that the trial still matches with this value here, or None if it completes one."""
        matching |= self.starting
        matching ^= matching & self.concerned & ~self.by_value.get(value, 0)
        return None if matching & self.ending else matching


class Course:
    def __init__(self, steps: Sequence[Time | Junction]) -> None:
        self.steps = steps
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
        if self._walk(0, start, 0, 0, latest) > latest:
            return None
        return tuple(self._values)

    def _walk(self, number: int, delay: int, line: int, matching: int, latest: int) -> int:
        """The delay at the end, if there is a way there by `latest`. Otherwise a delay that none can better."""
        if number == len(self.steps):
            return delay
        bounds = self._bounds
        if (bound := bounds.get((number, delay, line, matching), delay)) > latest:
            return bound
        self.steps_left -= 1
        if self.steps_left < 0:
            raise OutOfSteps
        step = self.steps[number]
        watch = self._watches[number]
        bound = NEVER

        if isinstance(step, Junction):
            for choice, (line_in, line_out) in enumerate(step.lines):
                if line_in == line and (carried := watch.carry(matching, choice)) is not None:
                    self._values[number] = choice
                    if (end := self._walk(number + 1, delay, line_out, carried, latest)) <= latest:
                        return end
                    bound = min(bound, end)
            bounds[number, delay, line, matching] = bound
            return bound

        ends: list[int] = []
        for later in range(delay, latest + 1):
            carried = watch.carry(matching, later)
            self._values[number] = later
            if (end := NEVER if carried is None else self._walk(number + 1, later, line, carried, latest)) <= latest:
                return end
            ends.append(end)
            if not step.may_wait:
                break
            if (waiting := bounds.get((number, later + 1, line, matching), later + 1)) > latest:
                bound = waiting
                break
        for waited in reversed(range(len(ends))):
            bound = min(bound, ends[waited])
            bounds[number, delay + waited, line, matching] = bound
        return bound
