"""BPLAN beside the rules: SRTs, timing loads, places, network links and platforms, each read when it is asked for."""

from collections.abc import Callable, Mapping, Sequence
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
    """Only a `whole` table shows that something does not exist, and only from the date that it is `as_at`."""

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


class Catalogue:
    def __init__(self, store: Store) -> None:
        self.store, self.tables = store, store.tables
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
        return Loads(Load(code, name, power, load, speed) for code, name, power, load, speed in self._rows("TLD"))

    def times(self, tiploc: str) -> bool:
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
        histories: dict[tuple[str, ...], dict[str, tuple[str, str]]] = {}
        for *which, starts, ends, seconds in self._rows("TLK", f"{origin} {destination}"):
            histories.setdefault(tuple(which), {})[starts] = ends, seconds
        groups: dict[tuple[str, str, date, date | None, str, str], dict[str, int]] = {}
        for (line, load, entry, leave), history in histories.items():
            for starts, following in pairwise([*sorted(history), ""]):
                # A row that starts later takes over, whether or not the earlier one was ended.
                ends, seconds = history[starts]
                lasts = filter(None, (_day(ends), (next_row := _day(following)) and next_row - timedelta(1)))
                key = line, load, date.fromisoformat(starts), min(lasts, default=None), entry[1:], leave[1:]
                groups.setdefault(key, {})[f"{entry[0]}-{leave[0]}"] = int(seconds)
        return [
            Link(origin, destination, line, by_pattern, (load,), CLAUSE, starts=first, ends=last, in_bplan=True)
            for (line, load, first, last, _, _), by_pattern in groups.items()
            if line != BUS
        ]


def _day(text: str) -> date | None:
    return date.fromisoformat(text) if text else None


def _track(code: str, starts: str, ends: str, metres: str) -> Track:
    return Track(code, _day(starts), _day(ends), int(metres) if metres else None)
