"""A row of a planning geography table, as a timing point."""

import re
from collections.abc import Iterable, Set

from planning.errors import InputError, quoted
from planning.published.notation import MARK, spaced
from planning.published.rows import GEOGRAPHY, PrintedRow, Value

_LONGEST_NAME = 120
_LONGEST_NOTE = 2000
_LONGEST_RUN_OF_CODES = 24
# Main, relief, fast, slow and goods lines, alone or as up and down: ML, UML, DML and so on.
_USUAL_CODES = {f"{way}{line}L" for way in ("", "U", "D") for line in "MRFSG"}
# Cyrillic and Greek letters that scanning gives for X and P.
_LOOK_ALIKES = str.maketrans("\u0425\u03a7\u0420\u03a1", "XXPP")
_PLATFORM = re.compile(
    r"(?i)platform\s*details?\s*(?:\([^)]*\)\s*)?(?:must|to|shall)\s*be\s*shown"
    r"(?!\s*(?:for(?! all trains)|when|if|only|on |in ))"
)


def line_codes_in(rows: Iterable[PrintedRow]) -> set[str]:
    """The codes that stand alone somewhere in the table, by which those that ran together can be parted."""
    found = set(_USUAL_CODES)
    for row in (row for row in rows if row.table == GEOGRAPHY):
        found |= {code for way in ("down", "up") for code in _tokens(row[way]) if 1 < len(code) <= 3}
        found |= set(re.findall(r"(?<![A-Z])([A-Z][A-Z\d]{1,2}) - ", row["notes"]))
    return {code for code in found if code[0].isalpha()}


def read_timing_point(row: PrintedRow, known_codes: Set[str], is_styled: bool) -> list[Value]:
    """Nothing for a place that is shown only for reference. `is_styled` means that the table kept its bold type."""
    if row.status == "reference" or row["tiploc"] == "N/A":
        return []
    name = " ".join(re.sub(rf"{MARK}$|\(also known.*", "", spaced(row["place"])).split())
    if not re.search(r"[A-Z]", name) or not name[0].isalnum() or name[0].islower() or len(name) > _LONGEST_NAME:
        raise InputError(f"{quoted(row['place'])} is not the name of a place.")
    if name.endswith((" or", " and", " to")) or name.lower().startswith("route boundary"):
        raise InputError(f"{quoted(name)} may not be a timing point.")
    timed_for = re.sub(rf"{MARK}|[\s,/&_-]|or", "", row["code"].translate(_LOOK_ALIKES))
    if not re.fullmatch(r"[SXFP]*", timed_for):
        raise InputError(f"The code {quoted(row['code'])} is not made of F, P, S and X.")
    notes = spaced(row["notes"])
    status = row.status
    if status == "plain":
        status = "optional" if is_styled else ""
    if not status and timed_for and not re.search(r"(?i)timing point|mandatory|be timed", notes):
        status = "optional"
    cells = {
        "kind": "timing_point",
        "status": status,
        "timed_for": " ".join(timed_for),
        "down_lines": _line_codes(row["down"], known_codes),
        "up_lines": _line_codes(row["up"], known_codes),
        "needs_platform": "yes" if _PLATFORM.search(notes) else "",
        "note": notes[:_LONGEST_NOTE] if re.search(r"\w", notes) else "",
    }
    return [Value(cells, name)]


def _tokens(cell: str) -> list[str]:
    return re.findall(r"-|[^\s,./-]+", re.sub(rf"{MARK}|(?i:single(?: line)?)", " ", cell).replace("_", "-"))


def _line_codes(cell: str, known: Set[str]) -> str:
    codes: list[str] = []
    tokens = _tokens(cell)
    # Beside a line that is numbered with one digit, 23 is lines 2 and 3. Alone, it is unclear.
    has_numbered_lines = any(token.isdigit() and len(token) == 1 for token in tokens)
    for token in tokens:
        if token.isdigit():
            readings = [list(token)] if has_numbered_lines else []
        elif re.fullmatch(r"-|[A-Z][A-Z\d]{0,2}", token):
            readings = [[token]]
        else:
            readings = _readings(token, known) if len(token) <= _LONGEST_RUN_OF_CODES else []
        if len(readings) != 1:
            raise InputError(f"The line codes {quoted(' '.join(cell.split()))} are unclear. Put spaces between them.")
        codes += readings[0]
    return " ".join(codes)


def _readings(run: str, known: Set[str]) -> list[list[str]]:
    """The ways of parting a run into known codes. Two are enough to show that it is ambiguous."""
    if not run:
        return [[]]
    readings = []
    for size in range(1, min(len(run), 3) + 1):
        code = run[:size]
        if code in known or (size == 1 and code in "123456789"):
            readings += [[code, *rest] for rest in _readings(run[size:], known)]
    return readings[:2]
