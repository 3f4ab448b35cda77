"""Restrictions of use as blocks on a graph."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import pairwise, product

from planning.graph.axis import Axis, Row
from planning.phrases import LONDON
from planning.possessions import Possession, lines_in_words
from planning.possessions.ways import Section, Way, Ways
from planning.rules import Rules

# The restrictions, or a function that gives those that hold between two dates.
Possessions = Iterable[Possession] | Callable[[date, date], Iterable[Possession]]


@dataclass(frozen=True)
class Block:
    """`start` and `end` are in the graph's seconds. Each of `reaches` is an upper and a lower position on its axis."""

    label: str
    possession: Possession
    start: int
    end: int
    reaches: tuple[tuple[float, float], ...]

    @property
    def effect(self) -> str:
        return effect_of(self.possession)

    @property
    def blocks_all(self) -> bool:
        return self.possession.blocks and not self.possession.lines


def effect_of(possession: Possession) -> str:
    if not possession.blocks:
        return "No line blocked"
    if not possession.has_known_lines:
        return "Lines not known"
    lines = lines_in_words(possession.lines).removeprefix("the ")
    return f"{lines[0].upper()}{lines[1:]} blocked"


def during(possessions: Iterable[Possession], day: date, start: int, end: int) -> list[Possession]:
    """Those that hold at some time in the view, earliest first."""
    timed = [(_times_of(possession, day), possession) for possession in possessions]
    timed.sort(key=lambda pair: pair[0])
    return [possession for (starts, ends), possession in timed if starts < end and start < ends]


def blocks_of(possessions: Iterable[Possession], axis: Axis, day: date, rules: Rules) -> list[Block]:
    ways = rules.derived(Ways)
    blocks: list[Block] = []
    for possession in possessions:
        section = ways.section(possession.tiplocs)
        if section and (reaches := _joined(_reaches(section, axis, ways))):
            start, end = _times_of(possession, day)
            label = f"R{len(blocks) + 1}"
            blocks.append(Block(label=label, possession=possession, start=start, end=end, reaches=reaches))
    return blocks


def unplaced(possessions: Iterable[Possession], axis: Axis, rules: Rules) -> Iterator[Possession]:
    """Those that cannot be drawn, and are on a network that the graph shows."""
    shown = {route for tiploc in axis.row_of for route in rules.geography.routes_at.get(tiploc, ())}
    for possession in possessions:
        is_elsewhere = possession.routes and shown and shown.isdisjoint(possession.routes)
        if not (rules.derived(Ways).section(possession.tiplocs) or is_elsewhere):
            yield possession


def _times_of(possession: Possession, day: date) -> tuple[int, int]:
    """By the clock, as trains are. One that spans the repeated hour may end before it starts, so it is put in order."""
    midnight = datetime.combine(day, time(), LONDON)
    instants = (possession.starts, possession.ends)
    starts, ends = sorted(int((instant.astimezone(LONDON) - midnight).total_seconds()) for instant in instants)
    return starts, ends


def _reaches(section: Section, axis: Axis, ways: Ways) -> Iterator[tuple[float, float]]:
    """A place that has no row is put between its neighbours that have, as if the places there were evenly spaced."""
    for row, position in zip(axis.rows, axis.positions, strict=True):
        if section.places.intersection(row):
            yield position, position
    for (upper, top), (lower, bottom) in pairwise(zip(axis.rows, axis.positions, strict=True)):
        for way in _ways_joining(upper, lower, ways):
            gap = (bottom - top) / (len(way.places) - 1)
            positions = [top + gap * number for number in range(len(way.places) - 1)] + [bottom]
            inside = [place in section.places for place in way.places]
            for number in range(1, len(way.places)):
                if inside[number - 1] and inside[number]:
                    yield positions[number - 1], positions[number]
                elif inside[number]:
                    yield positions[number], positions[number]


def _ways_joining(upper: Row, lower: Row, ways: Ways) -> Iterator[Way]:
    for origin, destination in product(upper, lower):
        yield from ways.between(origin, destination)


def _joined(reaches: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    joined: list[tuple[float, float]] = []
    for top, bottom in sorted(reaches):
        if joined:
            last_top, last_bottom = joined[-1]
            if top <= last_bottom:
                joined[-1] = last_top, max(bottom, last_bottom)
                continue
        joined.append((top, bottom))
    return tuple(joined)
