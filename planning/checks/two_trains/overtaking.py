"""Two trains that pass each other on one line between timing points, whichever way they are going."""

from collections import defaultdict

from planning.checks.findings import Report, Train
from planning.checks.two_trains.crossings import weaves
from planning.checks.two_trains.meetings import Meeting, Move, meetings
from planning.checks.two_trains.requirements import UNKNOWN_LINE, Conflicts, Need, both
from planning.checks.two_trains.traffic import traffic_of
from planning.checks.two_trains.visits import SINGLE, USUAL, Visit, line_of, same_track, same_way_out
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.trains.schedule import show_time

_IN_ORDER = Rule("headway", clause="National 1.5.1")


def check_overtaking(trains: list[Train], rules: Rules, report: Report) -> None:
    traffic, conflicts = traffic_of(trains, rules), Conflicts(report)
    on_track: dict[tuple[str, str, str], dict[str, list[tuple[Train, Visit]]]] = defaultdict(dict)
    for place, visits in traffic.at.items():
        ways_out: dict[object, list[Move[None]]] = defaultdict(list)
        for train, visit in visits:
            if (end := visit.after) and (leg := visit.leg_out) and leg.route:
                if leg.leaving.along:
                    ways_out[leg.side_out].append(Move(train, visit, visit.left, visit.clear - visit.left, None))
                if (track := visit.track_out) == end.track_in and track not in ("", SINGLE):
                    key = (place, end.place, track) if place < end.place else (end.place, place, track)
                    on_track[key].setdefault(place, []).append((train, visit))
        for moves in ways_out.values():
            for meeting in meetings(moves, _may_overtake):
                _overtaking(meeting, rules, conflicts)
    for ways in on_track.values():
        if len(ways) == 2:
            opposed = [
                Move(train, visit, visit.left, end.reached - visit.left, end)
                for way in ways.values()
                for train, visit in way
                if (end := visit.after)
            ]
            for passing in meetings(opposed, lambda first, second: first.visit.place != second.visit.place):
                _head_on(passing, rules, conflicts)
    conflicts.close()


def _may_overtake(first: Move[None], second: Move[None]) -> bool:
    return same_way_out(first.visit, second.visit) is not False


def _overtaking(meeting: Meeting[None], rules: Rules, conflicts: Conflicts) -> None:
    first, second = meeting.first.visit, meeting.second.visit
    ahead, behind = list(first.onward()), list(second.onward())
    places = [visit.place for visit in behind]
    end = next((visit for visit in ahead if visit.place in places), None)
    if end is None or meeting.gap == 0 or first.leg_out is None:
        return
    ahead, behind = ahead[: ahead.index(end) + 1], behind[: places.index(end.place) + 1]
    if (lead := end.reached - behind[-1].reached - meeting.offset) <= 0:
        return
    tracks = {k.track_in for k in (*ahead, *behind)} | {k.track_out for k in (first, second, *ahead[:-1], *behind[:-1])}
    one_line = both(*(same_track(one, other) for one in tracks for other in tracks))
    values = first.leg_out.leaving.on(line_of(first.track_out))
    rule = values[0].ordinary.rule if values and values[0].ordinary else _IN_ORDER
    if one_line is False or rule["block"]:
        return
    # The rules do not say where the loops are, but no train is passed in one in less than the headway.
    waits = [visit for visit in ahead[:-1] if visit.left - visit.reached >= max(rule.value or 0, 1)]
    if any({"A", "OP"} & set(visit.point.activities.split()) or not visit.runs_through for visit in waits):
        return
    doubt = f"{meeting.first.train} may be in a loop at {rules.label(waits[0].place)}" if waits else ""
    conflicts.add(
        meeting,
        "overtaking",
        Need(rule.value or 0, rule, doubt if one_line else UNKNOWN_LINE),
        f"{meeting.second.train} overtakes {meeting.first.train} on the same line",
        f"{meeting.second.train} leaves {rules.label(second.place)} at {show_time(second.left)}, behind "
        f"{meeting.first.train}, and reaches {rules.label(end.place)} at {show_time(behind[-1].reached)}, ahead of it.",
        -lead,
        (second.place, end.place),
    )


def _head_on(meeting: Meeting[Visit], rules: Rules, conflicts: Conflicts) -> None:
    first, second = meeting.first, meeting.second
    track = first.visit.track_out
    steady = track.isdigit() and not any(weaves(k) for move in (first, second) for k in (move.visit, move.about))
    doubt = "" if steady or track in USUAL else "they may change lines between these timing points"
    conflicts.add(
        meeting,
        "opposing_move",
        Need(first.window, _IN_ORDER, doubt),
        f"{second.train} and {first.train} run towards each other on one line",
        f"{second.train} leaves {rules.label(second.visit.place)} for {rules.label(first.visit.place)} at "
        f"{show_time(second.time)} on {f'the {track} line' if track in USUAL else f'line {track}'}, but {first.train} "
        f"is coming the other way on it until {show_time(first.about.reached)}.",
        places=(second.visit.place, first.visit.place),
    )


CHECK = Check(
    "overtaking and opposing moves",
    check_overtaking,
    {
        "overtaking": ("One train passes another between timing points on one line", "National 1.5"),
        "opposing_move": (
            "Two trains run towards each other on one line of a multiple track",
            "National 1.5; CCOS 3.1",
        ),
    },
    between_trains=True,
)
