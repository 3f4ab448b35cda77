"""Reads each row's values, with its places still as names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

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

_COVERS = (
    {"non-stop", "stopping"},
    {"passenger", "freight"},
    {"non-stop and passenger", "stopping and passenger", "freight"},
)
_CLAUSES = {HEADWAYS: "5.2.1", GEOGRAPHY: "2.1"}


def understand(rows: Sequence[PrintedRow], choices: Mapping[int, str]) -> list[Outcome]:
    codes = line_codes_in(rows)
    is_styled = any(row.status in ("mandatory", "conditional") for row in rows)
    footnotes: dict[str, list[Footnote]] = {}
    outcomes = [Outcome(row, choice=choices.get(row.number, "")) for row in rows]
    for outcome in (outcome for outcome in outcomes if outcome.choice != LEFT_OUT):
        row = outcome.row
        try:
            _check(row, outcome.choice)
            if outcome.choice == AS_NOTE:
                values = [_as_note(row)]
            elif row.table == HEADWAYS:
                values, found = read_headway(row, footnotes.get(row["route"], ())[-20:])
                footnotes.setdefault(row["route"], []).extend(found)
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
    rules_from(cells | {name: cell for name, cell in places.items() if cell}, str)
    return replace(value, cells=cells)


def _compare_headways(outcomes: Sequence[Outcome]) -> None:
    """Several rows may be about one section, and then each bears on the others."""
    groups: dict[tuple[object, ...], list[tuple[Outcome, int]]] = {}
    for outcome in outcomes:
        for index, value in enumerate(outcome.values):
            if value["kind"] == "headway":
                ends = frozenset((name_key(value.at), name_key(value.to)))
                groups.setdefault((value["route"], ends, value["direction"], value["line"]), []).append(
                    (outcome, index)
                )
    for group in groups.values():
        _find_the_ordinary(group)
    # Taken first, as a row that is refused loses its values.
    for values in [[(outcome, outcome.values[index]) for outcome, index in group] for group in groups.values()]:
        first: dict[str, tuple[Outcome, Value]] = {}
        for outcome, value in values:
            other, same = first.setdefault(value["following"], (outcome, value))
            if _gist(same) != _gist(value):
                for one, two in ((outcome, other), (other, outcome)):
                    one.refuse(f"Row {two.row.number} gives this headway differently. Leave one out.")
    for above, below in pairwise(outcomes):
        if below.problem and below.row.table == HEADWAYS and below.row["place"] == above.row["place"]:
            doubt = f"row {below.row.number} of the table gives another value here"
            above.values = [
                replace(k, cells={"doubt": doubt, **k.cells}) if k["kind"] == "headway" else k for k in above.values
            ]


def _gist(value: Value) -> tuple[object, ...]:
    return value["value"], value["block"], {name_key(name) for name in value.excludes}


def _find_the_ordinary(group: Sequence[tuple[Outcome, int]]) -> None:
    """Where the values between them cover every train, the least is the ordinary headway and the others lengthen it."""
    values = [outcome.values[index] for outcome, index in group]
    kinds = {kind for value in values for kind in value["following"].split(" or ")}
    if "" not in kinds and len({k["block"] for k in values}) == 1:
        least = min(values, key=lambda value: parse_signed_minutes(value["value"]))
        if any(least["following"] in cover and cover <= kinds for cover in _COVERS):
            outcome, index = group[values.index(least)]
            outcome.values[index] = replace(least, cells={n: k for n, k in least.cells.items() if n != "following"})
