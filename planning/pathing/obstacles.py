"""What stops a path from being offered: an error, a possible conflict, or a platform or line that is in doubt."""

from collections.abc import Iterator
from dataclasses import dataclass

from planning.checks.findings import Finding, Report, Train
from planning.checks.two_trains.meetings import Meeting, Move, dates_in_common, meetings
from planning.checks.two_trains.reoccupation import platform_shared
from planning.checks.two_trains.requirements import UNKNOWN_PLATFORM, Conflicts, Need
from planning.checks.two_trains.traffic import REACH, traffic_of
from planning.checks.two_trains.visits import Visit, same_platform
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, show_time

# The findings that a change of platform can cause or cure, and those that a change of platform or line can.
OF_A_PLATFORM = frozenset(("platform_length", "loop_length", "bplan_platform", "platform_shown", "restriction"))
OF_TRACKS = OF_A_PLATFORM | {"line_code", "network_line", "srt", "missing_srt", "adjustment"}
PASSED_AT_A_STOP = "passed_at_a_stop"
STOCK_IN_THE_PLATFORM = "stock_in_the_platform"

_OCCUPIED = Rule("reoccupation", clause="National 1.7.2")
_OF_ONE_WORKING = ("turnround", "maximum_turnround", "attachment", "detachment")


def is_between_trains(finding: Finding) -> bool:
    """A warning about a train's own next working is advice, and no conflict."""
    if finding.rule in _OF_ONE_WORKING:
        return False
    return finding.other_train is not None or finding.rule == "capacity"


def conflicts_in(report: Report) -> list[Finding]:
    """Conflicts and possible ones, which include a margin that is not known while another train is near."""
    return [found for found in (*report.findings, *report.risks) if is_between_trains(found) and not found.existing]


def obstacles_in(report: Report) -> list[Finding]:
    """Every error and possible conflict, but for those that an amended slot already had."""
    errors = [found for found in report.findings if found.severity == "error" and not is_between_trains(found)]
    return [*conflicts_in(report), *errors]


@dataclass(frozen=True)
class Standing:
    """A further check of the stops that the search has lengthened or moved to another platform.

    The usual checks assume that a planner's own stop is in a loop if another train passes it, and that a platform is
    empty soon after a train ends there. The search may assume neither.
    """

    asked: Schedule

    @property
    def check(self) -> Check:
        return Check("changed stops", self._run, {}, between_trains=True)

    def _run(self, trains: list[Train], rules: Rules, report: Report) -> None:
        traffic = traffic_of(trains, rules)
        conflicts = Conflicts(report)
        for train, journey in traffic.journeys:
            if not train.subject:
                continue
            for visit, asked in zip(journey, self.asked.points, strict=True):
                dwell = visit.left - visit.reached
                is_longer = dwell > asked.left - asked.reached
                is_moved = visit.point.platform != asked.platform
                if not (is_longer or is_moved):
                    continue
                others = [
                    (other, theirs)
                    for other, visits in traffic.journeys
                    for theirs in visits
                    if theirs.place == visit.place and other is not train
                ]
                if is_longer:
                    _passed_at_a_stop(_move(train, visit, visit.reached, lasting=dwell), others, rules, conflicts)
                if is_moved:
                    _stock_in_the_platform(_move(train, visit, visit.reached), others, rules, conflicts)
        conflicts.close()


def _move(train: Train, visit: Visit, time: int, lasting: int = 0) -> Move[None]:
    return Move(train, visit, time=time, window=lasting, about=None)


def _passed_at_a_stop(own: Move[None], others: list[tuple[Train, Visit]], rules: Rules, conflicts: Conflicts) -> None:
    moves = [own, *(_move(other, visit, visit.reached) for other, visit in others)]
    for meeting in meetings(moves):
        other = meeting.second
        too_long = own.visit.left - (other.visit.left + meeting.offset)
        _, doubt = platform_shared(own.visit, other.visit)
        if too_long > 0 and doubt == UNKNOWN_PLATFORM:
            conflicts.add(
                meeting,
                name=PASSED_AT_A_STOP,
                need=Need(meeting.gap + too_long, _OCCUPIED, "there may be a loop there"),
                problem=f"{other.train} passes {own.train} at a stop",
                message=(
                    f"{other.train} comes by {rules.label(own.visit.place)} on its line while {own.train} stands there."
                ),
            )


def _stock_in_the_platform(
    own: Move[None], others: list[tuple[Train, Visit]], rules: Rules, conflicts: Conflicts
) -> None:
    """A train that ends in a platform is there until another starts from it, or for an hour."""
    in_platform = [(other, visit) for other, visit in others if visit.stops and same_platform(own.visit, visit)]
    for other, visit in in_platform:
        gap = (own.time - visit.reached) % DAY_SECONDS
        ended = _move(other, visit, visit.reached, lasting=REACH)
        if visit.leaves or gap >= REACH or not (dates := dates_in_common(ended, own, gap)):
            continue
        until = REACH
        for leaving in _starting(in_platform):
            after = (leaving.time - visit.reached) % DAY_SECONDS
            if after <= gap:
                # On the days that this train runs, it has taken the stock away in time.
                days_apart = (leaving.time + gap - after - own.time) // DAY_SECONDS
                dates -= leaving.train.dates.shifted(days_apart)
            else:
                until = min(until, after)
        if dates:
            conflicts.add(
                Meeting(ended, own, gap, dates),
                name=STOCK_IN_THE_PLATFORM,
                need=Need(until, _OCCUPIED, "it may have left by a working that is not in the timetable"),
                problem=f"{other} may still be in the platform",
                message=f"{other} ends in platform {visit.point.platform} at {rules.label(visit.place)} at "
                f"{show_time(visit.reached)}, and no train has left it by {show_time(own.time)}.",
            )


def _starting(visits: list[tuple[Train, Visit]]) -> Iterator[Move[None]]:
    return (_move(train, visit, visit.left) for train, visit in visits if not visit.arrives)
