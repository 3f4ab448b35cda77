"""BPLAN beside the rules: SRTs, timing loads, places, network links and platforms, each read when it is asked for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple, Protocol

from planning.rules.links import Link
from planning.rules.loads import Load, Loads
from planning.rules.places import Gazetteer, Place

# An index of the TLK table: for each place that it times, the places to which it has SRTs.
ONWARD = "TLK>"
BUS = "BUS"
CLAUSE = "BPLAN; National 1.4"
# Enough for the links of a region's day, at some 40 timing loads each.
_CACHED_LINKS = 4096


@dataclass(frozen=True)
class Table:
    """One of BPLAN's tables, as it was loaded.

    Only a `whole` table can show that something does not exist, and only from the date that it is `as_at`.
    """

    rows: int
    whole: bool
    as_at: date

    @property
    def stale_from(self) -> date:
        """Assumed: an extract speaks for one timetable period, of about half a year."""
        return self.as_at + timedelta(183)


class Store(Protocol):
    """Where the rows are kept: in memory for `tpr check`, and in the database for the service."""

    @property
    def tables(self) -> Mapping[str, Table]: ...

    def text(self, table: str, key: str) -> str:
        """The rows with this key, one to a line, as `planning.formats.bplan.rows` gives them."""
        ...


class Track(NamedTuple):
    """One line of a network link, or one platform."""

    code: str
    starts: date | None
    ends: date | None
    metres: int | None


class _SrtRow(NamedTuple):
    """A row of the TLK table. `entry` and `leave` are each S for a stop or P for a pass, followed by any speed."""

    line: str
    load: str
    entry: str
    leave: str
    starts: str
    ends: str
    seconds: str


class _LinkKey(NamedTuple):
    """What the SRTs of one `Link` have in common."""

    line: str
    load: str
    starts: date
    ends: date | None
    entry_speed: str
    exit_speed: str


class Catalogue:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.tables = store.tables
        self.links: Callable[[str, str], Sequence[Link]] = lru_cache(_CACHED_LINKS)(self._links)
        self.onward: Callable[[str], Sequence[str] | None] = lru_cache(None)(self._onward)
        self.network_from: Callable[[str], Mapping[str, Sequence[Track]]] = lru_cache(None)(self._network_from)
        self.platforms: Callable[[str], Sequence[Track]] = lru_cache(None)(self._platforms)

    @cached_property
    def gazetteer(self) -> Gazetteer:
        return Gazetteer({tiploc: Place(tiploc, name) for tiploc, name, *_ in self._rows("LOC") if name})

    @cached_property
    def zones(self) -> Mapping[str, str]:
        """The part of the country that each place is in."""
        return {tiploc: zone for tiploc, _, _, zone in self._rows("LOC")}

    @cached_property
    def loads(self) -> Loads:
        return Loads(
            Load(
                code=code,
                name=name,
                power=power,
                cif_load=load,
                cif_speed=speed,
            )
            for code, name, power, load, speed in self._rows("TLD")
        )

    def times(self, tiploc: str) -> bool:
        """Whether any SRT begins or ends there."""
        return self.onward(tiploc) is not None

    def metres(self, origin: str, destination: str) -> int | None:
        """The length of a link by rail, on its shortest line, where BPLAN gives one."""
        lines = self.network_from(origin).get(destination, ())
        return min((line.metres for line in lines if line.metres and line.code != BUS), default=None)

    def _rows(self, table: str, key: str = "") -> list[list[str]]:
        text = self.store.text(table, key) if table[:3] in self.tables else ""
        return [line.split("\t") for line in text.split("\n")[:-1]]

    def _onward(self, tiploc: str) -> list[str] | None:
        """None if no SRT begins or ends there."""
        rows = self._rows(ONWARD, tiploc)
        return [place for (place,) in rows if place] if rows else None

    def _network_from(self, origin: str) -> dict[str, list[Track]]:
        links: dict[str, list[Track]] = {}
        for destination, *line in self._rows("NWK", origin):
            links.setdefault(destination, []).append(_track(*line))
        return links

    def _platforms(self, tiploc: str) -> list[Track]:
        return [_track(*row) for row in self._rows("PLT", tiploc)]

    def _links(self, origin: str, destination: str) -> list[Link]:
        if destination not in (self.onward(origin) or ()):
            return []
        rows = [_SrtRow(*cells) for cells in self._rows("TLK", f"{origin} {destination}")]
        seconds_by_pattern: dict[_LinkKey, dict[str, int]] = {}
        for row, last_day in _with_last_days(rows):
            key = _LinkKey(
                line=row.line,
                load=row.load,
                starts=date.fromisoformat(row.starts),
                ends=last_day,
                entry_speed=row.entry[1:],
                exit_speed=row.leave[1:],
            )
            pattern = f"{row.entry[0]}-{row.leave[0]}"
            seconds_by_pattern.setdefault(key, {})[pattern] = int(row.seconds)
        return [
            Link(
                origin=origin,
                destination=destination,
                line=key.line,
                seconds=seconds,
                timing_loads=(key.load,),
                clause=CLAUSE,
                starts=key.starts,
                ends=key.ends,
                in_bplan=True,
            )
            for key, seconds in seconds_by_pattern.items()
            if key.line != BUS
        ]


def _with_last_days(rows: list[_SrtRow]) -> Iterator[tuple[_SrtRow, date | None]]:
    """A row that starts later takes over, whether or not the earlier one was ended."""
    histories: dict[tuple[str, ...], dict[str, _SrtRow]] = {}
    for row in rows:
        histories.setdefault((row.line, row.load, row.entry, row.leave), {})[row.starts] = row
    for history in histories.values():
        for starts, next_starts in pairwise([*sorted(history), ""]):
            row = history[starts]
            last_day = _day(row.ends)
            if next_starts:
                day_before_next = date.fromisoformat(next_starts) - timedelta(1)
                last_day = min(last_day or day_before_next, day_before_next)
            yield row, last_day


def _day(text: str) -> date | None:
    return date.fromisoformat(text) if text else None


def _track(code: str, starts: str, ends: str, metres: str) -> Track:
    return Track(code, _day(starts), _day(ends), int(metres) if metres else None)
