"""Two trains on a single line at once, including one that stands at the dead end of a one-train section."""

from collections.abc import Iterator
from typing import NamedTuple

from planning.checks.findings import Report, Train
from planning.checks.two_trains.meetings import Meeting, Move, dates_in_common, meetings
from planning.checks.two_trains.requirements import Conflicts, Need
from planning.checks.two_trains.traffic import REACH, traffic_of
from planning.checks.two_trains.transits import InSection, entering, meeting_place, transits_of
from planning.checks.two_trains.visits import line_of
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.durations import HALF_MINUTE
from planning.rules import Rules
from planning.rules.sections import Sections, Stretch
from planning.rules.trains import selects
from planning.trains.schedule import DAY_SECONDS, show_time

UNTIMED = "A single line is not fully checked where a train is not timed at both its ends."
Entry = Move[InSection]


class _Later(NamedTuple):
    """A train that enters the section `gap` seconds after one that ends its journey at the dead end."""

    gap: int
    move: Entry


class _Clash(NamedTuple):
    """The second train enters while the first is in the section, which it is `until` that time."""

    meeting: Meeting[InSection]
    until: int
    doubt: str


def check_single_lines(trains: list[Train], rules: Rules, report: Report) -> None:
    sections = rules.derived(Sections)
    conflicts = Conflicts(report)

    def stays(stretch: Stretch, place: str) -> bool:
        return bool(stretch.rule["working"]) and sections.is_dead_end(stretch, place)

    transits = transits_of(
        traffic_of(trains, rules),
        sections_of=lambda visit: visit.leg_out.single_lines if visit.leg_out else (),
        stays=lambda stretch, visit: stays(stretch, visit.place),
    )
    transits.skip_untimed(report, rules, rule="single_line", reason=UNTIMED, section="the single line")
    for stretch, through in transits.by_section.items():
        moves = [entering(train, stretch, transit, transit[-1].reached) for train, transit in through]
        for meeting in meetings(moves):
            if clash := _both_running(meeting, rules):
                _report(clash, f"is in it until {show_time(clash.until)}", rules, conflicts)
        for end in (stretch.rule.at, stretch.rule.to):
            if stays(stretch, end):
                for clash in _behind_a_standing_train(moves, end):
                    _report(clash, f"stands at {rules.label(end)}", rules, conflicts)
    conflicts.close()


def _both_running(meeting: Meeting[InSection], rules: Rules) -> _Clash | None:
    """None if one follows the other under a headway, as that is for the check of headways."""
    stretch, ahead = meeting.first.about
    behind = meeting.second.about.transit
    first_leg = meeting.first.visit.leg_out
    second_leg = meeting.second.visit.leg_out
    doubt = ""
    if not stretch.rule["working"] and first_leg and second_leg:
        comes_back = ahead[0].place == ahead[-1].place
        places_used = {ahead[0].place, ahead[-1].place, behind[0].place, behind[-1].place}
        if first_leg.direction == second_leg.direction and not comes_back:
            if first_leg.leaving.on(line_of(meeting.first.visit.track_out)):
                return None
            doubt = "the rules give no headway for following trains on this single line"
        elif not places_used <= {stretch.rule.at, stretch.rule.to}:
            doubt = "one of them uses only part of the section"
    if loop := meeting_place(meeting):
        doubt = f"there may be a loop at {rules.label(loop)}"
    return _Clash(meeting, until=ahead[-1].reached, doubt=doubt)


def _behind_a_standing_train(moves: list[Entry], dead_end: str) -> Iterator[_Clash]:
    """A train that ends at the dead end is there until the next one starts from it."""
    for first in moves:
        last = first.about.transit[-1]
        if last.place != dead_end or last.after or not last.stops:
            continue
        entries = _entries_after(first, moves, dead_end)
        starts = [entry for entry in entries if entry.move.visit.place == dead_end]
        for entry in entries:
            is_checked = first.train.subject or entry.move.train.subject
            if is_checked and entry.move.visit.place != dead_end and (clash := _clash_with(first, entry, starts)):
                yield clash


def _entries_after(first: Entry, moves: list[Entry], dead_end: str) -> list[_Later]:
    """Those within reach of its arrival, in order. At one instant, a start from the dead end comes first."""
    entries = [
        _Later(gap, move)
        for move in moves
        if first.window <= (gap := (move.time - first.time) % DAY_SECONDS) < first.window + REACH
    ]
    return sorted(entries, key=lambda entry: (entry.gap, entry.move.visit.place != dead_end))


def _clash_with(first: Entry, entry: _Later, starts: list[_Later]) -> _Clash | None:
    """`starts` are the trains that start from the dead end, any of which may take the first train's stock away."""
    gap, second = entry
    still_standing = first.train.dates
    for start in starts:
        if start.gap <= gap:
            still_standing -= _dates_of(start, first)
    days_later = (first.time + gap - second.time) // DAY_SECONDS
    dates = still_standing.shifted(days_later) & (dates_in_common(first, second, gap) or Dates())
    if not dates:
        return None
    leaving = [start for start in starts if start.gap > gap and _dates_of(start, first) & still_standing]
    if leaving:
        next_out = leaving[0]
        seconds_to_clear = next_out.gap + next_out.move.about.transit[-1].reached - next_out.move.time
    else:
        # Nothing shows when it leaves, so it is taken to be there for at least half a minute more.
        seconds_to_clear = gap + HALF_MINUTE
    meeting = Meeting(first, second, gap, dates)
    return _Clash(meeting, until=first.time + seconds_to_clear, doubt=_doubt_about_standing(first, second, leaving))


def _dates_of(later: _Later, first: Entry) -> Dates:
    """The first train's dates on which the later one runs."""
    return later.move.train.dates.shifted((later.move.time - later.gap - first.time) // DAY_SECONDS)


def _doubt_about_standing(first: Entry, second: Entry, leaving: list[_Later]) -> str:
    """Why the first train may not be standing there after all."""
    if selects("freight", first.train.schedule, first.visit.point) is not False:
        return "a freight train may be shut in at the terminal"
    # If the second train ends there too, it accounts for one of the trains that leave.
    departures_needed = 1 if second.about.transit[-1].after else 2
    associated = {link.other_uid for link in first.train.schedule.associations}
    if len(leaving) >= departures_needed or any(start.move.train.uid in associated for start in leaving):
        return ""
    return f"the working by which {first.train} leaves may be missing from these schedules"


def _report(clash: _Clash, first_is_doing: str, rules: Rules, conflicts: Conflicts) -> None:
    first = clash.meeting.first
    second = clash.meeting.second
    rule = first.about.stretch.rule
    what = "one-train section" if rule["working"] else "single line"
    conflicts.add(
        meeting=clash.meeting,
        name="single_line",
        need=Need(clash.until - first.time, rule, rule["doubt"] or clash.doubt),
        problem=f"{second.train} and {first.train} are in a {what} together",
        message=(
            f"{second.train} enters the {what} between {rules.label(rule.at)} and {rules.label(rule.to)} at "
            f"{show_time(second.time)}, but {first.train} {first_is_doing}."
        ),
        places=(second.visit.place, second.about.transit[-1].place),
    )


CHECK = Check(
    subject="single lines",
    run=check_single_lines,
    finds={
        "single_line": (
            "Opposing trains are on a single line together, or two trains are in a one-train section",
            "Western 5.2.1; CCOS Table 5-3",
        )
    },
    between_trains=True,
)
