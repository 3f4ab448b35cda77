"""Trains that follow too closely, by the arrive, pass and depart matrix (National 1.5.5 and 1.5.6)."""

from itertools import pairwise

from planning.checks.findings import Report, Train
from planning.checks.naming import named_legs
from planning.checks.two_trains.crossings import converge_or_diverge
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
    traffic = traffic_of(trains, rules)
    judge = _Judge(rules, Conflicts(report))
    _skip_legs_with_no_headway(traffic, rules, report)
    departures_only = rules.derived(by_departures)
    for visits in traffic.at.values():
        if len(visits) < 2:
            continue
        leaving: list[Move[None]] = []
        reaching: list[Move[None]] = []
        for train, visit in visits:
            longest_in = visit.leg_in.reaching.longest if visit.leg_in else 0
            if visit.leaves:
                longest_out = visit.leg_out.leaving.longest if visit.leg_out else 0
                leaving.append(Move(train, visit, time=visit.left, window=max(longest_in, longest_out), about=None))
            if longest_in and visit.leg_in and not visit.leg_in.route.startswith(departures_only):
                window = visit.left - visit.reached + longest_in
                reaching.append(Move(train, visit, time=visit.reached, window=window, about=None))
        for meeting in meetings(leaving, _may_share_a_line):
            judge.leaving(meeting)
        for meeting in meetings(reaching, _one_stops):
            judge.reaching(meeting)
    judge.conflicts.close()


def _may_share_a_line(first: Move[None], second: Move[None]) -> bool:
    return same_way_out(first.visit, second.visit) is not False or same_way_in(first.visit, second.visit) is not False


def _one_stops(first: Move[None], second: Move[None]) -> bool:
    return (first.visit.stops or second.visit.stops) and same_way_in(first.visit, second.visit) is not False


def _skip_legs_with_no_headway(traffic: Traffic, rules: Rules, report: Report) -> None:
    for train in traffic.elsewhere:
        places = [point.location for point in train.schedule.points]
        _skip_legs(train, {BEYOND: list(pairwise(places))}, rules, report)
    for train, visits in traffic.journeys:
        if not train.subject:
            continue
        legs_by_reason: dict[str, list[tuple[str, str]]] = {}
        for visit in visits:
            leg = visit.leg_out
            if not (leg and visit.after) or leg.single_lines:
                continue
            line = line_of(visit.track_out)
            if not leg.route:
                legs_by_reason.setdefault(BEYOND, []).append((visit.place, visit.after.place))
            elif not (leg.leaving.on(line) or leg.reaching.on(line)):
                legs_by_reason.setdefault(NO_VALUE, []).append((visit.place, visit.after.place))
        _skip_legs(train, legs_by_reason, rules, report)


def _skip_legs(train: Train, legs_by_reason: dict[str, list[tuple[str, str]]], rules: Rules, report: Report) -> None:
    for reason, legs in sorted(legs_by_reason.items()):
        risk = None
        if legs:
            origin, destination = legs[0]
            message = f"The loaded rules give no headway for {train} {named_legs(legs, rules)}."
            mend = "Load the rules of that route, or the manager must check this and answer."
            risk = train.risk(message, origin, destination, mend=mend)
        report.skip("headway", reason, train, risk=risk)


class _Judge:
    def __init__(self, rules: Rules, conflicts: Conflicts) -> None:
        self.rules = rules
        self.stated = rules.derived(Stated)
        self.conflicts = conflicts

    def leaving(self, meeting: Meeting[None]) -> None:
        """Judges two trains as each passes or departs."""
        first = meeting.first.visit
        second = meeting.second.visit
        either_stops = first.stops or second.stops
        way_out = same_way_out(first, second)
        needs = []
        if way_out is not False and first.leg_out:
            line = line_of(first.track_out or second.track_out)
            needs = _without_blocks(headway_behind(meeting.first, meeting.second, first.leg_out.leaving, line))
            needs = doubted(self._reduced(meeting, needs), "" if way_out else UNKNOWN_LINE)
        # The headway of the way in holds too. But trains that stop are still on one line only at one platform.
        if not either_stops or (same_platform(first, second) and second.side_in != second.side_out):
            needs_in = self._on_the_way_in(meeting, non_stop=False)
            if way_out and needs:
                # Where one section lies inside another, `needs` has already weighed the two.
                longest = max(need.seconds for need in needs)
                needs_in = [need for need in needs_in if need.rule.case and need.seconds > longest]
            needs += needs_in
        need = broken(needs, meeting.gap)
        if need is None or replaces_headway(meeting, arriving=False, rules=self.rules):
            return
        # Where they converge or diverge, a margin that is not loaded could replace the headway.
        on_different_platforms = either_stops and same_platform(first, second) is False
        if on_different_platforms or converge_or_diverge(first, second):
            (need,) = doubted([need], self.stated.at(first.place).doubt)
        self._report(meeting, need, arriving=False, actual=meeting.gap, since=f"behind {meeting.first.train}")

    def reaching(self, meeting: Meeting[None]) -> None:
        """Judges two trains as they come in by one line, where at least one of them stops."""
        first = meeting.first.visit
        second = meeting.second.visit
        share_platform, platform_doubt = platform_shared(first, second)
        has_reoccupation_time = share_platform is not False and is_stated(meeting.first, meeting.second, self.rules)
        if share_platform and has_reoccupation_time and first.leaves:
            return
        needs = doubted(self._on_the_way_in(meeting, non_stop=True), self.stated.at(first.place).doubt)
        may_be_reoccupation = has_reoccupation_time and share_platform is None
        need = broken(doubted(needs, UNKNOWN_PLATFORM if may_be_reoccupation else ""), meeting.gap)
        if need and not replaces_headway(meeting, arriving=True, rules=self.rules):
            self._report(meeting, need, arriving=True, actual=meeting.gap, since=f"behind {meeting.first.train}")
        # With no reoccupation value, the non-stop headway stands in for it (National 1.7.3).
        platform_empty_for = meeting.gap - (first.left - first.reached)
        reoccupies = share_platform and first.stops and second.stops and first.runs_through and platform_empty_for >= 0
        if reoccupies and (need := broken(doubted(needs, platform_doubt), platform_empty_for)):
            since = f"after {meeting.first.train} leaves the platform"
            self._report(meeting, need, arriving=True, actual=platform_empty_for, since=since)

    def _on_the_way_in(self, meeting: Meeting[None], non_stop: bool) -> list[Need]:
        first = meeting.first.visit
        second = meeting.second.visit
        if (way_in := same_way_in(first, second)) is False or not first.leg_in:
            return []
        line = line_of(first.track_in or second.track_in)
        needs = headway_behind(meeting.first, meeting.second, first.leg_in.reaching, line, non_stop=non_stop)
        return doubted(_without_blocks(needs), "" if way_in else UNKNOWN_LINE)

    def _reduced(self, meeting: Meeting[None], needs: list[Need]) -> list[Need]:
        """The needs, with any that is not met cut to the headway from a stand, where that applies."""
        kept: list[Need] = []
        for need in needs:
            reduced = (
                from_a_stand(meeting.first, meeting.second, need, self.rules) if meeting.gap < need.seconds else None
            )
            kept += reduced or [need]
            if reduced and not broken(reduced, meeting.gap):
                message = (
                    f"{meeting.second.train} starts from {self.rules.label(meeting.second.visit.place)} "
                    f"{show_duration(meeting.gap)} behind {meeting.first.train}. That is enough only if the line "
                    "speed there is high, and line speeds are not loaded."
                )
                skip_pair(
                    report=self.conflicts.report,
                    rule="headway",
                    reason=ASSUMED_SPEED,
                    meeting=meeting,
                    message=message,
                    clear_at=need.seconds,
                )
        return kept

    def _report(self, meeting: Meeting[None], need: Need, *, arriving: bool, actual: int, since: str) -> None:
        """`since` follows the `actual` time in the message, as in "1 min behind 1A01"."""
        second = meeting.second
        visit = second.visit
        verb = "passes"
        if visit.stops:
            verb = "arrives at" if arriving else "leaves"
        line = visit.point.path if arriving else visit.point.line
        on_line = f" on line {line}" if line else ""
        self.conflicts.add(
            meeting=meeting,
            name="headway",
            need=need,
            problem=f"{second.train} follows {meeting.first.train} inside the headway",
            message=(
                f"{second.train} {verb} {self.rules.label(visit.place)} at {show_time(second.time)}{on_line}, "
                f"{show_duration(actual)} {since}. The Rules give a {_in_words(need)}."
            ),
            actual=actual,
        )


def _in_words(need: Need) -> str:
    headway = f"headway of {show_duration(need.seconds)}"
    if need.rule.kind == "from_a_stand":
        return f"{headway} from a stand"
    return f"{headway} following {need.rule['following']}" if need.rule["following"] else headway


def _without_blocks(needs: list[Need]) -> list[Need]:
    """Absolute block has a check of its own."""
    return [need for need in needs if not need.rule["block"]]


CHECK = Check(
    subject="headways",
    run=check_headways,
    finds={
        "headway": ("Two trains on one line are closer than the headway", "National 1.5.5 and 1.5.6; each route's 5.2")
    },
    between_trains=True,
)
