"""Puts the Down, Up and Notes cells of a headway row back in their columns, where merged cells have moved them."""

import re
from typing import NamedTuple

from planning.published.footnotes import SINGLE_LINE
from planning.published.notation import MARK, MINUTES, squashed
from planning.published.rows import PrintedRow

NO_FIGURE = re.compile(rf"(?i)(?:{MARK}|[-_\s]|n/?a|TCB)*")
_STARTS_WITH_FIGURE = re.compile(r"AB|[\d½]")
_SINGLE_LINE_WORKING = re.compile(rf"(?i)(?:{MARK}|\s)*(?:single\s*line|one\s*train|OTW|OTN?S\b)")
_HEADWAY_IN_WORDS = re.compile(
    rf"(?P<minutes>{MINUTES})[ -]minutes? headway applies\.?\s*(?P<rest>[A-Z].*|)$", re.DOTALL
)
# Track circuit block (TCB) that is planned as if it were absolute block (AB).
_TCB_PLANNED_AS = re.compile(r"^TCB,?\s+(?:but\s+)?(?:plan|planned|timed)\s+as\s+(?=AB)")
_AS_BLOCK = re.compile(
    rf"(?:^|(?:timed|plan|planned|treat|treated) as (?:being )?)(?P<figure>AB(?![A-Za-z])(?: ?\+ ?{MINUTES})?)"
)
_FAST_OR_SLOW = re.compile(r"(?i)(?:(?P<fast>fast)|slow(?!er))(?!\s*line)")


class Cells(NamedTuple):
    down: str
    up: str
    notes: str


def cells_of(row: PrintedRow) -> Cells:
    cells = _in_their_columns(row)
    if row["route"].startswith("SW") or re.search(r"(?i)wessex|fast headway", cells.notes):
        return Cells(_without_wessex_terms(cells.down), _without_wessex_terms(cells.up), cells.notes)
    return cells


def _without_wessex_terms(cell: str) -> str:
    """In Wessex a fast headway follows a train that does not stop, on any line (as Western 5.2.1 says at GW5001)."""
    return _FAST_OR_SLOW.sub(lambda word: "non-stop" if word["fast"] else "stopping", cell)


def _in_their_columns(row: PrintedRow) -> Cells:
    down = _TCB_PLANNED_AS.sub("", row["down"])
    up = _TCB_PLANNED_AS.sub("", row["up"])
    notes = row["notes"]
    if re.fullmatch(r"sin[a-z]{1,4}line", squashed(down + up)):  # one cell, cut where the columns meet
        down = "Single line"
        up = ""
    if up == notes and not _STARTS_WITH_FIGURE.match(up):  # the notes are merged with Up
        notes = ""
    if _SINGLE_LINE_WORKING.match(down):
        return _with_working_in_notes(working=down, up=up, notes=notes)
    if block := _AS_BLOCK.search(notes):
        down = re.sub(r"^TCB", block["figure"], down)
        up = re.sub(r"^TCB", block["figure"], up)
    up_is_prose = re.search(r"[a-z]{3}", up) and not re.match(rf"(?:{MARK})?(?:AB|[\d½])", up)
    if up_is_prose and (_SINGLE_LINE_WORKING.match(up) or SINGLE_LINE.search(up)):
        if NO_FIGURE.fullmatch(down) and (block := _AS_BLOCK.search(up)):
            down = block["figure"]
        # On a single line one cell spans Down and Up, so the notes have moved left.
        return Cells(down=down, up=down, notes=f"{up}. {notes}" if notes else up)
    return Cells(down, up, notes)


def _with_working_in_notes(working: str, up: str, notes: str) -> Cells:
    """For a row whose Down cell says how the line is worked. Any figure is then in one of the other two."""
    if stated := _HEADWAY_IN_WORDS.match(f"{up} {notes}".strip()):
        return Cells(down=stated["minutes"], up=stated["minutes"], notes=f"{stated['rest']}. {working}")
    if _STARTS_WITH_FIGURE.match(up):
        return Cells(down="", up=up, notes=f"{working}. {notes}")
    parts = [notes, up, working] if notes.startswith("AB") else [working, up, notes]
    notes = ". ".join(dict.fromkeys(filter(None, parts)))
    block = _AS_BLOCK.search(notes)
    if not block:
        return Cells(down="", up="", notes=notes)
    if block.start() == 0:
        notes = notes[block.end() :]
    return Cells(down=block["figure"], up=block["figure"], notes=notes)
