"""Two trains on a single line at once, including one that stands at the dead end of a one-train section."""

from collections.abc import Iterator

from planning.checks.findings import Report, Train
from planning.checks.two_trains.meetings import Meeting, Move, dates_in_common, meetings
from planning.checks.two_trains.requirements import Conflicts, Need
from planning.checks.two_trains.traffic import REACH, traffic_of
from planning.checks.two_trains.transits import Transit, entering, meeting_place, transits_of
from planning.checks.two_trains.visits import line_of
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.rules import Rules
from planning.rules.sections import Sections, Stretch
from planning.rules.trains import selects
from planning.trains.schedule import DAY_SECONDS, show_time

UNTIMED = "A single line is not fully checked where a train is not timed at both its ends."
Entry = Move[tuple[Stretch, Transit]]


def check_single_lines(trains: list[Train], rules: Rules, report: Report) -> None:
    sections, conflicts = rules.derived(Sections), Conflicts(report)

    def stays(stretch: Stretch, place: str) -> bool:
        return bool(stretch.rule["working"]) and sections.is_dead_end(stretch, place)

    transits = transits_of(
        traffic_of(trains, rules),
        lambda visit: visit.leg_out.single_lines if visit.leg_out else (),
        lambda stretch, visit: stays(stretch, visit.place),
    )
    transits.skip_untimed("single_line", UNTIMED, "the single line", rules, report)
    for stretch, through in transits.by_section.items():
        moves = [entering(train, stretch, transit, transit[-1].reached) for train, transit in through]
        for meeting in meetings(moves):
            _together(meeting, rules, conflicts)
        for end in (stretch.rule.at, stretch.rule.to):
            if stays(stretch, end):
                for meeting, until, doubt in _behind_a_standing_train(moves, end):
                    _report(meeting, until, doubt, f"stands at {rules.label(end)}", rules, conflicts)
    conflicts.close()


def _together(meeting: Meeting[tuple[Stretch, Transit]], rules: Rules, conflicts: Conflicts) -> None:
    (stretch, ahead), behind = meeting.first.about, meeting.second.about[1]
    legs, doubt = (ahead[0].leg_out, behind[0].leg_out), ""
    if not stretch.rule["working"] and legs[0] and legs[1]:
        if legs[0].direction == legs[1].direction and ahead[0].place != ahead[-1].place:
            if legs[0].leaving.on(line_of(ahead[0].track_out)):
                return
            doubt = "the rules give no headway for following trains on this single line"
        elif any(
            way[end].place not in (stretch.rule.at, stretch.rule.to) for way in (ahead, behind) for end in (0, -1)
        ):
            doubt = "one of them uses only part of the section"
    if loop := meeting_place(meeting):
        doubt = f"there may be a loop at {rules.label(loop)}"
    _report(meeting, ahead[-1].reached, doubt, "is in it", rules, conflicts)


def _behind_a_standing_train(
    moves: list[Entry], end: str
) -> Iterator[tuple[Meeting[tuple[Stretch, Transit]], int, str]]:
    """A train that ends at the dead end is there until the next one starts from it."""
    for first in moves:
        last = first.about[1][-1]
        if last.place != end or last.after or not last.stops:
            continue
        later = sorted(
            (
                (gap, move)
                for move in moves
                if first.window <= (gap := (move.time - first.time) % DAY_SECONDS) < REACH + first.window
            ),
            key=lambda each: (each[0], each[1].visit.place != end),
        )
        starts = [(gap, move, _days_of(move, first, gap)) for gap, move in later if move.visit.place == end]
        for gap, second in later:
            if second.visit.place == end or not (first.train.subject or second.train.subject):
                continue
            standing = first.train.dates
            for _, _, days in (start for start in starts if start[0] <= gap):
                standing -= days
            shift = (first.time + gap - second.time) // DAY_SECONDS
            if dates := standing.shifted(shift) & (dates_in_common(first, second, gap) or Dates()):
                leaving = [(after, move) for after, move, days in starts if after > gap and days & standing]
                until = leaving[0][1].about[1][-1].reached - leaving[0][1].time + leaving[0][0] if leaving else gap + 30
                yield Meeting(first, second, gap, dates), first.time + until, _stand_in_doubt(first, second, leaving)


def _days_of(move: Entry, first: Entry, gap: int) -> Dates:
    """The first train's dates on which this one runs."""
    return move.train.dates.shifted((move.time - gap - first.time) // DAY_SECONDS)


def _stand_in_doubt(first: Entry, second: Entry, leaving: list[tuple[int, Entry]]) -> str:
    if selects("freight", first.train.schedule, first.visit.point) is not False:
        return "a freight train may be shut in at the terminal"
    forms = {link.other_uid for link in first.train.schedule.associations}
    needed = 1 if second.about[1][-1].after else 2
    known = len(leaving) >= needed or any(move.train.uid in forms for _, move in leaving)
    return "" if known else f"the working by which {first.train} leaves may be missing from these schedules"


def _report(
    meeting: Meeting[tuple[Stretch, Transit]], until: int, doubt: str, doing: str, rules: Rules, conflicts: Conflicts
) -> None:
    first, second = meeting.first, meeting.second
    rule = first.about[0].rule
    what = "one-train section" if rule["working"] else "single line"
    clears = "" if doing != "is in it" else f" until {show_time(until)}"
    conflicts.add(
        meeting,
        "single_line",
        Need(until - first.time, rule, rule["doubt"] or doubt),
        f"{second.train} and {first.train} are in a {what} together",
        f"{second.train} enters the {what} between {rules.label(rule.at)} and {rules.label(rule.to)} at "
        f"{show_time(second.time)}, but {first.train} {doing}{clears}.",
        places=(second.visit.place, second.about[1][-1].place),
    )


CHECK = Check(
    "single lines",
    check_single_lines,
    {
        "single_line": (
            "Opposing trains are on a single line together, or two trains are in a one-train section",
            "Western 5.2.1; CCOS Table 5-3",
        )
    },
    between_trains=True,
)
