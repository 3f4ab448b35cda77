"""Settles which stretch of railway and which part of which day a graph shows."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from planning.dates.running_dates import Dates
from planning.errors import InputError, quoted
from planning.formats.cells import parse_date
from planning.graph.axis import Axis, Row, along_journey, along_route, name_of, spaced
from planning.graph.choices import Choices
from planning.graph.conflicts import Conflict, Finder
from planning.graph.traces import days_around
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, show_time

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
_AROUND = 20 * 60
# The first view of a route has at most this many places.
_PLACES = 36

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
    conflict, usual = _focus(choices, journeys, conflicts)
    asked_day = page_day or choices.read("day", "Day", parse_date)
    followed = journeys.get(choices.asked.get("along") or usual) or journeys.get(usual)
    runs = (conflict.first.dates if conflict else followed.dates) if followed else Dates()
    if not (day := asked_day or next(iter(runs), None)):
        return None
    around = Dates(sum(on.bits for on in days_around(day).values()))
    trains = [k for k in (neighbours(day) if callable(neighbours) else neighbours) if k.dates & around and k.by_rail]
    everything = [*highlighted, *trains]
    timed = Counter(point.location for train in everything for point in train.points)

    routes = _routes(rules, timed)
    if not journeys and not routes and trains:  # with no geography, the longest journey stands for the route
        journeys = {"longest": max(trains, key=lambda train: len(train.points))}
    offered = [key for number, key in enumerate(journeys) if number < MAX_JOURNEYS or journeys[key] is followed]
    options = {key: _in_words(journeys[key], rules) for key in offered} | routes
    if not options:
        return None
    along = choices.pick("along", "Along", options, usual or next(iter(options)))
    subject = journeys.get(along)
    rows = along_journey(subject, rules, set(timed)) if subject else along_route(along, rules, set(timed))
    if len(rows) < 2:
        return None
    subject = None if along == "longest" else subject

    centre = None
    if followed and conflict and choices.asked.get("conflict"):
        centre = next((point.left for point in followed.points if point.location == conflict.first.location), None)
    rows = _stretch(choices, rows, rules, subject, centre, timed)
    axis = spaced(rows, everything, rules)
    paths = _paths(choices, {key: path for key, path in suggested.items() if followed and _is_for(path, followed)})
    centred = [train for train in (subject or followed, *paths) if train]
    minutes, start = _usual_window(axis, centred, trains, Dates.of([day]))
    chosen = int(choices.pick("minutes", "For", {str(k): words for k, words in SPANS.items()}, str(minutes)))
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
    return Frame(axis, day, start, start + chosen * 60, trains, subject, paths)


def _is_for(path: Schedule, train: Schedule) -> bool:
    return path.uid == train.uid and abs((path.runs_from - train.runs_from).days) <= 1


def _paths(choices: Choices, offered: Mapping[str, Schedule]) -> list[Schedule]:
    """The nearest at first, since several close together cannot be told apart."""
    times = {key: f"{show_time(k.points[0].left)} to {show_time(k.points[-1].reached)}" for key, k in offered.items()}
    options = times | {"all": "All of them"} if len(times) > 1 else times
    chosen = choices.pick("path", "Suggestion", options | {"none": "None"}, next(iter(times), "none"))
    return [path for key, path in offered.items() if chosen in (key, "all")]


def _focus(
    choices: Choices, journeys: dict[str, Schedule], conflicts: Sequence[Conflict]
) -> tuple[Conflict | None, str]:
    """The conflict to open on, and the journey that it is on."""
    along, number = choices.asked.get("along", ""), choices.asked.get("conflict")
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
    return {route: f"{route} {names.get(route, '')}".strip() for route in sorted(used, key=lambda k: -used[k])}


def _in_words(train: Schedule, rules: Rules) -> str:
    start, end = train.points[0], train.points[-1]
    return f"{train.train}, {show_time(start.left)} {name_of(start.location, rules)} to {name_of(end.location, rules)}"


def _stretch(
    choices: Choices, rows: list[Row], rules: Rules, subject: Schedule | None, centre: int | None, timed: Counter[str]
) -> list[Row]:
    """A train's whole journey, unless a conflict at the time `centre` has been asked for."""
    places = [row[0] for row in rows]
    usual = places
    if not subject and len(places) > _PLACES:  # ending at a busy place cuts the fewest trains off between two rows
        usual = [places[0], max(places[_PLACES // 2 : _PLACES], key=lambda tiploc: timed[tiploc])]
    if subject and centre is not None:
        first = subject.points[0].left
        last = subject.points[-1].reached
        start = max(min(centre - _AROUND, last - 2 * _AROUND), first)
        near = {point.location for point in subject.points if start <= point.left <= start + 2 * _AROUND}
        usual = within if len(within := [row[0] for row in rows if near.intersection(row)]) > 1 else places
    options = {tiploc: name_of(tiploc, rules) for tiploc in places}
    ends = choices.pick("top", "Between", options, usual[0]), choices.pick("bottom", "And", options, usual[-1])
    top, bottom = sorted(map(places.index, ends))
    if top == bottom:
        choices.problems.append("Choose two different places.")
        return rows
    return rows[top : bottom + 1]


def _usual_window(axis: Axis, centred: Sequence[Schedule], trains: Sequence[Schedule], day: Dates) -> tuple[int, int]:
    """Its minutes and its start: round the `centred` trains, or else the busiest hour."""
    times = sorted(
        point.left + (train.runs_from - centred[0].runs_from).days * DAY_SECONDS
        for train in centred
        for point in train.points
        if point.location in axis.row_of
    )
    if times:
        minutes = next((k for k in SPANS if k >= 30 and k * 60 >= times[-1] - times[0] + 15 * 60), max(SPANS))
        return minutes, round((times[0] + times[-1] - minutes * 60) / 2 / 300) * 300
    hours = Counter(p.left // 3600 for k in trains if k.dates & day for p in k.points if p.location in axis.row_of)
    return 60, max(range(24), key=lambda hour: hours[hour]) * 3600


def _parse_time(text: str) -> int:
    if not (match := re.fullmatch(r"([01]?\d|2[0-3])[:.]?([0-5]\d)(?::00)?", text, re.ASCII)):
        raise InputError(f"{quoted(text)} is not a time. Write it like 07:30.")
    return int(match[1]) * 3600 + int(match[2]) * 60
