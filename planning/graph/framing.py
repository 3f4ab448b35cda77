"""Settles which stretch of railway and which part of which day a graph shows."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from planning.dates.running_dates import Dates
from planning.errors import InputError, quoted
from planning.formats.cells import parse_date
from planning.graph.axis import Axis, Row, along_journey, along_route, name_of, spaced
from planning.graph.choices import Choices
from planning.graph.conflicts import Conflict, Finder
from planning.graph.traces import days_around
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, show_time

# The lengths of time that can be shown, by their minutes.
SPANS = {
    15: "15 minutes",
    30: "30 minutes",
    45: "45 minutes",
    60: "1 hour",
    90: "1½ hours",
    120: "2 hours",
    180: "3 hours",
    240: "4 hours",
    360: "6 hours",
    480: "8 hours",
    720: "12 hours",
}
MAX_JOURNEYS = 100
# A close view of a conflict shows this much of the journey either side of it.
_AROUND_A_CONFLICT = 20 * 60
# The first view of a route has at most this many places.
_MOST_PLACES_AT_FIRST = 36

# The first view of a train is at least this long, and has at least this much time to spare.
_LEAST_MINUTES_AT_FIRST = 30
_SPARE_SECONDS = 15 * 60
_FIVE_MINUTES = 300

Neighbours = Iterable[Schedule] | Callable[[date], Iterable[Schedule]]


@dataclass(frozen=True)
class Frame:
    """`trains` are the neighbours that run around `day`. `subject` is the train whose journey is followed."""

    axis: Axis
    day: date
    start: int
    end: int
    trains: list[Schedule]
    subject: Schedule | None
    suggested: list[Schedule]


class _Window(NamedTuple):
    minutes: int
    start: int


def frame(
    rules: Rules,
    choices: Choices,
    highlighted: Sequence[Schedule],
    neighbours: Neighbours,
    conflicts: Sequence[Conflict],
    suggested: Mapping[str, Schedule],
    page_day: date | None,
) -> Frame | None:
    journeys = {f"train-{number}": train for number, train in enumerate(highlighted, 1)}
    if "along" not in choices.asked and (path := suggested.get(choices.asked.get("path", ""))):
        choices.asked["along"] = next((key for key, train in journeys.items() if _is_for(path, train)), "")
    conflict, usual_journey = _focus(choices, journeys, conflicts)
    # The highlighted train that sets the day and time, even if the graph is along a line of route.
    followed = journeys.get(choices.asked.get("along") or usual_journey) or journeys.get(usual_journey)
    day = page_day or choices.read("day", "Day", parse_date) or _first_day(followed, conflict)
    if not day:
        return None
    trains = _running_around(day, neighbours)
    everything = [*highlighted, *trains]
    timed = Counter(point.location for train in everything for point in train.points)

    routes = _routes(rules, timed)
    if not journeys and not routes and trains:  # with no geography, the longest journey stands for the route
        journeys = {"longest": max(trains, key=lambda train: len(train.points))}
    offered = [key for number, key in enumerate(journeys) if number < MAX_JOURNEYS or journeys[key] is followed]
    options = {key: _in_words(journeys[key], rules) for key in offered} | routes
    if not options:
        return None
    along = choices.pick("along", "Along", options, usual_journey or next(iter(options)))
    subject = journeys.get(along)
    rows = along_journey(subject, rules, set(timed)) if subject else along_route(along, rules, set(timed))
    if len(rows) < 2:
        return None
    if along == "longest":
        subject = None

    if not subject:
        usual_places = _start_of_route(rows, timed)
    elif followed and conflict and choices.asked.get("conflict"):
        usual_places = _around_conflict(rows, subject, _time_at(conflict.first.location, followed))
    else:
        usual_places = _places(rows)
    rows = _chosen_stretch(choices, rows, usual_places, rules)
    axis = spaced(rows, everything, rules)
    paths = _paths(choices, {key: path for key, path in suggested.items() if followed and _is_for(path, followed)})
    centred = [train for train in (subject or followed, *paths) if train]
    usual_minutes, start = _window_around(centred, axis) or _busiest_hour(trains, axis, day)
    spans = {str(minutes): words for minutes, words in SPANS.items()}
    minutes = int(choices.pick("minutes", "For", spans, str(usual_minutes)))
    if (asked_start := choices.read("from", "From", _parse_time)) is not None:
        start = asked_start
    elif page_day:
        start = max(start, 0)
    else:
        days, start = divmod(start, DAY_SECONDS)
        day += timedelta(days)
    choices.show("from", "From", show_time(start), "time")
    if not page_day:
        choices.show("day", "Day", day.isoformat(), "date")
    return Frame(
        axis=axis,
        day=day,
        start=start,
        end=start + minutes * 60,
        trains=trains,
        subject=subject,
        suggested=paths,
    )


def _first_day(followed: Schedule | None, conflict: Conflict | None) -> date | None:
    if not followed:
        return None
    return next(iter(conflict.first.dates if conflict else followed.dates), None)


def _running_around(day: date, neighbours: Neighbours) -> list[Schedule]:
    days = Dates.union(days_around(day).values())
    trains = neighbours(day) if callable(neighbours) else neighbours
    return [train for train in trains if train.dates & days and train.by_rail]


def _time_at(place: str, train: Schedule) -> int | None:
    return next((point.left for point in train.points if point.location == place), None)


def _is_for(path: Schedule, train: Schedule) -> bool:
    """Whether the path was suggested for this train. It may have been moved across midnight."""
    return path.uid == train.uid and abs((path.runs_from - train.runs_from).days) <= 1


def _paths(choices: Choices, offered: Mapping[str, Schedule]) -> list[Schedule]:
    """The nearest at first, since several close together cannot be told apart."""
    times = {
        key: f"{show_time(path.points[0].left)} to {show_time(path.points[-1].reached)}"
        for key, path in offered.items()
    }
    options = times | {"all": "All of them"} if len(times) > 1 else times
    chosen = choices.pick("path", "Suggestion", options | {"none": "None"}, next(iter(times), "none"))
    return [path for key, path in offered.items() if chosen in (key, "all")]


def _focus(
    choices: Choices, journeys: dict[str, Schedule], conflicts: Sequence[Conflict]
) -> tuple[Conflict | None, str]:
    """The conflict to open on, and the journey that it is on."""
    along = choices.asked.get("along", "")
    number = choices.asked.get("conflict")
    candidates = {along: journeys[along]} if along in journeys else journeys
    finder = Finder(candidates.values())
    for conflict in sorted(conflicts, key=lambda conflict: str(conflict.number) != number):
        if train := finder.train(conflict.first, conflict.first.dates):
            return conflict, next(key for key in candidates if candidates[key] is train)
    return None, next(iter(candidates), "")


def _routes(rules: Rules, timed: Counter[str]) -> dict[str, str]:
    """Those that the trains use, busiest first."""
    names = {rule.route: rule["name"] for rule in rules.of_kind("route")}
    used = {
        route: sum(timed[tiploc] for tiploc in order)
        for route, order in rules.geography.order.items()
        if len({position for tiploc, position in order.items() if tiploc in timed}) > 1
    }
    busiest_first = sorted(used, key=lambda route: -used[route])
    return {route: f"{route} {names.get(route, '')}".strip() for route in busiest_first}


def _in_words(train: Schedule, rules: Rules) -> str:
    start = train.points[0]
    end = train.points[-1]
    return f"{train.train}, {show_time(start.left)} {name_of(start.location, rules)} to {name_of(end.location, rules)}"


def _places(rows: list[Row]) -> list[str]:
    return [row[0] for row in rows]


def _start_of_route(rows: list[Row], timed: Counter[str]) -> list[str]:
    """A long route is cut at a busy place, which leaves the fewest trains cut off between two rows."""
    places = _places(rows)
    if len(places) <= _MOST_PLACES_AT_FIRST:
        return places
    end = max(places[_MOST_PLACES_AT_FIRST // 2 : _MOST_PLACES_AT_FIRST], key=lambda tiploc: timed[tiploc])
    return places[: places.index(end) + 1]


def _around_conflict(rows: list[Row], train: Schedule, time: int | None) -> list[str]:
    """The places that the train is at around this time, or all of them if those are too few to draw."""
    if time is None:
        return _places(rows)
    length = 2 * _AROUND_A_CONFLICT
    start = min(time - _AROUND_A_CONFLICT, train.points[-1].reached - length)
    start = max(start, train.points[0].left)
    near = {point.location for point in train.points if start <= point.left <= start + length}
    rows_near = [row for row in rows if near.intersection(row)]
    return _places(rows_near if len(rows_near) > 1 else rows)


def _chosen_stretch(choices: Choices, rows: list[Row], usual: list[str], rules: Rules) -> list[Row]:
    places = _places(rows)
    options = {tiploc: name_of(tiploc, rules) for tiploc in places}
    one_end = choices.pick("top", "Between", options, usual[0])
    other_end = choices.pick("bottom", "And", options, usual[-1])
    top, bottom = sorted((places.index(one_end), places.index(other_end)))
    if top == bottom:
        choices.problems.append("Choose two different places.")
        return rows
    return rows[top : bottom + 1]


def _window_around(trains: Sequence[Schedule], axis: Axis) -> _Window | None:
    """The shortest that shows these trains whole, with them in the middle. None if they are at none of its places."""
    times = [
        point.left + (train.runs_from - trains[0].runs_from).days * DAY_SECONDS
        for train in trains
        for point in train.points
        if point.location in axis.row_of
    ]
    if not times:
        return None
    needed = max(max(times) - min(times) + _SPARE_SECONDS, _LEAST_MINUTES_AT_FIRST * 60)
    minutes = next((minutes for minutes in SPANS if minutes * 60 >= needed), max(SPANS))
    start = (min(times) + max(times) - minutes * 60) / 2
    return _Window(minutes, start=round(start / _FIVE_MINUTES) * _FIVE_MINUTES)


def _busiest_hour(trains: Sequence[Schedule], axis: Axis, day: date) -> _Window:
    on_the_day = Dates.of([day])
    points = (point for train in trains if train.dates & on_the_day for point in train.points)
    by_hour = Counter(point.left // 3600 for point in points if point.location in axis.row_of)
    return _Window(minutes=60, start=max(range(24), key=lambda hour: by_hour[hour]) * 3600)


def _parse_time(text: str) -> int:
    if not (match := re.fullmatch(r"([01]?\d|2[0-3])[:.]?([0-5]\d)(?::00)?", text, re.ASCII)):
        raise InputError(f"{quoted(text)} is not a time. Write it like 07:30.")
    return int(match[1]) * 3600 + int(match[2]) * 60
