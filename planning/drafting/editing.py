"""Applies what a planner has changed in the grid. Change one time, and the later ones follow."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

from planning.drafting import journeys
from planning.drafting.defaults import next_headcode
from planning.drafting.like_trains import LikeTrains, traction_of, with_lines_stated
from planning.drafting.mending import Mender, fault_of
from planning.drafting.points import later_from, with_allowance, with_legs_timed, with_more_dwell, with_point
from planning.drafting.surroundings import Surroundings
from planning.drafting.timing_a_train import shifted
from planning.errors import InputError
from planning.rules import Rules
from planning.rules.loads import Traction
from planning.trains.booked_times import like_tractions
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint, nearest

MOST_POINTS = 400
# The details that go with CIF's coded timing load, and are dropped when the planner names another load.
_OF_THE_CODED_LOAD = ("format", "power")


@dataclass(frozen=True)
class RowEdit:
    """What has changed in one row. None is no change, and an empty `place` removes the row."""

    index: int
    place: str | None = None
    stops: bool | None = None
    # Times of day. `leaves` is the departure or the pass.
    arrives: int | None = None
    leaves: int | None = None
    codes: Mapping[str, str] = field(default_factory=dict)
    allowances: Mapping[str, int] = field(default_factory=dict)


def edited(train: Schedule, rows: Sequence[RowEdit], new_calls: Sequence[str], surroundings: Surroundings) -> Schedule:
    """Typed times are kept as they are. Where the calls change, the times are worked out so as to pass the checks."""
    for row in rows:
        train = _with_cells(train, row, surroundings.rules)
    before = train
    for row in reversed(rows):
        train = _with_place(train, row, len(before.points), surroundings)
    for place in new_calls:
        train = journeys.with_call(train, place, surroundings)
    if len(train.points) > MOST_POINTS:
        raise InputError(f"The train would be over the editor's limit of {MOST_POINTS} timing points.")
    if train is not before:
        arrives = train.points[-1].reached
        train = mended_since(before, train, surroundings)
        if journeys.has_only_a_new_start(train, before):
            train = later_from(train, 0, arrives - train.points[-1].reached)
    # If its start has moved across midnight, this moves its dates to match.
    return shifted(train, 0)


def mended_since(before: Schedule, train: Schedule, surroundings: Surroundings) -> Schedule:
    """Clears the findings that a change has brought, and leaves those that the train already had."""
    mender = Mender(LikeTrains(train, journeys.calls_of(train), surroundings))
    had = {fault_of(finding) for finding in mender.findings(before)}
    mended, _ = replace(mender, left_alone=had).mended(train)
    return mended


def with_timing_load(train: Schedule, name: str, surroundings: Surroundings) -> Schedule:
    """Every leg is timed afresh, unless the name is only another for the load that it has."""
    if like_tractions(Traction(name), [traction_of(train)]):
        return train
    stated = with_lines_stated(train, surroundings.rules)
    points = tuple(_with_load(point, name) for point in stated.points)
    details = tuple((detail, text) for detail, text in train.details if detail not in _OF_THE_CODED_LOAD)
    loaded = with_legs_timed(replace(train, points=points, details=details), surroundings.rules, range(len(points)))
    return mended_since(train, loaded, surroundings)


def repeated(train: Schedule, every: int, in_all: int, taken: Set[str]) -> list[Schedule]:
    """The train and its repeats, `every` so many seconds later, each with the next free headcode."""
    trains = [train]
    for number in range(1, in_all):
        headcode = next_headcode(trains[-1].train, taken | {each.train for each in trains})
        trains.append(replace(shifted(train, every * number), train=headcode, uid="", associations=()))
    return trains


def _with_load(point: TimingPoint, timing_load: str) -> TimingPoint:
    """Of the changes en route, only that of the headcode outlasts a change of load."""
    changed = tuple((detail, text) for detail, text in point.changed if detail == "train")
    return replace(point, timing_load=timing_load, changed=changed)


def _with_cells(train: Schedule, row: RowEdit, rules: Rules) -> Schedule:
    index = row.index
    if row.codes:
        train = with_point(train, index, replace(train.points[index], **row.codes))  # type: ignore[arg-type]
    if "line" in row.codes and index + 1 < len(train.points):
        train = with_point(train, index + 1, replace(train.points[index + 1], path=""))
    for name, seconds in row.allowances.items():
        train = with_allowance(train, index, name, seconds)
    if row.arrives is not None:
        reached = train.points[index].reached
        train = later_from(train, index, nearest(row.arrives, to=reached) - reached)
    if row.leaves is not None:
        point = train.points[index]
        # The origin keeps its day. Any later time is taken on the day that changes it least.
        leaves = row.leaves % DAY_SECONDS if index == 0 else nearest(row.leaves, to=point.left)
        later = leaves - point.left
        is_a_dwell = point.arrive is not None and point.depart is not None
        train = with_more_dwell(train, index, later) if is_a_dwell else later_from(train, index, later)
    return train


def _with_place(train: Schedule, row: RowEdit, rows: int, surroundings: Surroundings) -> Schedule:
    is_last = row.index == rows - 1
    # The rows are applied from the last to the first, so a later one may have cut the journey short.
    has_gone = row.index >= len(train.points)
    has_become_the_end = 0 < row.index == len(train.points) - 1 and not is_last
    if has_gone or has_become_the_end:
        return train
    if row.place == "":
        return journeys.without_point(train, row.index, surroundings)
    if row.place and row.index == 0:
        return journeys.starting_at(train, row.place, surroundings)
    if row.place and is_last:
        return journeys.ending_at(train, row.place, surroundings)
    if row.place:
        return journeys.with_call(journeys.without_point(train, row.index, surroundings), row.place, surroundings)
    if row.stops is None or row.index == 0 or is_last:
        return train
    change = journeys.calling_at if row.stops else journeys.passing_at
    return change(train, row.index, surroundings)
