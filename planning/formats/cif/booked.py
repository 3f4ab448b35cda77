"""Tallies the running times that CIF records book. A national timetable has ten million, so it works on arrays."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from planning.formats.cif import grid as g
from planning.formats.cif import layout
from planning.rules.loads import Traction
from planning.trains.booked_times import Booking, Tally
from planning.trains.schedule import is_rail

_SCHEDULES_AT_ONCE = 5000
_PATTERNS = ("P-P", "P-S", "S-P", "S-S")
_TRACTION = ("timing_load", "power", "speed")


def tally_records(texts: Iterable[bytes]) -> Tally:
    """Each text is the checked records of one schedule. Those of one uid must come together."""
    counts: Counter[tuple[int, int, int, bytes, int]] = Counter()
    for block in _blocks(texts):
        counts.update(dict(_tally(block)))
    tractions = {code: _traction(code) for code in {key[3] for key in counts}}
    places = {code: g.tiploc_of(code) for code in {place for key in counts for place in key[:2]}}
    tally: Tally = Counter()
    for (origin, destination, pattern, code, seconds), trains in counts.items():
        tally[Booking(places[origin], places[destination], _PATTERNS[pattern], tractions[code], seconds)] += trains
    return tally


def _blocks(texts: Iterable[bytes]) -> Iterator[list[bytes]]:
    """The trains that run by rail, without parting the schedules of one uid."""
    timed = (text for text in texts if len(text) > 2 * layout.WIDTH and _by_rail(text))
    block: list[bytes] = []
    for _, of_one_train in groupby(timed, key=lambda text: text[3:9]):
        block += of_one_train
        if len(block) >= _SCHEDULES_AT_ONCE:
            yield block
            block = []
    if block:
        yield block


def _by_rail(text: bytes) -> bool:
    return is_rail(status=chr(text[29]), category=text[30:32].decode("latin-1"))


def _tally(block: list[bytes]) -> Iterator[tuple[tuple[int, int, int, bytes, int], int]]:
    rows = np.frombuffer(b"".join(block), np.uint8).reshape(-1, layout.WIDTH)
    grid = g.Grid(rows, np.arange(len(rows)))
    visits, _ = g.visits_in(grid)
    kinds = grid.kinds[visits.rows]
    starts = np.flatnonzero(kinds != g.LT)
    seconds = visits.reached[starts + 1] - visits.left[starts] - g.allowances_at(grid, visits.rows[starts])
    starts = starts[seconds >= 0]
    seconds = seconds[seconds >= 0]
    if not len(starts):
        return

    stops = (kinds != g.LI) | (rows[visits.rows, layout.LI["passing"].start] == ord(" "))
    patterns = 2 * stops[starts] + stops[starts + 1]
    places, place_numbers = np.unique(visits.places, return_inverse=True)
    tractions, traction_numbers = _tractions(grid, visits.rows[starts])
    shape = (len(places), len(places), len(_PATTERNS), len(tractions))
    legs = np.ravel_multi_index((place_numbers[starts], place_numbers[starts + 1], patterns, traction_numbers), shape)
    trains = _train_numbers(grid, visits.rows[starts])

    order = np.lexsort((seconds, trains, legs))
    quickest = order[_changes(legs[order], trains[order])]
    order = quickest[np.lexsort((seconds[quickest], legs[quickest]))]
    firsts = _changes(legs[order], seconds[order])
    origins, destinations, pattern_of, traction_of = np.unravel_index(legs[order[firsts]], shape)
    keys = zip(
        places[origins].tolist(),
        places[destinations].tolist(),
        pattern_of.tolist(),
        tractions[traction_of].tolist(),
        seconds[order[firsts]].tolist(),
        strict=True,
    )
    yield from zip(keys, np.diff(firsts, append=len(order)).tolist(), strict=True)


def _changes(first: g.Numbers, second: g.Numbers) -> g.Numbers:
    """Where each run of equal pairs begins."""
    return np.flatnonzero((np.diff(first, prepend=-1) != 0) | (np.diff(second, prepend=-1) != 0))


def _train_numbers(grid: g.Grid, rows: g.Numbers) -> g.Numbers:
    headings = np.flatnonzero(grid.kinds == g.BS)
    _, numbers = np.unique(_texts(grid.rows[headings, 3:9]), return_inverse=True)
    return np.asarray(numbers[np.searchsorted(headings, rows) - 1])


def _tractions(grid: g.Grid, rows: g.Numbers) -> tuple[NDArray[np.bytes_], g.Numbers]:
    """The different ones, and for each row the one given by the last BS or CR before it."""
    stated = np.flatnonzero(grid.is_any(g.BS, g.CR))
    records = grid.rows[stated]
    at_origin = np.hstack([records[:, layout.BS[name]] for name in _TRACTION])
    en_route = np.hstack([records[:, layout.CR[name]] for name in _TRACTION])
    codes = np.where((grid.kinds[stated] == g.BS)[:, None], at_origin, en_route)
    different, numbers = np.unique(_texts(codes), return_inverse=True)
    return different, numbers[np.searchsorted(stated, rows) - 1]


def _texts(columns: g.Bytes) -> NDArray[np.bytes_]:
    return np.ascontiguousarray(columns).view(f"S{columns.shape[1]}")[:, 0]


def _traction(code: bytes) -> Traction:
    text = code.decode("latin-1")
    return Traction(load=text[:4].strip(), power=text[4:7].strip(), speed=text[7:].strip().lstrip("0"), is_cif=True)
