"""A set of rules, and the indexes that the checks look them up by."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from planning.dates.running_dates import Dates
from planning.rules.catalogue import Catalogue
from planning.rules.geography import Geography
from planning.rules.links import Link, links_of
from planning.rules.places import Gazetteer, Place
from planning.rules.rule import Edition, Key, Rule

if TYPE_CHECKING:
    from planning.trains.booked_times import BookedTimes

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Rules:
    """The values of one or more editions.

    Several `values` may have one key, for different dates. A look-up gives the last of them whatever its dates, so call
    `on` first to get the rules of one day.
    """

    editions: tuple[Edition, ...] = ()
    values: tuple[Rule, ...] = ()
    # Set once the values are those of one date, so that they hold on every date.
    as_at: date | None = None
    # BPLAN, whose million SRTs are looked up and not held as values. A value wins over it.
    catalogue: Catalogue | None = None
    # What a timetable calls the places that the rules do not name.
    names: Mapping[str, str] = field(default_factory=dict)
    # What a timetable books over each link, which stands in where no SRT is loaded.
    booked: "BookedTimes | None" = None
    _derived: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def combine(cls, packs: Iterable["Rules"]) -> "Rules":
        """Where two give a value for the same thing, the later one holds."""
        parts = list(packs)
        editions = dict.fromkeys(edition for part in parts for edition in part.editions)
        catalogue = next((part.catalogue for part in reversed(parts) if part.catalogue), None)
        return cls(tuple(editions), tuple(rule for part in parts for rule in part.values), catalogue=catalogue)

    def changed(self, values: Iterable[Rule]) -> "Rules":
        """With these values added. Each replaces any earlier one that has its key."""
        return replace(self, values=(*self.values, *values))

    def derived(self, build: Callable[["Rules"], T]) -> T:
        """What `build` makes of these rules, such as an index. It is kept, so pass the same function each time."""
        if build not in self._derived:
            self._derived[build] = build(self)
        result: T = self._derived[build]
        return result

    def on(self, day: date) -> "Rules":
        """The rules as at one date."""
        if not self._changes:
            return self
        period = bisect_right(self._changes, day)
        if period not in self._derived:
            values = tuple(rule for rule in self.values if rule.holds_on(day))
            self._derived[period] = replace(self, values=values, as_at=day)
        result: Rules = self._derived[period]
        return result

    def periods(self, dates: Dates, places: Set[str]) -> Iterator[tuple[Dates, "Rules"]]:
        """Splits these dates into runs over which no value at these places changes, and gives each run's rules."""
        routes = {rule.route for rule in self._dated if rule.at in places or rule.to in places}
        routes |= {route for place in places for route in self.geography.routes_at.get(place, ())}
        relevant = [rule for rule in self._dated if not rule.at or rule.route in routes]
        remaining = dates
        for change in (*_change_days(relevant), None):
            run = remaining.before(change) if change else remaining
            if run:
                first_day = next(iter(run))
                yield run, self.on(first_day)
                remaining -= run

    @cached_property
    def by_key(self) -> Mapping[Key, Rule]:
        return {rule.key: rule for rule in self.values}

    @cached_property
    def by_id(self) -> Mapping[str, Rule]:
        return {rule.id: rule for rule in self.by_key.values()}

    def of_kind(self, kind: str) -> Sequence[Rule]:
        return self._by_kind.get(kind, ())

    def at(self, kind: str, tiploc: str) -> Sequence[Rule]:
        """Those stated for this place."""
        return self._by_place.get((kind, tiploc), ())

    def standard(self, kind: str, tiploc: str) -> Sequence[Rule]:
        """The standard values of the routes that this place is on."""
        routes = self.geography.routes_at.get(tiploc, ())
        return [rule for rule in self.at(kind, "") if any(route.startswith(rule.route) for route in routes)]

    @cached_property
    def geography(self) -> Geography:
        return Geography(self.of_kind("timing_point"), self.of_kind("spur"))

    @cached_property
    def gazetteer(self) -> Gazetteer:
        def place(rule: Rule) -> Place:
            return Place(rule.at, rule["name"], tuple(name.strip() for name in rule["also"].split(";") if name))

        return Gazetteer({rule.at: place(rule) for rule in self.of_kind("place")})

    def label(self, tiploc: str) -> str:
        if tiploc in self.names and tiploc not in self.gazetteer.places:
            return f"{self.names[tiploc]} ({tiploc})"
        if self.catalogue and tiploc not in self.gazetteer.places:
            return self.catalogue.gazetteer.label(tiploc)
        return self.gazetteer.label(tiploc)

    def find_place(self, text: str) -> str:
        """The TIPLOC for what a user typed. A code comes before a name, and the rules come before BPLAN."""
        if self.catalogue:
            gazetteers = (self.gazetteer, self.catalogue.gazetteer)
            for gazetteer in gazetteers:
                if text.strip().upper() in gazetteer.places:
                    return gazetteer.find(text)
            for gazetteer in gazetteers:
                if gazetteer.named(text):
                    return gazetteer.find(text)
        return self.gazetteer.find(text)

    @cached_property
    def links(self) -> Sequence[Link]:
        return links_of(self.of_kind("srt"))

    def own_links(self, origin: str, destination: str) -> list[Link]:
        """The SRTs that the rules themselves give from one place to the other, and not those of BPLAN."""
        return self._links.get((origin, destination), [])

    def has_srts_at(self, tiploc: str) -> bool:
        return self.lists_srts_at(tiploc) or bool(self.catalogue and self.catalogue.times(tiploc))

    def lists_srts_at(self, tiploc: str) -> bool:
        """Whether an edition gives the SRTs there. An SRT agreed in a case does not show that the others are loaded."""
        return tiploc in self._timed_places

    @cached_property
    def _dated(self) -> list[Rule]:
        return [] if self.as_at else [rule for rule in self.values if rule.starts or rule.ends]

    @cached_property
    def _changes(self) -> list[date]:
        return _change_days(self._dated)

    @cached_property
    def _by_kind(self) -> dict[str, list[Rule]]:
        index: dict[str, list[Rule]] = {}
        for rule in self.by_key.values():
            index.setdefault(rule.kind, []).append(rule)
        return index

    @cached_property
    def _by_place(self) -> dict[tuple[str, str], list[Rule]]:
        index: dict[tuple[str, str], list[Rule]] = {}
        for rule in self.by_key.values():
            index.setdefault((rule.kind, rule.at), []).append(rule)
        return index

    @cached_property
    def _links(self) -> dict[tuple[str, str], list[Link]]:
        index: dict[tuple[str, str], list[Link]] = {}
        for link in self.links:
            index.setdefault((link.origin, link.destination), []).append(link)
        return index

    @cached_property
    def _timed_places(self) -> set[str]:
        return {tiploc for rule in self.values if rule.kind == "srt" and not rule.case for tiploc in (rule.at, rule.to)}


def _change_days(values: Sequence[Rule]) -> list[date]:
    """The days on which one of them is not as it was the day before."""
    first_days = {rule.starts for rule in values if rule.starts}
    days_after_last = {rule.ends + timedelta(1) for rule in values if rule.ends}
    return sorted(first_days | days_after_last)
