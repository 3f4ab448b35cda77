"""A row of a headway table, as headways, a single line and a note."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from planning.durations import show_minutes
from planning.errors import InputError, quoted
from planning.published.figures import Figure, read_figures
from planning.published.footnotes import ONE_TRAIN, SINGLE_LINE, Footnote, minutes_in, read_footnotes, read_labels
from planning.published.notation import MARK, MINUTES, spaced, squashed
from planning.published.rows import PrintedRow, Value
from planning.published.sections import Section, read_sections

_NO_FIGURE = re.compile(rf"(?i)(?:{MARK}|[-_\s]|n/?a|TCB)*")
_WORKING = re.compile(rf"(?i)(?:{MARK}|\s)*(?:single\s*line|one\s*train|OTW|OTN?S\b)")
_STATED = re.compile(rf"({MINUTES})[ -]minutes? headway applies\.?\s*([A-Z].*|)$", re.DOTALL)
_AS_BLOCK = re.compile(
    rf"(?:^|(?:timed|plan|planned|treat|treated) as (?:being )?)(AB(?![A-Za-z])(?: ?\+ ?{MINUTES})?)"
)
_FAST = re.compile(r"(?i)(?:(fast)|slow(?!er))(?!\s*line)")
_SECOND_TRAIN = re.compile(r"(?i)(shut|lock)[ -]?in|second\s*train|can be|subject to|normally|two trains|between")
_LONGEST_DOUBT = 300


def read_headway(row: PrintedRow, earlier: Sequence[Footnote]) -> tuple[list[Value], list[Footnote]]:
    """Its values and its footnotes. `earlier` are the footnotes above it on this route."""
    sections = read_sections(row["place"], row.title)
    down, up, notes = _cells(row)
    if row["route"].startswith("SW") or re.search(r"(?i)wessex|fast headway", notes):
        # In Wessex a fast headway follows a train that does not stop, on any line (as Western 5.2.1 says at GW5001).
        down, up = (_FAST.sub(lambda word: "non-stop" if word[1] else "stopping", cell) for cell in (down, up))
    if (listed := read_labels(notes)) is None:
        raise InputError(f"The notes give the value for certain trains only: {quoted(spaced(notes))}.")
    footnotes = read_footnotes(listed[1])
    figures = {way: _labelled(cell, listed[0]) for way, cell in (("down", down), ("up", up))}
    borne = {mark for each in figures.values() for figure in each for mark in figure.marks}
    borne |= {mark for note in footnotes if note.figure for mark in note.figure.marks}
    # A mark that no figure bears has been lost, or is on the name, so its note is about the whole row.
    footnotes = [note if note.mark in borne else replace(note, mark="") for note in footnotes]
    values: list[Value] = []
    for way, printed in figures.items():
        own = [note for note in footnotes if note.direction in ("", way)]
        whole = _with_footnotes(printed, own, earlier, row.beneath)
        values += (value for section in sections for value in _headways(section, way, whole, own))
    values += (value for section in sections for value in _single_line(section, footnotes, bool(values)))
    if not values:
        raise InputError("It gives no headway, and does not say that the line is single.")
    if any(note.words and not note.is_signalling for note in footnotes):
        lines = sorted({value["line"] for value in values} - {""})
        ways = {value["direction"] for value in values}
        cells = {"kind": "note", "topic": " ".join(["Headway", *lines]), "note": spaced(notes)[:2000]}
        values.append(
            Value(cells | {"direction": ways.pop() if len(ways) == 1 else ""}, sections[0].at, sections[0].to)
        )
    return values, footnotes


def _cells(row: PrintedRow) -> tuple[str, str, str]:
    down, up, notes = row["down"], row["up"], row["notes"]
    down, up = (re.sub(r"^TCB,?\s+(?:but\s+)?(?:plan|planned|timed)\s+as\s+(?=AB)", "", cell) for cell in (down, up))
    if re.fullmatch(r"sin[a-z]{1,4}line", squashed(down + up)):  # one cell, cut where the columns meet
        down, up = "Single line", ""
    if up == notes and not re.match(r"AB|[\d½]", up):  # the notes are merged with Up
        notes = ""
    if _WORKING.match(down):
        if stated := _STATED.match(f"{up} {notes}".strip()):
            return stated[1], stated[1], f"{stated[2]}. {down}"
        if re.match(r"AB|[\d½]", up):
            return "", up, f"{down}. {notes}"
        notes = ". ".join(
            dict.fromkeys(filter(None, [notes, up, down] if notes.startswith("AB") else [down, up, notes]))
        )
        block = _AS_BLOCK.search(notes)
        return (block[1], block[1], notes[block.end() * (block.start() == 0) :]) if block else ("", "", notes)
    if block := _AS_BLOCK.search(notes):
        down, up = (re.sub(r"^TCB", block[1], cell) for cell in (down, up))
    is_prose = re.search(r"[a-z]{3}", up) and not re.match(rf"(?:{MARK})?(?:AB|[\d½])", up)
    if is_prose and (_WORKING.match(up) or SINGLE_LINE.search(up)):
        if _NO_FIGURE.fullmatch(down) and (block := _AS_BLOCK.search(up)):
            down = block[1]
        # On a single line one cell spans Down and Up, so the notes have moved left.
        return down, down, f"{up}. {notes}" if notes else up
    return down, up, notes


def _labelled(cell: str, labels: list[Figure]) -> list[Figure]:
    if _NO_FIGURE.fullmatch(cell):
        return []
    if len(labels) > 1 and re.fullmatch(r"[\d½\s]+", cell) and not re.search(r"[01]", cell):
        cell = " ".join(re.findall(r"\d½?", cell))
    figures = read_figures(cell)
    if not labels:
        return figures
    if len(figures) not in (1, len(labels)) or any(figure.following for figure in figures):
        raise InputError(f"{quoted(cell)} does not pair off with the kinds of train in the notes.")
    paired = zip(figures * (len(labels) // len(figures)), labels, strict=True)
    return [replace(figure, following=label.following, line=figure.line or label.line) for figure, label in paired]


def _with_footnotes(
    printed: list[Figure], footnotes: list[Footnote], earlier: Sequence[Footnote], beneath: str
) -> list[Figure]:
    for note, figure in product(footnotes, printed):
        if note.following and note.mark in ("", *figure.marks):
            if figure.following or not note.mark:
                raise InputError("It is not clear which value the notes give for which trains.")
            figure.following = note.following
    figures = list(printed)
    for note in footnotes:
        if note.figure:
            bearers = [figure for figure in printed if not note.mark or note.mark in figure.marks]
            lines = dict.fromkeys(note.figure.line or figure.line for figure in bearers)
            figures += (replace(note.figure, line=line, marks=note.figure.marks | {note.mark}) for line in lines)
    explained = {note.mark for note in footnotes}
    # A notes cell that spans several rows comes out on the first alone.
    explained |= {mark for mark, note in {note.mark: note for note in earlier}.items() if note.is_signalling}
    for figure in figures:
        doubts = [k.words for k in footnotes if k.words and k.mark in ("", *figure.marks) and k.may_shorten(figure)]
        if "" not in {note.mark for note in footnotes}:
            doubts += (f"the table does not give its footnote {mark}" for mark in sorted(figure.marks - explained))
        if any(seconds < figure.seconds or figure.block for seconds in minutes_in(beneath)):
            doubts.append("the text under the table allows less in some cases")
        doubt = spaced("; ".join(doubts))
        figure.doubt = doubt if len(doubt) <= _LONGEST_DOUBT else f"{doubt[:_LONGEST_DOUBT]}…"
    return figures


def _headways(section: Section, way: str, figures: list[Figure], footnotes: list[Footnote]) -> Iterator[Value]:
    words = squashed(" ".join(note.words for note in footnotes))
    ends = (section.at, section.to)
    excludes = tuple(end for end in ends if end in section.excludes or f"exclusiveof{squashed(end)}" in words)
    seen: dict[tuple[str, str], Figure] = {}
    for figure in figures:
        if section.line and figure.line not in ("", section.line):
            continue
        first = seen.setdefault((figure.line, figure.following), figure)
        if (first.seconds, first.block) != (figure.seconds, figure.block):
            both = " and ".join(f"{'AB+' * k.block}{show_minutes(k.seconds)}" for k in (first, figure))
            raise InputError(f"It gives {both} in the {way} direction, and does not say when each holds.")
    for figure in seen.values():
        usual = seen.get((figure.line, "")) or seen.get(("", ""))
        cells = {
            "kind": "headway",
            "direction": way,
            "line": figure.line or section.line,
            "value": show_minutes(figure.seconds),
            "following": figure.following,
            "block": "yes" * figure.block,
            "reduction": "yes" * bool(figure.following and usual and figure.seconds < usual.seconds),
            "doubt": figure.doubt,
        }
        yield Value(cells, *ends, excludes)


def _single_line(section: Section, footnotes: list[Footnote], has_headway: bool) -> Iterator[Value]:
    words = spaced(". ".join(note.words for note in footnotes))
    one_train = ONE_TRAIN.search(words) and not _SECOND_TRAIN.search(words)
    if not (SINGLE_LINE.search(words) or (one_train and not has_headway)):
        return
    # Opposing trains may meet at a loop within the section.
    loops = re.findall(r"(?i)passing (?:loop|point|place)s?:? at ([^.,]+)", words)
    if all(squashed(loop) in (squashed(section.at), squashed(section.to)) for loop in loops):
        yield Value(
            {"kind": "single_line", "working": "one train" if one_train else ""},
            section.at,
            section.to,
            section.excludes,
        )
