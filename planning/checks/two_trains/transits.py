"""A train's time in a section that holds one train at once."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import field
from typing import NamedTuple

from planning.checks.findings import Report, Train
from planning.checks.two_trains.meetings import Meeting, Move
from planning.checks.two_trains.traffic import Traffic
from planning.checks.two_trains.visits import Visit
from planning.rules import Rules
from planning.rules.sections import Stretch
from planning.values import value_object

# A train's visits from where it is first timed in a section to where it is last.
Transit = list[Visit]


class InSection(NamedTuple):
    """What the move of entering a section is about."""

    stretch: Stretch
    transit: Transit


@value_object
class Transits:
    by_section: dict[Stretch, list[tuple[Train, Transit]]]
    # Trains that are not timed at an end by which they enter or leave.
    untimed: list[Train]
    # For each of those, where the leg starts.
    untimed_from: list[Visit] = field(default_factory=list)

    def skip_untimed(self, report: Report, rules: Rules, *, rule: str, reason: str, section: str) -> None:
        """Lists the untimed trains as not checked. `section` is what to call it, such as "the single line"."""
        for train, visit in zip(self.untimed, self.untimed_from, strict=True):
            message = f"{train} is not timed at both ends of {section} after {rules.label(visit.place)}."
            risk = train.risk(message, visit.place, mend="Give it a time at each end.")
            report.skip(rule, reason, train, risk=risk)


def transits_of(
    traffic: Traffic, sections_of: Callable[[Visit], Iterable[Stretch]], stays: Callable[[Stretch, Visit], bool]
) -> Transits:
    """Every train's transits of one sort of section.

    `sections_of` gives the sections on the leg from a visit. `stays` says whether a train that turns back at an end
    of a section is still inside it.
    """
    found = Transits(by_section=defaultdict(list), untimed=[])
    for train, journey in traffic.journeys:
        latest: dict[Stretch, Transit] = {}
        for visit in journey:
            leg = visit.leg_out
            if not (leg and (leg.has_block or leg.single_lines)):
                continue
            for stretch in sections_of(visit):
                if not (visit.after and visit.place in stretch.places and visit.after.place in stretch.places):
                    found.untimed.append(train)
                    found.untimed_from.append(visit)
                    continue
                transit = latest.get(stretch)
                is_still_inside = stays(stretch, visit) if _is_an_end(stretch, visit) else not _is_put_by(visit)
                if transit and transit[-1] is visit and is_still_inside:
                    transit.append(visit.after)
                else:
                    latest[stretch] = [visit, visit.after]
                    found.by_section[stretch].append((train, latest[stretch]))
    return found


def meeting_place(meeting: Meeting[InSection]) -> str:
    """A place inside the section where one stands while the other comes by, which suggests a loop."""
    for one in meeting.first.about.transit[1:-1]:
        for other in meeting.second.about.transit:
            at_one_time = one.reached <= other.left + meeting.offset and other.reached + meeting.offset <= one.left
            if one.place == other.place and at_one_time:
                return one.place
    return ""


def entering(train: Train, stretch: Stretch, transit: Transit, until: int) -> Move[InSection]:
    """The move of entering the section, to which other trains matter `until` that time."""
    entry = transit[0]
    return Move(train, entry, time=entry.left, window=until - entry.left, about=InSection(stretch, transit))


def _is_an_end(stretch: Stretch, visit: Visit) -> bool:
    return visit.place in (stretch.rule.at, stretch.rule.to)


def _is_put_by(visit: Visit) -> bool:
    """It waits to be passed, so it is in a loop or siding."""
    return "A" in visit.point.activities.split()
