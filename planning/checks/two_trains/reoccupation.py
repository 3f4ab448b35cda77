"""A train that reaches a platform too soon after another has left it, or before (National 1.7)."""

from typing import Any

from planning.checks.findings import Report, Train
from planning.checks.two_trains.meetings import Meeting, Move, meetings
from planning.checks.two_trains.requirements import (
    UNKNOWN_PLATFORM,
    Conflicts,
    Need,
    broken,
    closest,
    doubted,
    for_these_trains,
    skip_pair,
)
from planning.checks.two_trains.stated import AtPlace, Stated
from planning.checks.two_trains.traffic import traffic_of
from planning.checks.two_trains.values import by_departures, headway_behind
from planning.checks.two_trains.visits import (
    Visit,
    line_of,
    makes,
    same_platform,
    same_way_in,
    same_way_out,
    whole_platform,
)
from planning.checks.units import Check
from planning.durations import show_duration
from planning.rules import Rule, Rules
from planning.rules.kinds import KINDS
from planning.rules.kinds.margins import CROSSING, SAME_WAY
from planning.rules.moves import movement
from planning.rules.trains import Answer, all_hold
from planning.trains.schedule import show_time

NO_PLATFORM = "Platform reoccupation is not checked between trains that start, end or reverse with no platform shown."
PERMISSIVE = "the platform may be signalled and long enough for two trains"
# Gives a finding its clause where no value is loaded: two trains still cannot be in one platform.
_OCCUPIED = Rule("reoccupation", value=0, clause="National 1.5.5 and 1.7.2")
_COUPLING = {"-U", "-D", "-T"}


def check_reoccupation(trains: list[Train], rules: Rules, report: Report) -> None:
    conflicts = Conflicts(report)
    stated = rules.derived(Stated)
    for place, visits in traffic_of(trains, rules).at.items():
        if len(visits) > 1 and any(visit.stops for _, visit in visits):
            for meeting in meetings(_moves(visits, stated.at(place)), _may_follow):
                _judge(meeting, rules, conflicts)
    conflicts.close()


def _moves(visits: list[tuple[Train, Visit]], here: AtPlace) -> list[Move[None]]:
    """Each train from when it reaches the place, until the longest value there after it leaves."""
    headway = max((visit.leg_in.reaching.longest for _, visit in visits if visit.leg_in), default=0)
    longest = max(here.longest_reoccupation, headway, here.longest_margin)
    moves = []
    for train, visit in visits:
        window = visit.left - visit.reached + longest if visit.leaves else 0
        moves.append(Move(train, visit, time=visit.reached, window=window, about=None))
    # A train that is only leaving goes first, so that one arriving at the same instant is seen.
    moves.sort(key=lambda move: move.visit.arrives)
    return moves


def platform_shared(first: Visit, second: Visit) -> tuple[Answer, str]:
    """Whether they use one platform, and any doubt about it.

    With no platforms shown, trains that come and go by the same lines are likely to use the same one.
    """
    if (shared := same_platform(first, second)) is not None:
        return shared, ""
    if first.point.platform and second.point.platform:
        return True, "one of them uses only part of the platform"
    in_step = same_way_in(first, second) and (same_way_out(first, second) or not second.side_out)
    return (True, UNKNOWN_PLATFORM) if in_step and first.runs_through and second.runs_through else (None, "")


def is_stated(first: Move[Any], second: Move[Any], rules: Rules) -> bool:
    """Whether the rules give a reoccupation time for the second train after the first."""
    return second.visit.stops and bool(_needs(first, second, rules))


def _may_follow(first: Move[None], second: Move[None]) -> bool:
    one = first.visit
    other = second.visit
    if not (other.arrives or (one.stops and not other.stops)) or same_platform(one, other) is False:
        return False
    shared, _ = platform_shared(one, other)
    return bool(shared) or not (one.runs_through and other.runs_through)


def _judge(meeting: Meeting[None], rules: Rules, conflicts: Conflicts) -> None:
    first = meeting.first
    second = meeting.second
    shared, doubt = platform_shared(first.visit, second.visit)
    # A train that passes behind a departure is held to the headway instead, unless it comes the other way.
    passes_behind = not second.visit.stops and first.visit.side_out != second.visit.side_in
    needs = [] if passes_behind else (_needs(first, second, rules) or _in_place_of_a_value(first, second, rules))
    empty_for = _platform_empty_for(meeting)
    if empty_for < 0:
        # With no platforms shown, a train that stands while another comes by is taken to be in a loop.
        if doubt == UNKNOWN_PLATFORM and meeting.offset + second.visit.left < first.visit.left:
            return
        if any(_COUPLING & set(move.visit.point.activities.split()) for move in (first, second)):
            return
        needs = needs or [Need(0, _OCCUPIED)]
        in_step = first.visit.runs_through and second.visit.runs_through and first.visit.side_in == second.visit.side_in
        if not doubt and second.visit.stops and not in_step:
            doubt = PERMISSIVE
    need = broken(doubted(needs, doubt), empty_for)
    if need is None:
        return
    if shared:
        _report(meeting, need, rules, conflicts)
    else:
        message = (
            f"{second.train} is at {rules.label(second.visit.place)} at {show_time(second.time)}, close to "
            f"{first.train}, and their schedules do not show whether they use the same platform."
        )
        skip_pair(
            report=conflicts.report,
            rule="reoccupation",
            reason=NO_PLATFORM,
            meeting=meeting,
            message=message,
            clear_at=need.seconds,
            actual=empty_for,
        )


def _platform_empty_for(meeting: Meeting[None]) -> int:
    """From the first train leaving to the second reaching it. Below zero if they are there together."""
    first = meeting.first.visit
    return meeting.gap - (first.left - first.reached)


def _report(meeting: Meeting[None], need: Need, rules: Rules, conflicts: Conflicts) -> None:
    first = meeting.first
    second = meeting.second
    empty_for = _platform_empty_for(meeting)
    is_occupied = empty_for < 0
    verb = "arrives in" if second.visit.stops else "passes"
    platform = f"platform {second.visit.point.platform}" if second.visit.point.platform else "the platform"
    message = (
        f"{second.train} {verb} {platform} at {rules.label(second.visit.place)} at {show_time(second.time)}, "
        f"{show_duration(abs(empty_for))} {'before' if is_occupied else 'after'} {first.train} leaves it."
    )
    if need.seconds:
        what = "reoccupation time" if need.rule.kind == "reoccupation" else KINDS[need.rule.kind].label.lower()
        message += f" The Rules give a {what} of {show_duration(need.seconds)}."
    conflicts.add(
        meeting=meeting,
        name="reoccupation",
        need=need,
        problem=f"{second.train} reaches a platform {'occupied by' if is_occupied else 'too soon after'} {first.train}",
        message=message,
        actual=empty_for,
    )


def _needs(first: Move[Any], second: Move[Any], rules: Rules) -> list[Need]:
    here = rules.derived(Stated).at(second.visit.place)
    return here.as_known(closest((rule, _fits(rule, first, second)) for rule in here.reoccupations))


def _in_place_of_a_value(first: Move[Any], second: Move[Any], rules: Rules) -> list[Need]:
    """What holds where no reoccupation time is stated (National 1.7.3).

    That is the platform end margin for a train that comes in against the departure, and otherwise the non-stop headway.
    """
    one = first.visit
    other = second.visit
    here = rules.derived(Stated).at(other.place)
    leg = other.leg_in
    if one.side_out and one.side_out == other.side_in:
        margins = (rule for rule in here.margins if rule.kind == "platform_end" and rule["between"] == CROSSING)
        return here.as_known(closest((rule, _fits(rule, first, second)) for rule in margins))
    # Trains that come in by one line are left to the check of headways.
    if leg is None or same_way_in(one, other) is not False or leg.route.startswith(rules.derived(by_departures)):
        return []
    needs = headway_behind(first, second, leg.reaching, line_of(other.track_in), non_stop=True)
    return doubted((need for need in needs if not need.rule["block"]), here.doubt)


def _fits(rule: Rule, first: Move[Any], second: Move[Any]) -> Answer:
    one = first.visit
    other = second.visit
    platform = other.point.platform or one.point.platform
    if rule["platform"] and platform and rule["platform"] not in (platform, whole_platform(platform)):
        return False
    runs_same_way = one.side_out != other.side_in
    if rule["running"] and runs_same_way != (rule["running"] == SAME_WAY):
        return False
    return all_hold(
        True if platform or not rule["platform"] else None,
        makes(movement(rule["first"]), one, "depart" if one.stops else "pass"),
        makes(movement(rule["second"]), other, "arrive" if other.stops else "pass"),
        for_these_trains(rule, first, second),
    )


CHECK = Check(
    subject="platform reoccupation",
    run=check_reoccupation,
    finds={
        "reoccupation": (
            "A train reaches a platform too soon after another leaves it, or while it is there",
            "National 1.7; each route's 5.3",
        )
    },
    between_trains=True,
)
