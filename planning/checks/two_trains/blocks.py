"""Absolute block: the first train's transit time, plus the signaller's allowance (National 1.5.7)."""

from planning.checks.findings import Report, Train
from planning.checks.two_trains.meetings import Meeting, meetings
from planning.checks.two_trains.requirements import UNKNOWN_LINE, UNKNOWN_PLATFORM, Conflicts, Need, broken, doubted
from planning.checks.two_trains.traffic import traffic_of
from planning.checks.two_trains.transits import Transit, entering, meeting_place, transits_of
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
    transits = transits_of(traffic_of(trains, rules), _blocks_from, lambda *_: False)
    transits.skip_untimed("headway", UNTIMED, "the absolute block section", rules, report)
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
    if not (visit.leg_out and visit.leg_out.has_block):
        return []
    ends, line = (visit.leg_out.leaving, visit.leg_out.reaching), line_of(visit.track_out)
    stretches = (values.ordinary for end in ends for values in end.on(line))
    return list(dict.fromkeys(stretch for stretch in stretches if stretch and stretch.rule["block"]))


def _judge(meeting: Meeting[tuple[Stretch, Transit]], rules: Rules, conflicts: Conflicts) -> None:
    first, second = meeting.first, meeting.second
    (stretch, ahead), behind = first.about, second.about[1]
    one_line = same_track(first.visit.track_out, second.visit.track_out)
    if one_line is False or not first.visit.leg_out:
        return
    allowances = headway_behind(first, second, first.visit.leg_out.leaving, line_of(first.visit.track_out))
    end, needs = ahead[-1], list[Need]()
    # A section includes its far end, so a train that stops there is in it until it leaves, unless it is out of the way.
    holds = end.place not in stretch.rule["excludes"].split() and end.place == behind[-1].place
    platform = same_platform(end, behind[-1]) if holds else False
    for allowance in (need for need in allowances if need.rule["block"]):
        needs.append(Need(end.reached - first.time + allowance.seconds, allowance.rule, allowance.doubt))
        if platform is not False and end.left > end.reached:
            doubt = allowance.doubt or ("" if platform else UNKNOWN_PLATFORM)
            needs.append(Need(end.left - first.time + allowance.seconds, allowance.rule, doubt))
    if loop := meeting_place(meeting):
        needs = doubted(needs, f"{first.train} may be in a loop at {rules.label(loop)}")
    elif first.visit.place != second.visit.place:
        needs = doubted(needs, "they enter the section at different places")
    if need := broken(doubted(needs, "" if one_line else UNKNOWN_LINE), meeting.gap):
        conflicts.add(
            meeting,
            "headway",
            need,
            f"{second.train} follows {first.train} too soon into an absolute block section",
            f"{second.train} enters the block section from {rules.label(second.visit.place)} to "
            f"{rules.label(behind[-1].place)} at {show_time(second.time)}, {show_duration(meeting.gap)} behind "
            f"{first.train}. The Rules give its transit time plus {show_duration(need.rule.value or 0)}, which is "
            f"{show_duration(need.seconds)}.",
            places=(second.visit.place, behind[-1].place),
            also="National 1.5.7",
        )


CHECK = Check(
    "absolute block",
    check_blocks,
    {"headway": ("A train enters a block section before the one ahead has cleared it", "National 1.5.7")},
    between_trains=True,
)
