"""The trains and places that a proposal is about, for searching."""

from consultations.models import Case
from consultations.procedure import Mentions
from proposals.models import SlotRequest
from rulebook import timetables
from rulebook.rules import rules_in_force


def mentions(case: Case) -> Mentions:
    """For `Procedure.mentions`, whichever of trains, values and restrictions the kind has."""
    content, tiplocs, headcodes = case.content, set(), set()
    if "slots" in content:
        for train in (change.schedule for change in SlotRequest.of(case).requested):
            headcodes |= {train.train, train.uid, *map(train.headcode_at, train.points)}
            tiplocs |= {point.location for point in train.points}
    items = [*content.get("items", ()), *content.get("changes", ())]
    for item in items:
        tiplocs |= {item.get("origin", ""), item.get("destination", "")}
    rules = timetables.with_place_names(rules_in_force()) if tiplocs else None
    named = [rules.label(tiploc) for tiploc in tiplocs if tiploc and rules]
    return Mentions(sorted(headcodes), [*named, *(place for item in items for place in _places_in(item))])


def _places_in(item: dict) -> list[str]:
    """A PSN amendment holds each item as it was and as it would be."""
    return [k["place"] for k in (item, *item.values()) if isinstance(k, dict) and k.get("place")]
