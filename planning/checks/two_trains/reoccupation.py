"""A train that reaches a platform too soon after another has left it, or before (National 1.7)."""

from typing import Any

from planning.checks.findings import Report, Train
from planning.checks.two_trains.meetings import Meeting, Move, meetings
from planning.checks.two_trains.requirements import (
    UNKNOWN_PLATFORM,
    Conflicts,
    Need,
    both,
    broken,
    closest,
    doubted,
    for_these_trains,
    skip_pair,
)
from planning.checks.two_trains.stated import Stated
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
from planning.rules.trains import Answer
from planning.trains.schedule import show_time

NO_PLATFORM = "Platform reoccupation is not checked between trains that start, end or reverse with no platform shown."
PERMISSIVE = "the platform may be signalled and long enough for two trains"
_OCCUPIED = Rule("reoccupation", value=0, clause="National 1.5.5 and 1.7.2")
_COUPLING = {"-U", "-D", "-T"}


def check_reoccupation(trains: list[Train], rules: Rules, report: Report) -> None:
    conflicts, stated = Conflicts(report), rules.derived(Stated)
    for place, visits in traffic_of(trains, rules).at.items():
        if len(visits) > 1 and any(visit.stops for _, visit in visits):
            here = stated.at(place)
            headway = max((k.leg_in.reaching.longest for _, k in visits if k.leg_in), default=0)
            longest = max(here.longest_reoccupation, headway, here.longest_margin)
            moves = [
                Move(train, k, k.reached, k.left - k.reached + longest if k.leaves else 0, None) for train, k in visits
            ]
            # A train that is only leaving goes first, so that one arriving at the same instant is seen.
            moves.sort(key=lambda move: move.visit.arrives)
            for meeting in meetings(moves, _may_follow):
                _judge(meeting, rules, conflicts)
    conflicts.close()


def platform_shared(first: Visit, second: Visit) -> tuple[Answer, str]:
    """With no platforms shown, trains that come and go by the same lines are likely to use the same one."""
    if (shared := same_platform(first, second)) is not None:
        return shared, ""
    if first.point.platform and second.point.platform:
        return True, "one of them uses only part of the platform"
    in_step = same_way_in(first, second) and (same_way_out(first, second) or not second.side_out)
    return (True, UNKNOWN_PLATFORM) if in_step and first.runs_through and second.runs_through else (None, "")


def is_stated(first: Move[Any], second: Move[Any], rules: Rules) -> bool:
    return second.visit.stops and bool(_needs(first, second, rules))


def _may_follow(first: Move[None], second: Move[None]) -> bool:
    one, other = first.visit, second.visit
    if not (other.arrives or (one.stops and not other.stops)) or same_platform(one, other) is False:
        return False
    return bool(platform_shared(one, other)[0]) or not (one.runs_through and other.runs_through)


def _judge(meeting: Meeting[None], rules: Rules, conflicts: Conflicts) -> None:
    first, second = meeting.first, meeting.second
    clear = meeting.gap - (first.visit.left - first.visit.reached)
    # A train that passes behind a departure is held to the headway instead, unless it comes the other way.
    following = not second.visit.stops and first.visit.side_out != second.visit.side_in
    shared, doubt = platform_shared(first.visit, second.visit)
    needs = [] if following else _needs(first, second, rules) or _in_place_of_a_value(first, second, rules)
    if clear < 0:
        # With no platforms shown, a train that stands while another comes by is taken to be in a loop.
        if doubt == UNKNOWN_PLATFORM and meeting.offset + second.visit.left < first.visit.left:
            return
        if any(_COUPLING & set(move.visit.point.activities.split()) for move in (first, second)):
            return
        needs = needs or [Need(0, _OCCUPIED)]
        in_step = first.visit.runs_through and second.visit.runs_through and first.visit.side_in == second.visit.side_in
        doubt = doubt or ("" if in_step or not second.visit.stops else PERMISSIVE)
    if not (need := broken(doubted(needs, doubt), clear)):
        return
    if not shared:
        message = (
            f"{second.train} is at {rules.label(second.visit.place)} at {show_time(second.time)}, close to "
            f"{first.train}, and their schedules do not show whether they use the same platform."
        )
        skip_pair(conflicts.report, "reoccupation", NO_PLATFORM, meeting, message, need.seconds, clear)
        return
    platform = f"platform {second.visit.point.platform}" if second.visit.point.platform else "the platform"
    where = f"{platform} at {rules.label(second.visit.place)}"
    when = f"{show_duration(abs(clear))} {'before' if clear < 0 else 'after'} {first.train} leaves it"
    what = "reoccupation time" if need.rule.kind == "reoccupation" else KINDS[need.rule.kind].label.lower()
    gives = f" The Rules give a {what} of {show_duration(need.seconds)}." if need.seconds else ""
    conflicts.add(
        meeting,
        "reoccupation",
        need,
        f"{second.train} reaches a platform {'occupied by' if clear < 0 else 'too soon after'} {first.train}",
        f"{second.train} {'arrives in' if second.visit.stops else 'passes'} {where} at {show_time(second.time)}, "
        f"{when}.{gives}",
        clear,
    )


def _needs(first: Move[Any], second: Move[Any], rules: Rules) -> list[Need]:
    here = rules.derived(Stated).at(second.visit.place)
    return here.as_known(closest((rule, _fits(rule, first, second)) for rule in here.reoccupations))


def _in_place_of_a_value(first: Move[Any], second: Move[Any], rules: Rules) -> list[Need]:
    """The platform end margin against a departure, and the non-stop headway behind one (National 1.7.3)."""
    one, other = first.visit, second.visit
    here, leg = rules.derived(Stated).at(other.place), other.leg_in
    if one.side_out and one.side_out == other.side_in:
        margins = (rule for rule in here.margins if rule.kind == "platform_end" and rule["between"] == CROSSING)
        return here.as_known(closest((rule, _fits(rule, first, second)) for rule in margins))
    # The headway check has those that come by one line.
    if leg is None or same_way_in(one, other) is not False or leg.route.startswith(rules.derived(by_departures)):
        return []
    needs = headway_behind(first, second, leg.reaching, line_of(other.track_in), non_stop=True)
    return doubted((need for need in needs if not need.rule["block"]), here.doubt)


def _fits(rule: Rule, first: Move[Any], second: Move[Any]) -> Answer:
    one, other = first.visit, second.visit
    platform = other.point.platform or one.point.platform
    if rule["platform"] and platform and rule["platform"] not in (platform, whole_platform(platform)):
        return False
    if rule["running"] and (one.side_out == other.side_in) == (rule["running"] == SAME_WAY):
        return False
    return both(
        True if platform or not rule["platform"] else None,
        makes(movement(rule["first"]), one, "depart" if one.stops else "pass"),
        makes(movement(rule["second"]), other, "arrive" if other.stops else "pass"),
        for_these_trains(rule, first, second),
    )


CHECK = Check(
    "platform reoccupation",
    check_reoccupation,
    {
        "reoccupation": (
            "A train reaches a platform too soon after another leaves it, or while it is there",
            "National 1.7; each route's 5.3",
        )
    },
    between_trains=True,
)
