"""Changes to a train's timing points after which the later times follow."""

from dataclasses import replace

from planning.drafting.leg_times import LegTime, time_for
from planning.drafting.timing_a_train import retimed
from planning.rules import Rules
from planning.rules.leg_srts import legs_of
from planning.trains.schedule import Schedule, TimingPoint

Points = tuple[TimingPoint, ...]


def with_point(train: Schedule, index: int, point: TimingPoint) -> Schedule:
    return replace(train, points=(*train.points[:index], point, *train.points[index + 1 :]))


def later_from(train: Schedule, index: int, seconds: int) -> Schedule:
    """It reaches this point, and every one after it, that much later."""
    if not seconds:
        return train
    moved = (retimed(point, seconds) for point in train.points[index:])
    return replace(train, points=(*train.points[:index], *moved))


def with_more_dwell(train: Schedule, index: int, seconds: int) -> Schedule:
    longer = retimed(train.points[index], 0, more_dwell=seconds)
    return later_from(with_point(train, index, longer), index + 1, seconds)


def with_allowance(train: Schedule, index: int, name: str, seconds: int) -> Schedule:
    """On the leg that starts at this point."""
    point = train.points[index]
    changed = with_point(train, index, replace(point, **{name: seconds}))  # type: ignore[arg-type]
    return later_from(changed, index + 1, seconds - getattr(point, name))


def running_time(train: Schedule, index: int) -> int:
    """Of the leg that starts at this point, net of allowances."""
    start = train.points[index]
    return train.points[index + 1].reached - start.left - start.allowances


def leg_times(train: Schedule, rules: Rules) -> list[LegTime | None]:
    """What each leg would be given, whatever it has."""
    dates = train.dates
    return [time_for(rules, leg, dates) for _, _, leg in legs_of(train)]


def with_legs_timed(train: Schedule, rules: Rules, legs: range) -> Schedule:
    """These legs take their SRT or booked time, and keep their allowances. One that has neither stays as it is."""
    dates = train.dates
    points = [train.points[0]]
    delay = 0
    for index, (_, end, leg) in enumerate(legs_of(train)):
        if index in legs and (time := time_for(rules, leg, dates)):
            delay += time.seconds - running_time(train, index)
        points.append(retimed(end, delay) if delay else end)
    return replace(train, points=tuple(points))


def as_stop(point: TimingPoint, activities: str, dwell: int = 0) -> TimingPoint:
    return replace(point, arrive=point.reached, depart=point.reached + dwell, passing=None, activities=activities)


def as_pass(point: TimingPoint) -> TimingPoint:
    return replace(
        point,
        arrive=None,
        depart=None,
        passing=point.reached,
        activities="",
        public_arrive=None,
        public_depart=None,
    )


def as_origin(point: TimingPoint) -> TimingPoint:
    if point.arrive is None and point.passing is None:
        return point
    return replace(point, arrive=None, depart=point.left, passing=None, activities="TB", path="", public_arrive=None)


def as_destination(point: TimingPoint) -> TimingPoint:
    if point.depart is None and point.passing is None:
        return point
    return replace(
        point,
        arrive=point.reached,
        depart=None,
        passing=None,
        activities="TF",
        line="",
        engineering=0,
        pathing=0,
        performance=0,
        adjustment=0,
        public_depart=None,
    )
