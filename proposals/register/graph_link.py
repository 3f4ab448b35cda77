"""The address of a train graph that shows one restriction."""

from datetime import timedelta
from urllib.parse import urlencode

from django.urls import reverse
from django.utils import timezone

from planning.trains.schedule import places_of
from rulebook import timetables
from rulebook.restrictions.listing import Listed
from rulebook.rules import rules_in_force

_PLACES_EITHER_SIDE = 3
_MINUTES_SHOWN = 120
_LEAD_IN = timedelta(minutes=15)


def graph_address(listed: Listed) -> str:
    """Empty unless it is in force, and trains are timed along its route on its first day."""
    if not listed.understood.routes or listed.entry.withdrawal:
        return ""
    starts = timezone.localtime(listed.entry.terms.starts)
    route = listed.understood.routes[0]
    order = rules_in_force().geography.order.get(route, {})
    within = [order[place] for place in listed.understood.possession.tiplocs if place in order]
    # A graph has rows only for the places at which some train is timed.
    timed = places_of(timetables.slots_on(starts.date(), set(order)))
    rows = [place for place in order if place in timed]
    if len(rows) < 2 or not within:
        return ""
    before = [place for place in rows if order[place] < min(within)][-_PLACES_EITHER_SIDE:]
    after = [place for place in rows if order[place] > max(within)][:_PLACES_EITHER_SIDE]
    opens = max(starts - _LEAD_IN, starts.replace(hour=0, minute=0))
    query = {
        "day": starts.date().isoformat(),
        "graph_along": route,
        "graph_top": (before or rows)[0],
        "graph_bottom": (after or rows)[-1],
        "graph_from": f"{opens:%H:%M}",
        "graph_minutes": _MINUTES_SHOWN,
    }
    return f"{reverse('timetable')}?{urlencode(query)}"
