"""Two trains that pass each other on one line between timing points, whichever way they are going."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from planning.checks.findings import Report, Train
from planning.checks.two_trains.crossings import weaves
from planning.checks.two_trains.meetings import Meeting, Move, meetings
from planning.checks.two_trains.requirements import UNKNOWN_LINE, Conflicts, Need
from planning.checks.two_trains.traffic import Traffic, traffic_of
from planning.checks.two_trains.visits import SINGLE, USUAL, Visit, line_of, same_track, same_way_out
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.rules.sections import Side
from planning.rules.trains import all_hold
from planning.trains.schedule import show_time

# Gives a finding its clause where no headway is loaded: trains on one line still cannot pass each other.
_IN_ORDER = Rule("headway", clause="National 1.5.1")


def check_overtaking(trains: list[Train], rules: Rules, report: Report) -> None:
    traffic = traffic_of(trains, rules)
    conflicts = Conflicts(report)
    for visits in traffic.at.values():
        for moves in _by_way_out(visits):
            for following in meetings(moves, _may_overtake):
                _overtaking(following, rules, conflicts)
    for opposed in _on_tracks_used_both_ways(traffic):
        for head_on in meetings(opposed, lambda first, second: first.visit.place != second.visit.place):
            _head_on(head_on, rules, conflicts)
    conflicts.close()


def _by_way_out(visits: list[tuple[Train, Visit]]) -> Iterable[list[Move[None]]]:
    """The trains that leave one place under a headway, until each reaches a place where every train is timed."""
    moves: dict[Side, list[Move[None]]] = defaultdict(list)
    for train, visit in visits:
        leg = visit.leg_out
        if leg and leg.route and leg.leaving.along:
            moves[leg.side_out].append(Move(train, visit, time=visit.left, window=visit.clear - visit.left, about=None))
    return moves.values()


def _on_tracks_used_both_ways(traffic: Traffic) -> Iterator[list[Move[Visit]]]:
    """For each such track between two timing points, the trains on it. Each move is about its visit to the far end."""
    # By the track's two ends and its code, and then by the end that the trains start from.
    on_track: dict[tuple[str, str, str], dict[str, list[tuple[Train, Visit]]]] = defaultdict(dict)
    for place, visits in traffic.at.items():
        for train, visit in visits:
            end = visit.after
            track = visit.track_out
            if end and visit.leg_out and visit.leg_out.route and track == end.track_in and track not in ("", SINGLE):
                key = (place, end.place, track) if place < end.place else (end.place, place, track)
                on_track[key].setdefault(place, []).append((train, visit))
    for by_start in on_track.values():
        if len(by_start) == 2:
            yield [
                Move(train, visit, time=visit.left, window=visit.after.reached - visit.left, about=visit.after)
                for visits in by_start.values()
                for train, visit in visits
                if visit.after
            ]


def _may_overtake(first: Move[None], second: Move[None]) -> bool:
    return same_way_out(first.visit, second.visit) is not False


def _overtaking(meeting: Meeting[None], rules: Rules, conflicts: Conflicts) -> None:
    first = meeting.first.visit
    second = meeting.second.visit
    ways = _to_next_common_place(first, second)
    if ways is None or meeting.gap == 0 or first.leg_out is None:
        return
    first_way, second_way = ways
    first_end = first_way[-1]
    second_end = second_way[-1]
    lead = first_end.reached - second_end.reached - meeting.offset
    if lead <= 0:
        return
    tracks = _tracks_used(first, first_way) | _tracks_used(second, second_way)
    one_line = all_hold(*(same_track(one, other) for one in tracks for other in tracks))
    values = first.leg_out.leaving.on(line_of(first.track_out))
    rule = values[0].ordinary.rule if values and values[0].ordinary else _IN_ORDER
    if one_line is False or rule["block"]:
        return
    # The rules do not say where the loops are, but no train is passed in one in less than the headway.
    waits = [visit for visit in first_way[:-1] if visit.left - visit.reached >= max(rule.value or 0, 1)]
    if any(_is_off_the_line(visit) for visit in waits):
        return
    doubt = f"{meeting.first.train} may be in a loop at {rules.label(waits[0].place)}" if waits else ""
    conflicts.add(
        meeting=meeting,
        name="overtaking",
        need=Need(rule.value or 0, rule, doubt if one_line else UNKNOWN_LINE),
        problem=f"{meeting.second.train} overtakes {meeting.first.train} on the same line",
        message=(
            f"{meeting.second.train} leaves {rules.label(second.place)} at {show_time(second.left)}, behind "
            f"{meeting.first.train}, and reaches {rules.label(first_end.place)} at {show_time(second_end.reached)}, "
            "ahead of it."
        ),
        actual=-lead,
        places=(second.place, first_end.place),
    )


def _to_next_common_place(first: Visit, second: Visit) -> tuple[list[Visit], list[Visit]] | None:
    """Each train's visits after this one, up to and including the next place where both are timed."""
    first_way = list(first.onward())
    second_way = list(second.onward())
    second_places = [visit.place for visit in second_way]
    for index, visit in enumerate(first_way):
        if visit.place in second_places:
            return first_way[: index + 1], second_way[: second_places.index(visit.place) + 1]
    return None


def _tracks_used(start: Visit, way: list[Visit]) -> set[str]:
    return {visit.track_in for visit in way} | {visit.track_out for visit in (start, *way[:-1])}


def _is_off_the_line(wait: Visit) -> bool:
    """It stops to be passed (A) or for another operating reason (OP), or it reverses."""
    return not {"A", "OP"}.isdisjoint(wait.point.activities.split()) or not wait.runs_through


def _head_on(meeting: Meeting[Visit], rules: Rules, conflicts: Conflicts) -> None:
    first = meeting.first
    second = meeting.second
    track = first.visit.track_out
    ends = first.visit, first.about, second.visit, second.about
    keep_their_line = track in USUAL or (track.isdigit() and not any(weaves(end) for end in ends))
    doubt = "" if keep_their_line else "they may change lines between these timing points"
    line = f"the {track} line" if track in USUAL else f"line {track}"
    conflicts.add(
        meeting=meeting,
        name="opposing_move",
        need=Need(first.window, _IN_ORDER, doubt),
        problem=f"{second.train} and {first.train} run towards each other on one line",
        message=(
            f"{second.train} leaves {rules.label(second.visit.place)} for {rules.label(first.visit.place)} at "
            f"{show_time(second.time)} on {line}, but {first.train} "
            f"is coming the other way on it until {show_time(first.about.reached)}."
        ),
        places=(second.visit.place, first.visit.place),
    )


CHECK = Check(
    subject="overtaking and opposing moves",
    run=check_overtaking,
    finds={
        "overtaking": ("One train passes another between timing points on one line", "National 1.5"),
        "opposing_move": (
            "Two trains run towards each other on one line of a multiple track",
            "National 1.5; CCOS 3.1",
        ),
    },
    between_trains=True,
)
