"""The headway that one train needs behind another."""

from dataclasses import replace
from typing import Any

from planning.checks.two_trains.meetings import Move
from planning.checks.two_trains.requirements import (
    UNKNOWN_LINE,
    UNKNOWN_TRAIN,
    Need,
    for_these_trains,
    needs_of,
    one_of,
)
from planning.rules import Rule, Rules
from planning.rules.kinds.headways import DEPART_TO_DEPART
from planning.rules.sections import Headways, LineHeadways
from planning.rules.stock import speed_of

ASSUMED_SPEED = (
    "A train starting from a stand was allowed the reduced headway for the timing speed of the train ahead, "
    "as line speeds are not loaded."
)


def headway_behind(
    first: Move[Any], second: Move[Any], headways: Headways, line: str, non_stop: bool = False
) -> list[Need]:
    """With `non_stop`, a train ahead that stops here counts as passing."""
    choices = [_on_one_line(first, second, values, non_stop) for values in headways.on(line)]
    return one_of(choices, UNKNOWN_LINE)


def _on_one_line(first: Move[Any], second: Move[Any], values: LineHeadways, non_stop: bool) -> list[Need]:
    """The ordinary headway or a reduction of it, and any longer values for these trains."""
    ordinary = values.ordinary.rule if values.ordinary else None
    least = needs_of(ordinary) if ordinary else []
    ahead = first.visit.point
    if non_stop and ahead.stops and values.particular:
        ahead = replace(ahead, arrive=None, depart=None, passing=ahead.reached)
    longer: list[Need] = []
    for rule in values.particular:
        fits = for_these_trains(rule, first, second, ahead)
        if fits is False:
            continue
        if ordinary and _is_reduction(rule, ordinary):
            least = needs_of(rule) if fits else one_of([least, needs_of(rule)], UNKNOWN_TRAIN)
        else:
            longer += needs_of(rule, "" if fits else UNKNOWN_TRAIN)
    return least + longer


def _is_reduction(rule: Rule, ordinary: Rule) -> bool:
    """Whether a value for particular trains holds in place of a longer ordinary headway.

    It does if it was printed or decided as a reduction. It does not if it is lower only because the ordinary headway
    has been raised since.
    """
    if rule["block"] == ordinary["block"] and (rule.value or 0) >= (ordinary.value or 0):
        return False
    were_given_together = (
        rule.source == ordinary.source
        and rule.case == ordinary.case
        and {rule.at, rule.to} == {ordinary.at, ordinary.to}
    )
    was_decided_later = rule.case and not ordinary.case
    return bool(rule["reduction"] or were_given_together or was_decided_later)


def by_departures(rules: Rules) -> tuple[str, ...]:
    """The prefixes of the codes of the routes whose headways are measured from depart to depart."""
    return tuple(rule.route for rule in rules.of_kind("headway_basis") if rule["basis"] == DEPART_TO_DEPART)


def from_a_stand(first: Move[Any], second: Move[Any], normal: Need, rules: Rules) -> list[Need] | None:
    """The reduced headway, if the first train passes one that is standing and does not call before the next point."""
    ahead = first.visit
    if ahead.stops or not second.visit.stops or any(visit.stops for visit in ahead.onward() if visit.optional):
        return None
    table = [rule for rule in rules.of_kind("from_a_stand") if normal.rule.route.startswith(rule.route)]
    rows = sorted({rule.seconds("headway") for rule in table})
    if not rows or not rows[0] <= normal.seconds <= rows[-1]:
        return None
    # A headway of 2½ lies between two rows of the table.
    row_below = max(row for row in rows if row <= normal.seconds)
    row_above = min(row for row in rows if row >= normal.seconds)
    speeds = sorted({int(rule["speed"]) for rule in table})
    speed = speed_of(first.train.schedule, ahead.point)
    # With no speed any column may hold, and otherwise the fastest that the train reaches.
    bands = speeds if speed is None else [band for band in speeds if band <= speed][-1:]
    if not bands:
        return None
    fitting = [
        rule for rule in table if rule.seconds("headway") in (row_below, row_above) and int(rule["speed"]) in bands
    ]
    choices = [[Need(min(rule.value or 0, normal.seconds), rule, normal.doubt)] for rule in fitting]
    if speed is None:
        return one_of([*choices, [normal]], "the schedule of the train ahead gives no speed, so no reduction is sure")
    return one_of(choices, "the table of reduced headways has no row for this section's headway")
