"""The train graph of the timetable page."""

from collections.abc import Sequence
from datetime import date

from django.http import HttpRequest

from planning.graph import TrainGraph, train_graph
from planning.schedule import Schedule
from rulebook import timetables
from rulebook.rules import rules_in_force

MOST_IN_BOLD = 20


def timetable_graph(request: HttpRequest, day: date, found: Sequence[Schedule]) -> TrainGraph | None:
    """The trains `found` by a search are in bold, if they are few."""
    bold = found if request.GET.get("q", "").strip() and len(found) <= MOST_IN_BOLD else ()
    slots = timetables.slots_around(day, day)
    return train_graph(rules_in_force(), request.GET.dict(), bold, slots, day=day, bold_means="Found by your search")
