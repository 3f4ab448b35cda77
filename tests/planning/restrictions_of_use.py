"""Restrictions of use for tests, from their words and their times in London."""

from datetime import datetime

from planning.phrases import LONDON
from planning.possessions import matched
from tests.planning.small_timetables import RULES


def instant(text):
    """A time of day is on the day of the made-up trains."""
    moment = datetime.fromisoformat(text if "T" in text else f"2026-11-04T{text}")
    return moment if moment.tzinfo else moment.replace(tzinfo=LONDON)


def restricted(place, nature="All lines blocked", starts="11:00", ends="13:00", rules=RULES, routes=()):
    return matched(
        reference="ROU-1",
        place=place,
        starts=instant(starts),
        ends=instant(ends),
        nature=nature,
        rules=rules,
        routes=routes,
    )
