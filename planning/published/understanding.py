"""Reads each row's values, with its places still as names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from planning.durations import parse_signed_minutes
from planning.errors import InputError
from planning.formats.rule_sheet import rules_from
from planning.published.footnotes import Footnote
from planning.published.geography import line_codes_in, read_timing_point
from planning.published.headways import read_headway
from planning.published.matching import name_key
from planning.published.notation import spaced
from planning.published.outcomes import AS_NOTE, LEFT_OUT, Outcome
from planning.published.rows import GEOGRAPHY, HEADWAYS, PrintedRow, Value
from planning.published.sections import CROSS_REFERENCE
from planning.published.sources import MAX_CELL
from planning.rules.columns import MAX_TEXT

# Each of these sets, between its kinds, takes in every train.
_COVERS = (
    {"non-stop", "stopping"},
    {"passenger", "freight"},
    {"non-stop and passenger", "stopping and passenger", "freight"},
)
_CLAUSES = {HEADWAYS: "5.2.1", GEOGRAPHY: "2.1"}
_EARLIER_FOOTNOTES_KEPT = 20


class _Headway(NamedTuple):
    """A value, and where it is among its row's values."""

    outcome: Outcome
    position: int
    value: Value


def understand(rows: Sequence[PrintedRow], choices: Mapping[int, str]) -> list[Outcome]:
    codes = line_codes_in(rows)
    is_styled = any(row.status in ("mandatory", "conditional") for row in rows)
    footnotes: dict[str, list[Footnote]] = {}
    outcomes = [Outcome(row, choice=choices.get(row.number, "")) for row in rows]
    for outcome in outcomes:
        if outcome.choice == LEFT_OUT:
            continue
        row = outcome.row
        try:
            _check(row, outcome.choice)
            if outcome.choice == AS_NOTE:
                values = [_as_note(row)]
            elif row.table == HEADWAYS:
                earlier = footnotes.setdefault(row["route"], [])
                values, own_footnotes = read_headway(row, earlier[-_EARLIER_FOOTNOTES_KEPT:])
                earlier += own_footnotes
            elif row.table == GEOGRAPHY:
                values = read_timing_point(row, codes, is_styled)
            elif CROSS_REFERENCE.search(row["notes"]) and not re.search(r"(?i)\bmin", row["notes"]):
                values = [_as_note(row)]
            else:
                raise InputError("It is text, and not a row of values. It may qualify the rows around it.")
            outcome.values = [_checked(value, row) for value in values]
        except InputError as error:
            outcome.refuse(" ".join(error.problems))
    _compare_headways(outcomes)
    return outcomes


def _check(row: PrintedRow, choice: str) -> None:
    if row.query and not choice:
        raise InputError(row.query)
    if not re.fullmatch(r"[A-Z]{2}\d{3,4}[A-Z]?", row["route"]):
        raise InputError("It has no line of route. Give the code, such as GW103, or put it in a heading above.")
    if any(len(cell) > MAX_CELL for cell in row.cells.values()):
        raise InputError(f"With the lines that continue it, a cell is over the limit of {MAX_CELL:,} characters.")


def _as_note(row: PrintedRow) -> Value:
    words = spaced(row.text)[:MAX_TEXT]
    topic = spaced(row["place"])[:80] or " ".join(words.split()[:12])[:120]
    return Value({"kind": "note", "topic": topic, "note": words})


def _checked(value: Value, row: PrintedRow) -> Value:
    """In the rules spreadsheet's own spelling, and refused if that would refuse it."""
    cells = {"route": row["route"], "clause": _CLAUSES.get(row.table, "")} | dict(value.cells)
    cells = {name: cell for name, cell in cells.items() if cell}
    if value.at and name_key(value.at) == name_key(value.to):
        raise InputError("Both ends of the section are the same place.")
    places = {"at": value.at, "to": value.to, "order": "1" if value["kind"] == "timing_point" else ""}
    rules_from(cells | {name: cell for name, cell in places.items() if cell}, find_place=str)
    return replace(value, cells=cells)


def _compare_headways(outcomes: Sequence[Outcome]) -> None:
    """Several rows may be about one section, and then each bears on the others."""
    for headways in _headways_by_section(outcomes):
        _find_the_ordinary(headways)
    for headways in _headways_by_section(outcomes):
        _refuse_disagreements(headways)
    for above, below in pairwise(outcomes):
        if below.problem and below.row.table == HEADWAYS and below.row["place"] == above.row["place"]:
            doubt = {"doubt": f"row {below.row.number} of the table gives another value here"}
            above.values = [
                replace(value, cells={**doubt, **value.cells}) if value["kind"] == "headway" else value
                for value in above.values
            ]


def _headways_by_section(outcomes: Sequence[Outcome]) -> list[list[_Headway]]:
    """Each group has one section, direction and line."""
    groups: dict[tuple[object, ...], list[_Headway]] = {}
    for outcome in outcomes:
        for position, value in enumerate(outcome.values):
            if value["kind"] == "headway":
                ends = frozenset((name_key(value.at), name_key(value.to)))
                key = (value["route"], ends, value["direction"], value["line"])
                groups.setdefault(key, []).append(_Headway(outcome, position, value))
    return list(groups.values())


def _refuse_disagreements(headways: Sequence[_Headway]) -> None:
    first_for_trains: dict[str, _Headway] = {}
    for headway in headways:
        first = first_for_trains.setdefault(headway.value["following"], headway)
        if _gist(first.value) != _gist(headway.value):
            for refused, other in ((headway.outcome, first.outcome), (first.outcome, headway.outcome)):
                refused.refuse(f"Row {other.row.number} gives this headway differently. Leave one out.")


def _gist(value: Value) -> tuple[object, ...]:
    return value["value"], value["block"], {name_key(name) for name in value.excludes}


def _find_the_ordinary(headways: Sequence[_Headway]) -> None:
    """Where the values between them cover every train, the least is the ordinary headway and the others lengthen it."""
    kinds_of_train = {kind for headway in headways for kind in headway.value["following"].split(" or ")}
    has_an_ordinary = "" in kinds_of_train
    are_comparable = len({headway.value["block"] for headway in headways}) == 1
    if has_an_ordinary or not are_comparable:
        return
    least = min(headways, key=lambda headway: parse_signed_minutes(headway.value["value"]))
    if any(least.value["following"] in cover and cover <= kinds_of_train for cover in _COVERS):
        cells = {name: cell for name, cell in least.value.cells.items() if name != "following"}
        least.outcome.values[least.position] = replace(least.value, cells=cells)
