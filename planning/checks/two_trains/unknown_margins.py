"""Margins that the loaded rules cannot settle. Each matters only if another train is near enough."""

from collections.abc import Iterator

from planning.checks.findings import Report, Train
from planning.checks.two_trains.crossings import changes_line
from planning.checks.two_trains.meetings import Meeting, Move, meetings
from planning.checks.two_trains.reoccupation import platform_shared
from planning.checks.two_trains.requirements import for_these_trains, skip_pair
from planning.checks.two_trains.stated import AtPlace, Stated
from planning.checks.two_trains.traffic import Traffic
from planning.checks.two_trains.visits import Visit, same_way_in, same_way_out
from planning.durations import show_duration
from planning.rules import Rule, Rules
from planning.rules.kinds.margins import CROSSING
from planning.trains.schedule import show_time

NO_LAYOUT = "Where a train changes line, margins are checked only against the trains that are timed at that place."
NOT_LOADED = "Local exceptions to the standard margins and reoccupation times are not loaded for some places."

# A train with its visit to the place, or to the timing point from which it runs through the place untimed.
Visits = list[tuple[Train, Visit]]


def nobody_near(report: Report) -> str:
    return f"No train that could be in the way is within {show_duration(report.near_seconds)} (an assumed figure)."


def skip_unknown_margins(traffic: Traffic, rules: Rules, report: Report) -> None:
    stated = rules.derived(Stated)
    changing: dict[str, Visits] = {}
    not_loaded: dict[Train, None] = {}
    for place, visits in traffic.at.items():
        here = stated.at(place)
        if here.margins or here.matrix:
            for train, visit in visits:
                if train.subject and changes_line(visit):
                    changing.setdefault(place, []).append((train, visit))
        if here.doubt:
            not_loaded.update(dict.fromkeys(train for train, _ in visits))
            _at_a_place_not_loaded(visits, here, rules, report)
    excuse = nobody_near(report)
    for train in not_loaded:
        report.skip("junction_margin", NOT_LOADED, train, excuse=excuse)
    untimed = _running_through(traffic, set(changing), rules)
    for place, visits in changing.items():
        for train, _ in visits:
            report.skip("junction_margin", NO_LAYOUT, train, excuse=excuse)
        _against_untimed(place, changing=visits, untimed=untimed.get(place, []), rules=rules, report=report)


class _Between(dict[tuple[str, str, str], frozenset[str]]):
    """The places strictly between two on a route."""

    def __init__(self, rules: Rules) -> None:
        self.geography = rules.geography

    def __missing__(self, leg: tuple[str, str, str]) -> frozenset[str]:
        self[leg] = frozenset(self.geography.between(*leg)) - set(leg)
        return self[leg]


def _running_through(traffic: Traffic, places: set[str], rules: Rules) -> dict[str, Visits]:
    if not places:
        return {}
    between = rules.derived(_Between)
    found: dict[str, Visits] = {}
    for train, journey in traffic.journeys:
        for visit in journey:
            if visit.after and visit.leg_out and visit.leg_out.route:
                for place in between[visit.leg_out.route, visit.place, visit.after.place] & places:
                    found.setdefault(place, []).append((train, visit))
    return found


def _against_untimed(place: str, changing: Visits, untimed: Visits, rules: Rules, report: Report) -> None:
    """A train that is not timed there may come by at any moment of its leg. `about` says whether a move is timed."""
    near = report.near_seconds
    layout = rules.derived(Stated).at(place).layout
    moves = [
        Move(train, visit, time=visit.reached, window=visit.left - visit.reached + near, about=True)
        for train, visit in changing
    ]
    moves += [
        Move(train, visit, time=visit.left, window=visit.after.reached - visit.left + near, about=False)
        for train, visit in untimed
        if visit.after
    ]
    for meeting in meetings(moves, lambda first, second: first.about != second.about):
        changer, other = sorted((meeting.first, meeting.second), key=lambda move: not move.about)
        if _is_clear_of(changer.visit, other.visit.track_out, layout):
            continue
        message = (
            f"{changer.train} changes line at {rules.label(place)} at {show_time(changer.time)}, and {other.train} "
            f"comes by within {show_duration(near)} with no time there."
        )
        skip_pair(
            report,
            rule="junction_margin",
            reason=NO_LAYOUT,
            meeting=meeting,
            message=message,
            clear_at=near,
            actual=_apart(meeting, near),
            place=place,
        )


def _is_clear_of(changer: Visit, track: str, layout: Rule | None) -> bool:
    """Whether the track lies to one side of all those that the move crosses."""
    tracks = layout["tracks"].split() if layout else []
    if not {changer.track_in, changer.track_out, track} <= set(tracks):
        return False
    ends = tracks.index(changer.track_in), tracks.index(changer.track_out)
    return not min(ends) <= tracks.index(track) <= max(ends)


def _apart(meeting: Meeting[bool], near: int) -> int:
    """From the end of the first move to the start of the second, and below zero if they overlap."""
    return meeting.gap - (meeting.first.window - near)


def _at_a_place_not_loaded(visits: Visits, here: AtPlace, rules: Rules, report: Report) -> None:
    near = report.near_seconds
    # A junction or a station shows as trains that come or go by different ways, or that stop.
    ways = {frozenset((visit.side_in, visit.side_out)) for _, visit in visits}
    if len(ways) == 1 and not any(visit.stops or changes_line(visit) for _, visit in visits):
        return
    for meeting in meetings(list(_events(visits, near)), lambda first, second: may_conflict(first.visit, second.visit)):
        if _meets_its_margin_for_every_move(meeting, here):
            continue
        first = meeting.first
        second = meeting.second
        message = (
            f"{second.train} is at {rules.label(second.visit.place)} at {show_time(second.time)}, "
            f"{show_duration(meeting.gap)} after {first.train}, and that place's own margins are not loaded."
        )
        skip_pair(report, rule="junction_margin", reason=NOT_LOADED, meeting=meeting, message=message, clear_at=near)


def _meets_its_margin_for_every_move(meeting: Meeting[None], here: AtPlace) -> bool:
    """Where a place has one margin for all conflicting moves, trains that far apart are clear whatever its layout."""
    own = [rule for rule in here.margins if rule.at]
    if any(rule["first"] or rule["second"] or rule["between"] != CROSSING for rule in own):
        return False
    if meeting.first.visit.stops or meeting.second.visit.stops:
        return False
    answers = [(rule, for_these_trains(rule, meeting.first, meeting.second)) for rule in own]
    if not any(applies for _, applies in answers):
        return False
    return all(meeting.gap >= (rule.value or 0) for rule, applies in answers if applies is not False)


def _events(visits: Visits, near: int) -> Iterator[Move[None]]:
    for train, visit in visits:
        for time in {visit.reached, visit.left}:
            yield Move(train, visit, time=time, window=near, about=None)


def may_conflict(one: Visit, other: Visit) -> bool:
    """Trains on one line have the headway unless they share a platform, and those on parallel lines need nothing."""
    if same_way_in(one, other) or same_way_out(one, other):
        if not (one.stops and other.stops):
            return False
        is_shared, _ = platform_shared(one, other)
        return bool(is_shared)
    if {one.side_in, one.side_out} != {other.side_in, other.side_out} or changes_line(one) or changes_line(other):
        return True
    return not (one.runs_through and other.runs_through)
