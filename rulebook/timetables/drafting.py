"""The stored rules and timetables, as a train is drafted from them."""

from collections.abc import Set
from datetime import date

from participants.models import Network
from planning.drafting.surroundings import Surroundings
from rulebook.rules import rules_in_force
from rulebook.timetables import alike, listing
from rulebook.timetables.reading import slots_near, with_timetable


def surroundings(seen_from: Network | None = None) -> Surroundings:
    rules = with_timetable(rules_in_force())
    return Surroundings(
        rules=rules,
        trains_through=alike.trains_through,
        neighbours=lambda train: slots_near([train], rules, seen_from),
        headcodes_on=_headcodes_on,
    )


def _headcodes_on(day: date) -> Set[str]:
    return {train.slot.train for train in listing.trains_starting(day)}
