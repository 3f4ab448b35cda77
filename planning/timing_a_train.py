"""Works out a train's times from the SRTs."""

from collections.abc import Sequence

from planning.errors import InputError
from planning.rules import PATTERNS, Rules
from planning.schedule import TimingPoint


def time_train(
    rules: Rules, places: Sequence[str], calls: set[str], departs: int, timing_load: str, dwell: int
) -> tuple[TimingPoint, ...]:
    """Runs through `places` at the SRTs, standing for `dwell` seconds at each of `calls` on the way."""
    stops = [place in calls for place in places]
    points, clock = [], departs
    for index, place in enumerate(places):
        if index:
            clock += _srt(rules, places[index - 1], place, stops[index - 1], stops[index])
        if not stops[index]:
            points.append(TimingPoint(place, passing=clock, timing_load=timing_load))
            continue
        arrive, is_last = clock if index else None, index == len(places) - 1
        clock += dwell if index else 0
        points.append(TimingPoint(place, arrive, None if is_last else clock, timing_load=timing_load))
    return tuple(points)


def _srt(rules: Rules, origin: str, destination: str, starts: bool, stops: bool) -> int:
    pattern = f"{'PS'[starts]}-{'PS'[stops]}"
    values = [link.seconds[pattern] for link in rules.links_between(origin, destination) if pattern in link.seconds]
    if not values:
        raise InputError(
            f"There is no {PATTERNS[pattern]} SRT from {rules.label(origin)} to {rules.label(destination)}."
        )
    return max(values)
