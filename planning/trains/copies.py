"""A train that crosses networks is in each one's timetable, whole or cut to its part. These make the copies one."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import groupby
from typing import NamedTuple

from planning.dates.running_dates import Dates, Days
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint, nearest
from planning.trains.slot_changes import HIDDEN_OPERATOR

# Two timetables may differ this much about one train's time at a place.
_MOST_SECONDS_APART = 30 * 60
# The longest that a train can take between two parts of its journey, over a railway whose timetable is not loaded.
_LONGEST_GAP = 2 * 3600
_TIMES = ("arrive", "depart", "passing", "public_arrive", "public_depart")
_BEGINS_OR_FINISHES = ("TB", "TF")

# The codes of the networks that a place is on.
NetworksAt = Callable[[str], Collection[str]]


class _Part(NamedTuple):
    copy: Schedule
    points: tuple[TimingPoint, ...]


def on_dates(schedule: Schedule, dates: Dates) -> Schedule:
    """The same train, on those of its dates that are among these."""
    others = schedule.dates - dates
    return replace(schedule, except_on=schedule.except_on | others) if others else schedule


def cut_to(schedules: Iterable[Schedule], dates: Dates) -> list[Schedule]:
    return [on_dates(schedule, dates) for schedule in schedules if schedule.dates & dates]


def less(schedules: Iterable[Schedule], dates: Dates) -> list[Schedule]:
    return [on_dates(schedule, schedule.dates - dates) for schedule in schedules if schedule.dates - dates]


def dates_of(schedules: Iterable[Schedule]) -> Dates:
    return Dates.union(schedule.dates for schedule in schedules)


def may_share_an_operator(one: Schedule, other: Schedule) -> bool:
    return len({one.operator, other.operator} - {"", HIDDEN_OPERATOR}) < 2


def is_same_train(one: Schedule, other: Schedule) -> bool:
    """For two schedules of one uid in different timetables, where unrelated trains may share a uid."""
    if not may_share_an_operator(one, other):
        return False
    if one.train and one.train == other.train:
        return True
    times = {point.location: point.left for point in one.points}
    return any(
        abs(nearest(point.left, times[point.location]) - times[point.location]) <= _MOST_SECONDS_APART
        for point in other.points
        if point.location in times
    )


def shows(shown: Sequence[TimingPoint], wanted: Sequence[TimingPoint], *, is_cut: bool = False) -> bool:
    """Whether `shown` has the wanted times. It may have more places, and platforms and lines that were not given.

    With `is_cut`, `wanted` is part of a journey, so only the time that it leaves its first place counts, and the time
    that it reaches its last.
    """

    def matches(point: TimingPoint, other: TimingPoint) -> bool:
        is_start = is_cut and point is wanted[0]
        is_end = is_cut and point is wanted[-1]
        return (
            other.location == point.location
            and (is_start or other.reached == point.reached)
            and (is_end or (other.left == point.left and point.line in ("", other.line)))
            and point.platform in ("", other.platform)
        )

    # One iterator for all the wanted points, so that each is looked for after the one before it.
    rest = iter(shown)
    return all(any(matches(point, other) for other in rest) for point in wanted)


def parts_on(points: Sequence[TimingPoint], is_on: Callable[[str], bool]) -> list[tuple[TimingPoint, ...]]:
    """Each stretch of the journey, of a leg or more, whose places all pass the test."""
    stretches = [tuple(run) for is_inside, run in groupby(points, lambda point: is_on(point.location)) if is_inside]
    return [stretch for stretch in stretches if len(stretch) > 1]


def starts_a_day_later(part: Schedule, others: Iterable[Schedule]) -> bool:
    """A part that begins after midnight is dated the day after its train."""
    start = part.points[0]
    return any(
        other.points[0].location != start.location
        and other.points[0].left > part.points[-1].left
        and start.left + DAY_SECONDS <= other.points[-1].left + _LONGEST_GAP
        for other in others
    )


def aligned(part: Schedule, others: Iterable[Schedule]) -> Schedule:
    """Dated by the day on which its whole train starts."""
    if not starts_a_day_later(part, others):
        return part
    points = tuple(
        replace(point, **{name: time + DAY_SECONDS for name in _TIMES if (time := getattr(point, name)) is not None})
        for point in part.points
    )
    earlier = replace(
        part,
        runs_from=part.runs_from - timedelta(1),
        runs_to=part.runs_to - timedelta(1),
        days=Days(frozenset((day - 1) % 7 for day in part.days.weekdays)),
        except_on=Dates(),
        points=points,
    )
    return on_dates(earlier, part.dates.shifted(-1))


def joined(copies: Mapping[str, Sequence[Schedule]], networks_at: NetworksAt) -> list[Schedule]:
    """One schedule for each date, from each network's. Where they differ, each is believed about its own railway."""
    present = {network: schedules for network, schedules in copies.items() if schedules}
    if len(present) < 2:
        return [schedule for schedules in present.values() for schedule in schedules]
    return [on_dates(_whole(together, networks_at), dates) for dates, together in _by_date(present)]


def _by_date(copies: Mapping[str, Sequence[Schedule]]) -> list[tuple[Dates, dict[str, Schedule]]]:
    """The sets of dates on which the same copies hold."""
    groups: list[tuple[Dates, dict[str, Schedule]]] = [(Dates.union(map(dates_of, copies.values())), {})]
    for network, schedules in copies.items():
        for schedule in schedules:
            divided = []
            for dates, together in groups:
                divided.append((dates & schedule.dates, together | {network: schedule}))
                divided.append((dates - schedule.dates, together))
            groups = [(dates, together) for dates, together in divided if dates]
    return groups


def _whole(copies: Mapping[str, Schedule], networks_at: NetworksAt) -> Schedule:
    first = next(iter(copies.values()))
    if all(copy.points == first.points for copy in copies.values()):
        return first
    parts = sorted(_believed(copies, networks_at), key=lambda part: part.points[0].left)
    if not parts:
        return first
    points = parts[0].points
    for part in parts[1:]:
        points = _continued(points, part.points)
    links = dict.fromkeys(link for copy in copies.values() for link in copy.associations)
    return replace(parts[0].copy, points=points, associations=tuple(links))


def _believed(copies: Mapping[str, Schedule], networks_at: NetworksAt) -> Iterator[_Part]:
    """Each copy's parts on its own railway, and on any whose manager has no copy."""

    def own_parts(network: str) -> list[tuple[TimingPoint, ...]]:
        return parts_on(copies[network].points, lambda place: network in networks_at(place))

    speaking = {network for network in copies if own_parts(network)}

    def believed_parts(network: str) -> list[tuple[TimingPoint, ...]]:
        def is_believed(place: str) -> bool:
            owners = networks_at(place)
            return network in owners or not speaking.issuperset(owners)

        return parts_on(copies[network].points, is_believed)

    for network, copy in copies.items():
        for points in believed_parts(network):
            yield _Part(copy, points)


def _continued(journey: tuple[TimingPoint, ...], part: tuple[TimingPoint, ...]) -> tuple[TimingPoint, ...]:
    """The journey so far, and then what the part has beyond it."""
    end = journey[-1]
    places = [point.location for point in part]
    if end.location in places:
        index = places.index(end.location)
        beyond = part[index + 1 :]
        return (*journey[:-1], _running_through(end, part[index]), *beyond) if beyond else journey
    if set(places) <= {point.location for point in journey} and part[0].left < end.reached:
        return journey
    return (*journey[:-1], _running_through(end, end), _running_through(part[0], part[0]), *part[1:])


def _running_through(arriving: TimingPoint, leaving: TimingPoint) -> TimingPoint:
    """A part ends, and the next begins, at a place where the train itself does neither."""
    if leaving.passing is not None or None not in (leaving.arrive, leaving.depart):
        return leaving
    activities = " ".join(code for code in leaving.activities.split() if code not in _BEGINS_OR_FINISHES)
    if arriving.reached >= leaving.left:
        return replace(leaving, arrive=None, depart=None, passing=leaving.left, activities=activities)
    return replace(leaving, arrive=arriving.reached, depart=leaving.left, activities=activities)
