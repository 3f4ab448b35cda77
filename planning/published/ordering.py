"""Gives the timing points of a geography table their order along each route, among those already in the rules."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from planning.published.outcomes import Outcome
from planning.published.rows import GEOGRAPHY
from planning.rules import Rules

# A route that is numbered afresh leaves room for points to be added later.
_STEP = 10


def put_in_order(outcomes: Sequence[Outcome], rules: Rules) -> list[str]:
    """Returns the routes whose new points do not fit among those in the rules, and so are numbered afresh."""
    by_route_and_place: dict[str, dict[str, list[Outcome]]] = {}
    for outcome in outcomes:
        if outcome.row.table == GEOGRAPHY and outcome.rules and outcome.rules[0].kind == "timing_point":
            by_place = by_route_and_place.setdefault(outcome.row["route"], {})
            by_place.setdefault(outcome.rules[0].at, []).append(outcome)

    reordered = []
    for route, by_place in by_route_and_place.items():
        held = rules.geography.order.get(route, {})
        tiplocs = list(by_place)
        if _is_printed_upwards(tiplocs, held):
            tiplocs.reverse()
        positions = _positions_among(tiplocs, held)
        if not positions:
            positions = [_STEP * number for number in range(1, len(tiplocs) + 1)]
            if held:
                reordered.append(route)
        for tiploc, position in zip(tiplocs, positions, strict=True):
            for outcome in by_place[tiploc]:
                outcome.rules = [replace(rule, terms={**rule.terms, "order": str(position)}) for rule in outcome.rules]
    return reordered


def _is_printed_upwards(tiplocs: Sequence[str], held: Mapping[str, int]) -> bool:
    """Most routes are printed in the down direction, but a few are not."""
    steps = [after - before for before, after in pairwise(held[tiploc] for tiploc in tiplocs if tiploc in held)]
    return sum(step < 0 for step in steps) > sum(step > 0 for step in steps)


def _positions_among(tiplocs: Sequence[str], held: Mapping[str, int]) -> list[int]:
    """A held place keeps its position, and a new one goes next to its neighbour. Empty if there is no room."""
    first_held = next((index for index, tiploc in enumerate(tiplocs) if tiploc in held), None)
    if first_held is None:
        return []
    anchor = held[tiplocs[first_held]]
    positions = list(range(anchor - first_held, anchor))
    for tiploc in tiplocs[first_held:]:
        positions.append(held[tiploc] if tiploc in held else positions[-1] + 1)
    for (before, tiploc_before), (after, tiploc_after) in pairwise(zip(positions, tiplocs, strict=True)):
        may_share = tiploc_before in held and tiploc_after in held
        if after < before or (after == before and not may_share):
            return []
    return positions if positions[0] >= 0 else []
