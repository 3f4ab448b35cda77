"""The train graph of the timetable page."""

from collections.abc import Sequence
from datetime import date

from django.http import HttpRequest

from planning.graph import TrainGraph, train_graph
from planning.trains.schedule import Schedule, places_of
from rulebook import timetables
from rulebook.restrictions import possessions_between
from rulebook.rules import rules_in_force

MOST_IN_BOLD = 20
# With more trains than this in a day, only those on the routes of the rules are read.
MOST_READ = 1000


def timetable_graph(request: HttpRequest, day: date, found: Sequence[Schedule], running: int) -> TrainGraph | None:
    """The trains `found` by a search are in bold, if they are few."""
    bold = found if request.GET.get("q", "").strip() and len(found) <= MOST_IN_BOLD else ()
    rules = timetables.with_timetable(rules_in_force())
    places = places_of(bold) or set(rules.geography.routes_at)
    slots = timetables.slots_on(day, places) if running > MOST_READ else timetables.slots_around(day, day)
    return train_graph(
        rules,
        request.GET.dict(),
        bold,
        slots,
        day=day,
        bold_means="Found by your search",
        possessions=possessions_between,
    )
