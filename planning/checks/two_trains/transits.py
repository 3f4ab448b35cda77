"""A train's time in a section that holds one train at once."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import field

from planning.checks.findings import Report, Train
from planning.checks.two_trains.meetings import Meeting, Move
from planning.checks.two_trains.traffic import Traffic
from planning.checks.two_trains.visits import Visit
from planning.rules import Rules
from planning.rules.sections import Stretch
from planning.values import value_object

# The visits from where it is first timed in the section to where it is last.
Transit = list[Visit]


@value_object
class Transits:
    by_section: dict[Stretch, list[tuple[Train, Transit]]]
    # Trains that are not timed at an end by which they enter or leave.
    untimed: list[Train]
    # For each of those, where the leg starts.
    untimed_from: list[Visit] = field(default_factory=list)

    def skip_untimed(self, rule: str, reason: str, what: str, rules: Rules, report: Report) -> None:
        for train, visit in zip(self.untimed, self.untimed_from, strict=True):
            message = f"{train} is not timed at both ends of {what} after {rules.label(visit.place)}."
            risk = train.risk(message, visit.place, mend="Give it a time at each end.")
            report.skip(rule, reason, train, risk=risk)


def transits_of(
    traffic: Traffic, sections_of: Callable[[Visit], Iterable[Stretch]], stays: Callable[[Stretch, Visit], bool]
) -> Transits:
    """`sections_of` gives those on the leg from a visit. `stays` says if a train turning at an end is still inside."""
    found = Transits(defaultdict(list), [])
    for train, journey in traffic.journeys:
        for visit in journey:
            for stretch in sections_of(visit) if (leg := visit.leg_out) and (leg.has_block or leg.single_lines) else ():
                if not (visit.after and visit.place in stretch.places and visit.after.place in stretch.places):
                    found.untimed.append(train)
                    found.untimed_from.append(visit)
                    continue
                transits = found.by_section[stretch]
                goes_on = transits and transits[-1][0] is train and transits[-1][1][-1] is visit
                if goes_on and (stays(stretch, visit) if _is_an_end(stretch, visit) else not _is_put_by(visit)):
                    transits[-1][1].append(visit.after)
                else:
                    transits.append((train, [visit, visit.after]))
    return found


def meeting_place(meeting: Meeting[tuple[Stretch, Transit]]) -> str:
    """A place inside the section where one stands while the other comes by, which suggests a loop."""
    for one in meeting.first.about[1][1:-1]:
        for other in meeting.second.about[1]:
            if one.place == other.place and (
                one.reached <= other.left + meeting.offset and other.reached + meeting.offset <= one.left
            ):
                return one.place
    return ""


def entering(train: Train, stretch: Stretch, transit: Transit, until: int) -> Move[tuple[Stretch, Transit]]:
    return Move(train, transit[0], transit[0].left, until - transit[0].left, (stretch, transit))


def _is_an_end(stretch: Stretch, visit: Visit) -> bool:
    return visit.place in (stretch.rule.at, stretch.rule.to)


def _is_put_by(visit: Visit) -> bool:
    """It waits to be passed, so it is in a loop or siding."""
    return "A" in visit.point.activities.split()
