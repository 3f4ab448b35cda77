"""A row of a headway table, as headways, a single line and a note."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from planning.durations import show_minutes
from planning.errors import InputError, quoted
from planning.published.figures import Figure, read_figures
from planning.published.footnotes import ONE_TRAIN, SINGLE_LINE, Footnote, minutes_in, read_footnotes, read_labels
from planning.published.headway_cells import NO_FIGURE, cells_of
from planning.published.notation import spaced, squashed
from planning.published.rows import PrintedRow, Value
from planning.published.sections import Section, read_sections

# Words which show that a one-train section can sometimes hold a second train.
_SECOND_TRAIN = re.compile(r"(?i)(shut|lock)[ -]?in|second\s*train|can be|subject to|normally|two trains|between")
_LONGEST_DOUBT = 300
_LONGEST_NOTE = 2000


def read_headway(row: PrintedRow, earlier: Sequence[Footnote]) -> tuple[list[Value], list[Footnote]]:
    """Its values and its footnotes. `earlier` are the footnotes above it on this route."""
    sections = read_sections(row["place"], row.title)
    cells = cells_of(row)
    labelled = read_labels(cells.notes)
    if labelled is None:
        raise InputError(f"The notes give the value for certain trains only: {quoted(spaced(cells.notes))}.")
    labels, other_notes = labelled
    footnotes = read_footnotes(other_notes)
    figures = {"down": _labelled(cells.down, labels), "up": _labelled(cells.up, labels)}
    marks_in_use = {mark for figure in (*figures["down"], *figures["up"]) for mark in figure.marks}
    marks_in_use |= {mark for note in footnotes if note.figure for mark in note.figure.marks}
    # A mark that no figure bears has been lost, or is on the name, so its note is about the whole row.
    footnotes = [note if note.mark in marks_in_use else replace(note, mark="") for note in footnotes]

    values: list[Value] = []
    for way, printed in figures.items():
        own_notes = [note for note in footnotes if note.direction in ("", way)]
        all_figures = _with_footnotes(printed, own_notes, earlier, row.beneath)
        for section in sections:
            values += _headways(section, way, all_figures, own_notes)
    for section in sections:
        values += _single_line(section, footnotes, has_headway=bool(values))
    if not values:
        raise InputError("It gives no headway, and does not say that the line is single.")
    if any(note.words and not note.is_signalling for note in footnotes):
        values.append(_note(cells.notes, values, sections[0]))
    return values, footnotes


def _note(notes: str, values: Sequence[Value], section: Section) -> Value:
    """The row's notes as they stand, for planners to apply, on the lines and in the direction of its values."""
    lines = sorted({value["line"] for value in values} - {""})
    ways = {value["direction"] for value in values}
    cells = {
        "kind": "note",
        "topic": " ".join(["Headway", *lines]),
        "note": spaced(notes)[:_LONGEST_NOTE],
        "direction": ways.pop() if len(ways) == 1 else "",
    }
    return Value(cells, section.at, section.to)


def _labelled(cell: str, labels: list[Figure]) -> list[Figure]:
    """A cell's figures, each for the trains that the label in the same position names."""
    if NO_FIGURE.fullmatch(cell):
        return []
    # With a label each, figures such as 3 and 4 can be parted where they have run together.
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
    """The figures that are printed and those that the footnotes add, each with any doubt that is cast on it."""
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
    # A notes cell that spans several rows comes out on the first alone.
    latest_by_mark = {note.mark: note for note in earlier}
    explained = {mark for mark, note in latest_by_mark.items() if note.is_signalling}
    explained |= {note.mark for note in footnotes}
    for figure in figures:
        figure.doubt = _doubt(figure, footnotes, explained, beneath)
    return figures


def _doubt(figure: Figure, footnotes: list[Footnote], marks_explained: set[str], beneath: str) -> str:
    """Why the real headway may be shorter than this figure, if it may."""
    about_it = [note for note in footnotes if note.words and note.mark in ("", *figure.marks)]
    doubts = [note.words for note in about_it if note.may_shorten(figure)]
    if all(note.mark for note in footnotes):
        doubts += (f"the table does not give its footnote {mark}" for mark in sorted(figure.marks - marks_explained))
    if any(seconds < figure.seconds or figure.block for seconds in minutes_in(beneath)):
        doubts.append("the text under the table allows less in some cases")
    doubt = spaced("; ".join(doubts))
    return doubt if len(doubt) <= _LONGEST_DOUBT else f"{doubt[:_LONGEST_DOUBT]}…"


def _as_printed(figure: Figure) -> str:
    minutes = show_minutes(figure.seconds)
    return f"AB+{minutes}" if figure.block else minutes


def _headways(section: Section, way: str, figures: list[Figure], footnotes: list[Footnote]) -> Iterator[Value]:
    words = squashed(" ".join(note.words for note in footnotes))
    ends = (section.at, section.to)
    excludes = tuple(end for end in ends if end in section.excludes or f"exclusiveof{squashed(end)}" in words)
    by_line_and_trains: dict[tuple[str, str], Figure] = {}
    for figure in figures:
        if section.line and figure.line not in ("", section.line):
            continue
        first = by_line_and_trains.setdefault((figure.line, figure.following), figure)
        if (first.seconds, first.block) != (figure.seconds, figure.block):
            both = f"{_as_printed(first)} and {_as_printed(figure)}"
            raise InputError(f"It gives {both} in the {way} direction, and does not say when each holds.")
    for figure in by_line_and_trains.values():
        usual = by_line_and_trains.get((figure.line, "")) or by_line_and_trains.get(("", ""))
        is_reduction = figure.following and usual and figure.seconds < usual.seconds
        cells = {
            "kind": "headway",
            "direction": way,
            "line": figure.line or section.line,
            "value": show_minutes(figure.seconds),
            "following": figure.following,
            "block": "yes" if figure.block else "",
            "reduction": "yes" if is_reduction else "",
            "doubt": figure.doubt,
        }
        yield Value(cells, section.at, section.to, excludes)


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
