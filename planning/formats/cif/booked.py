"""Tallies the running times that CIF records book. A national timetable has ten million, so it works on arrays."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.formats.cif import layout
from planning.formats.cif.grid import BS, CR, LI, LT, Bytes, Grid, Numbers, allowances_at, tiploc_of, visits_in
from planning.formats.cif.records import runs_by_rail
from planning.rules.loads import Traction
from planning.trains.booked_times import Booking, Tally

_SCHEDULES_AT_ONCE = 5000
_PATTERNS = ("P-P", "P-S", "S-P", "S-S")
_TRACTION = ("timing_load", "power", "speed")
_UID = layout.BS_KEY["uid"]


class _CodedBooking(NamedTuple):
    """A `Booking` as the arrays hold it. The places are as `place_code` gives them, and `traction` is CIF's text."""

    origin: int
    destination: int
    pattern: int
    traction: bytes
    seconds: int


def tally_records(texts: Iterable[bytes]) -> Tally:
    """Each text is the checked records of one schedule. Those of one uid must come together."""
    counts: Counter[_CodedBooking] = Counter()
    for block in _blocks(texts):
        counts.update(dict(_tally(block)))
    tractions = {code: _traction(code) for code in {coded.traction for coded in counts}}
    place_codes = {code for coded in counts for code in (coded.origin, coded.destination)}
    places = {code: tiploc_of(code) for code in place_codes}
    tally: Tally = Counter()
    for coded, trains in counts.items():
        booking = Booking(
            origin=places[coded.origin],
            destination=places[coded.destination],
            pattern=_PATTERNS[coded.pattern],
            traction=tractions[coded.traction],
            seconds=coded.seconds,
        )
        tally[booking] += trains
    return tally


def _blocks(texts: Iterable[bytes]) -> Iterator[list[bytes]]:
    """The trains that run by rail, without parting the schedules of one uid."""
    timed = (text for text in texts if len(text) > 2 * layout.WIDTH and runs_by_rail(text))
    block: list[bytes] = []
    for _, of_one_train in groupby(timed, key=lambda text: text[_UID]):
        block += of_one_train
        if len(block) >= _SCHEDULES_AT_ONCE:
            yield block
            block = []
    if block:
        yield block


def _tally(block: list[bytes]) -> Iterator[tuple[_CodedBooking, int]]:
    """Each running time that is booked, and by how many trains. A train counts once for a leg, at its quickest."""
    rows = np.frombuffer(b"".join(block), np.uint8).reshape(-1, layout.WIDTH)
    grid = Grid(rows, np.arange(len(rows)))
    visits, _ = visits_in(grid)
    kinds = grid.kinds[visits.rows]
    # A leg starts at every visit but a train's last, and ends at the next visit.
    starts = np.flatnonzero(kinds != LT)
    seconds = visits.reached[starts + 1] - visits.left[starts] - allowances_at(grid, visits.rows[starts])
    starts = starts[seconds >= 0]
    seconds = seconds[seconds >= 0]
    if not len(starts):
        return

    # Each leg's origin, destination, stopping pattern and traction are packed into one number, so as to sort by them.
    stops = (kinds != LI) | (rows[visits.rows, layout.LI["passing"].start] == ord(" "))
    patterns = 2 * stops[starts] + stops[starts + 1]  # an index of _PATTERNS
    places, place_numbers = np.unique(visits.places, return_inverse=True)
    tractions, traction_numbers = _tractions(grid, visits.rows[starts])
    shape = (len(places), len(places), len(_PATTERNS), len(tractions))
    legs = np.ravel_multi_index((place_numbers[starts], place_numbers[starts + 1], patterns, traction_numbers), shape)
    trains = _train_numbers(grid, visits.rows[starts])

    # np.lexsort sorts by its last key first.
    by_leg_and_train = np.lexsort((seconds, trains, legs))
    quickest = by_leg_and_train[_run_starts(legs[by_leg_and_train], trains[by_leg_and_train])]
    by_leg_and_time = quickest[np.lexsort((seconds[quickest], legs[quickest]))]
    run_starts = _run_starts(legs[by_leg_and_time], seconds[by_leg_and_time])
    run_lengths = np.diff(run_starts, append=len(by_leg_and_time))
    distinct = by_leg_and_time[run_starts]

    origins, destinations, pattern_of, traction_of = np.unravel_index(legs[distinct], shape)
    bookings = zip(
        places[origins].tolist(),
        places[destinations].tolist(),
        pattern_of.tolist(),
        tractions[traction_of].tolist(),
        seconds[distinct].tolist(),
        strict=True,
    )
    yield from zip(map(_CodedBooking._make, bookings), run_lengths.tolist(), strict=True)


def _run_starts(first: Numbers, second: Numbers) -> Numbers:
    """Where each run of equal pairs begins."""
    return np.flatnonzero((np.diff(first, prepend=-1) != 0) | (np.diff(second, prepend=-1) != 0))


def _train_numbers(grid: Grid, rows: Numbers) -> Numbers:
    """For each of these rows, a number that stands for its schedule's uid."""
    headings = np.flatnonzero(grid.kinds == BS)
    _, numbers = np.unique(_texts(grid.rows[headings, _UID]), return_inverse=True)
    return np.asarray(numbers[np.searchsorted(headings, rows) - 1])


def _tractions(grid: Grid, rows: Numbers) -> tuple[NDArray[np.bytes_], Numbers]:
    """The distinct tractions, and for each of these rows the index of the one in the last BS or CR before it."""
    stated = np.flatnonzero(grid.is_any(BS, CR))
    records = grid.rows[stated]
    at_origin = np.hstack([records[:, layout.BS[name]] for name in _TRACTION])
    en_route = np.hstack([records[:, layout.CR[name]] for name in _TRACTION])
    codes = np.where((grid.kinds[stated] == BS)[:, None], at_origin, en_route)
    different, numbers = np.unique(_texts(codes), return_inverse=True)
    return different, numbers[np.searchsorted(stated, rows) - 1]


def _texts(columns: Bytes) -> NDArray[np.bytes_]:
    """Each row of these columns as one string."""
    return np.ascontiguousarray(columns).view(f"S{columns.shape[1]}")[:, 0]


def _traction(code: bytes) -> Traction:
    """From the timing load (4 characters), power type (3) and speed (3), run together."""
    text = code.decode("latin-1")
    return Traction(load=text[:4].strip(), power=text[4:7].strip(), speed=text[7:].strip().lstrip("0"), is_cif=True)
