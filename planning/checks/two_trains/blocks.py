"""Absolute block: the first train's transit time, plus the signaller's allowance (National 1.5.7)."""

from planning.checks.findings import Report, Train
from planning.checks.two_trains.meetings import Meeting, meetings
from planning.checks.two_trains.requirements import UNKNOWN_LINE, UNKNOWN_PLATFORM, Conflicts, Need, broken, doubted
from planning.checks.two_trains.traffic import traffic_of
from planning.checks.two_trains.transits import InSection, entering, meeting_place, transits_of
from planning.checks.two_trains.values import headway_behind
from planning.checks.two_trains.visits import Visit, line_of, same_platform, same_track
from planning.checks.units import Check
from planning.durations import show_duration
from planning.rules import Rules
from planning.rules.sections import Stretch
from planning.trains.schedule import show_time

UNTIMED = "Absolute block is not fully checked where a train is not timed at both ends of the section."


def check_blocks(trains: list[Train], rules: Rules, report: Report) -> None:
    conflicts = Conflicts(report)
    transits = transits_of(traffic_of(trains, rules), _blocks_from, stays=lambda stretch, visit: False)
    transits.skip_untimed(report, rules, rule="headway", reason=UNTIMED, section="the absolute block section")
    for stretch, through in transits.by_section.items():
        moves = [
            entering(train, stretch, transit, transit[-1].left + leg.leaving.longest)
            for train, transit in through
            if (leg := transit[0].leg_out)
        ]
        for meeting in meetings(moves):
            _judge(meeting, rules, conflicts)
    conflicts.close()


def _blocks_from(visit: Visit) -> list[Stretch]:
    """The absolute block sections on the leg from this visit."""
    if not (visit.leg_out and visit.leg_out.has_block):
        return []
    ends = (visit.leg_out.leaving, visit.leg_out.reaching)
    line = line_of(visit.track_out)
    stretches = (values.ordinary for end in ends for values in end.on(line))
    return list(dict.fromkeys(stretch for stretch in stretches if stretch and stretch.rule["block"]))


def _judge(meeting: Meeting[InSection], rules: Rules, conflicts: Conflicts) -> None:
    first = meeting.first
    second = meeting.second
    one_line = same_track(first.visit.track_out, second.visit.track_out)
    if one_line is False:
        return
    needs = _needs(meeting)
    if loop := meeting_place(meeting):
        needs = doubted(needs, f"{first.train} may be in a loop at {rules.label(loop)}")
    elif first.visit.place != second.visit.place:
        needs = doubted(needs, "they enter the section at different places")
    need = broken(doubted(needs, "" if one_line else UNKNOWN_LINE), meeting.gap)
    if need is None:
        return
    far_end = second.about.transit[-1].place
    conflicts.add(
        meeting=meeting,
        name="headway",
        need=need,
        problem=f"{second.train} follows {first.train} too soon into an absolute block section",
        message=(
            f"{second.train} enters the block section from {rules.label(second.visit.place)} to "
            f"{rules.label(far_end)} at {show_time(second.time)}, {show_duration(meeting.gap)} behind "
            f"{first.train}. The Rules give its transit time plus {show_duration(need.rule.value or 0)}, which is "
            f"{show_duration(need.seconds)}."
        ),
        places=(second.visit.place, far_end),
        also="National 1.5.7",
    )


def _needs(meeting: Meeting[InSection]) -> list[Need]:
    """How long after the first train enters the section the second may."""
    first = meeting.first
    second = meeting.second
    if not first.visit.leg_out:
        return []
    first_end = first.about.transit[-1]
    second_end = second.about.transit[-1]
    # A section includes its far end, so a train that stops there is in it until it leaves, unless it is out of the way.
    is_excluded = first_end.place in first.about.stretch.rule["excludes"].split()
    is_in_the_way = not is_excluded and first_end.place == second_end.place and same_platform(first_end, second_end)
    needs = []
    for allowance in headway_behind(first, second, first.visit.leg_out.leaving, line_of(first.visit.track_out)):
        if not allowance.rule["block"]:
            continue
        needs.append(Need(first_end.reached - first.time + allowance.seconds, allowance.rule, allowance.doubt))
        if is_in_the_way is not False and first_end.left > first_end.reached:
            doubt = allowance.doubt or ("" if is_in_the_way else UNKNOWN_PLATFORM)
            needs.append(Need(first_end.left - first.time + allowance.seconds, allowance.rule, doubt))
    return needs


CHECK = Check(
    subject="absolute block",
    run=check_blocks,
    finds={"headway": ("A train enters a block section before the one ahead has cleared it", "National 1.5.7")},
    between_trains=True,
)
