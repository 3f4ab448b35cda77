"""Trains that follow too closely, by the arrive, pass and depart matrix (National 1.5.5 and 1.5.6)."""

from itertools import pairwise

from planning.checks.findings import Report, Train
from planning.checks.naming import named_legs
from planning.checks.two_trains.crossings import merging
from planning.checks.two_trains.margins import replaces_headway
from planning.checks.two_trains.meetings import Meeting, Move, meetings
from planning.checks.two_trains.reoccupation import is_stated, platform_shared
from planning.checks.two_trains.requirements import (
    UNKNOWN_LINE,
    UNKNOWN_PLATFORM,
    Conflicts,
    Need,
    broken,
    doubted,
    skip_pair,
)
from planning.checks.two_trains.stated import Stated
from planning.checks.two_trains.traffic import Traffic, traffic_of
from planning.checks.two_trains.values import ASSUMED_SPEED, by_departures, from_a_stand, headway_behind
from planning.checks.two_trains.visits import line_of, same_platform, same_way_in, same_way_out
from planning.checks.units import Check
from planning.durations import show_duration
from planning.rules import Rules
from planning.trains.schedule import show_time

BEYOND = "Headways are not checked where a train runs beyond the loaded rules."
NO_VALUE = "Headways are not checked on lines for which the loaded rules give none."


def check_headways(trains: list[Train], rules: Rules, report: Report) -> None:
    traffic, judge = traffic_of(trains, rules), _Judge(rules, Conflicts(report))
    _note_gaps(traffic, rules, report)
    departures_only = rules.derived(by_departures)
    for visits in traffic.at.values():
        if len(visits) < 2:
            continue
        leaving: list[Move[None]] = []
        reaching: list[Move[None]] = []
        for train, visit in visits:
            behind = visit.leg_in.reaching.longest if visit.leg_in else 0
            if visit.leaves:
                ahead = visit.leg_out.leaving.longest if visit.leg_out else 0
                leaving.append(Move(train, visit, visit.left, max(ahead, behind), None))
            if behind and visit.leg_in and not visit.leg_in.route.startswith(departures_only):
                reaching.append(Move(train, visit, visit.reached, visit.left - visit.reached + behind, None))
        for meeting in meetings(leaving, _may_share_a_line):
            judge.leaving(meeting)
        for meeting in meetings(reaching, _one_stops):
            judge.reaching(meeting)
    judge.conflicts.close()


def _may_share_a_line(first: Move[None], second: Move[None]) -> bool:
    return same_way_out(first.visit, second.visit) is not False or same_way_in(first.visit, second.visit) is not False


def _one_stops(first: Move[None], second: Move[None]) -> bool:
    return (first.visit.stops or second.visit.stops) and same_way_in(first.visit, second.visit) is not False


def _note_gaps(traffic: Traffic, rules: Rules, report: Report) -> None:
    for train in traffic.elsewhere:
        places = [point.location for point in train.schedule.points]
        _skip_legs(train, BEYOND, list(pairwise(places)), rules, report)
    for train, visits in traffic.journeys:
        gaps: dict[str, list[tuple[str, str]]] = {}
        for visit in visits if train.subject else ():
            if (leg := visit.leg_out) and visit.after and not leg.single_lines:
                if not leg.route:
                    gaps.setdefault(BEYOND, []).append((visit.place, visit.after.place))
                elif not (leg.leaving.on(line := line_of(visit.track_out)) or leg.reaching.on(line)):
                    gaps.setdefault(NO_VALUE, []).append((visit.place, visit.after.place))
        for reason in sorted(gaps):
            _skip_legs(train, reason, gaps[reason], rules, report)


def _skip_legs(train: Train, reason: str, legs: list[tuple[str, str]], rules: Rules, report: Report) -> None:
    message = f"The loaded rules give no headway for {train} {named_legs(legs, rules)}."
    mend = "Load the rules of that route, or the manager must check this and answer."
    report.skip("headway", reason, train, risk=train.risk(message, *legs[0], mend=mend) if legs else None)


class _Judge:
    def __init__(self, rules: Rules, conflicts: Conflicts) -> None:
        self.rules, self.stated, self.conflicts = rules, rules.derived(Stated), conflicts

    def leaving(self, meeting: Meeting[None]) -> None:
        """The first train has passed or departed, and the second does."""
        first, second = meeting.first.visit, meeting.second.visit
        needs, way_out = [], same_way_out(first, second)
        if way_out is not False and first.leg_out:
            line = line_of(first.track_out or second.track_out)
            needs = _numerical(headway_behind(meeting.first, meeting.second, first.leg_out.leaving, line))
            needs = doubted(self._reduced(meeting, needs), "" if way_out else UNKNOWN_LINE)
        # Trains that stop leave from a common line only if they stop at one platform.
        if not (first.stops or second.stops) or (same_platform(first, second) and second.side_in != second.side_out):
            behind = self._on_the_way_in(meeting, non_stop=False)
            if way_out and needs:
                # Where one section lies inside another, `needs` has already weighed the two.
                longest = max(need.seconds for need in needs)
                behind = [need for need in behind if need.rule.case and need.seconds > longest]
            needs += behind
        if (need := broken(needs, meeting.gap)) and not replaces_headway(meeting, False, self.rules):
            # Where they converge or diverge, a margin that is not loaded could replace the headway.
            apart = (first.stops or second.stops) and same_platform(first, second) is False
            if apart or merging(first, second)[0]:
                (need,) = doubted([need], self.stated.at(first.place).doubt)
            self._report(meeting, need, False, f"behind {meeting.first.train}", meeting.gap)

    def reaching(self, meeting: Meeting[None]) -> None:
        """Both come by one line, and at least one of them stops."""
        first, second = meeting.first.visit, meeting.second.visit
        platform, doubt = platform_shared(first, second)
        stated = platform is not False and is_stated(meeting.first, meeting.second, self.rules)
        if platform and stated and first.leaves:
            return
        needs = doubted(self._on_the_way_in(meeting, non_stop=True), self.stated.at(first.place).doubt)
        need = broken(doubted(needs, UNKNOWN_PLATFORM if stated and platform is None else ""), meeting.gap)
        if need and not replaces_headway(meeting, True, self.rules):
            self._report(meeting, need, True, f"behind {meeting.first.train}", meeting.gap)
        # With no reoccupation value, the non-stop headway stands in for it (National 1.7.3).
        clear = meeting.gap - (first.left - first.reached)
        reoccupies = platform and first.stops and second.stops and first.runs_through and clear >= 0
        if reoccupies and (need := broken(doubted(needs, doubt), clear)):
            self._report(meeting, need, True, f"after {meeting.first.train} leaves the platform", clear)

    def _on_the_way_in(self, meeting: Meeting[None], non_stop: bool) -> list[Need]:
        first, second = meeting.first.visit, meeting.second.visit
        if (way_in := same_way_in(first, second)) is False or not first.leg_in:
            return []
        line = line_of(first.track_in or second.track_in)
        needs = headway_behind(meeting.first, meeting.second, first.leg_in.reaching, line, non_stop)
        return doubted(_numerical(needs), "" if way_in else UNKNOWN_LINE)

    def _reduced(self, meeting: Meeting[None], needs: list[Need]) -> list[Need]:
        kept: list[Need] = []
        for need in needs:
            lower = meeting.gap < need.seconds and from_a_stand(meeting.first, meeting.second, need, self.rules)
            kept += lower or [need]
            if lower and not broken(lower, meeting.gap):
                message = (
                    f"{meeting.second.train} starts from {self.rules.label(meeting.second.visit.place)} "
                    f"{show_duration(meeting.gap)} behind {meeting.first.train}. That is enough only if the line "
                    "speed there is high, and line speeds are not loaded."
                )
                skip_pair(self.conflicts.report, "headway", ASSUMED_SPEED, meeting, message, need.seconds)
        return kept

    def _report(self, meeting: Meeting[None], need: Need, arriving: bool, since: str, actual: int) -> None:
        first, second, rule = meeting.first, meeting.second, need.rule
        visit = second.visit
        verb = "passes" if not visit.stops else "arrives at" if arriving else "leaves"
        line = visit.point.path if arriving else visit.point.line
        what = f"headway of {show_duration(need.seconds)}"
        why = (
            " from a stand" if rule.kind == "from_a_stand" else rule["following"] and f" following {rule['following']}"
        )
        self.conflicts.add(
            meeting,
            "headway",
            need,
            f"{second.train} follows {first.train} inside the headway",
            f"{second.train} {verb} {self.rules.label(second.visit.place)} at {show_time(second.time)}"
            f"{line and f' on line {line}'}, {show_duration(actual)} {since}. The Rules give a {what}{why}.",
            actual,
        )


def _numerical(needs: list[Need]) -> list[Need]:
    return [need for need in needs if not need.rule["block"]]


CHECK = Check(
    "headways",
    check_headways,
    {"headway": ("Two trains on one line are closer than the headway", "National 1.5.5 and 1.5.6; each route's 5.2")},
    between_trains=True,
)
