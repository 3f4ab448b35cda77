"""The slots that a check, a graph or a page needs."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import lru_cache
from itertools import groupby
from operator import attrgetter

from participants.models import Network
from planning.formats.cif.decoding import place_name
from planning.rules import Rules
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import SlotChange
from planning.trains.windows import DAYS_APART, Windows
from rulebook.models import Generation, SlotGrant
from rulebook.timetables import booked, holds
from rulebook.timetables.imported import Heading, Imported, steadily
from rulebook.timetables.ledger import by_uid
from rulebook.timetables.railways import Railways
from rulebook.timetables.record import Slot, imported_twice, meant, read_slots, twins

_OVERRUN = timedelta(max(DAYS_APART))


def slots_around(
    first: date, last: date, seen_from: Network | None = None, places: Set[str] | None = None
) -> list[Schedule]:
    """Those that can meet a train that starts on these dates. Without `places`, a national timetable is slow to read.

    Seen from one network, the uids of slots that never run on it are marked, so that none is taken for its own.
    """
    if places is not None:
        return _within(Windows.between(first, last, places), _View(seen_from))

    def everywhere(imported: Imported) -> list[Heading]:
        found = imported.starting_between(first - _OVERRUN, last + _OVERRUN)
        return imported.whole({heading.id: heading.uid for heading in found if heading.by_rail})

    dates = Windows.between(first - _OVERRUN, last + _OVERRUN, set()).dates

    def is_wanted(slot: Schedule) -> bool:
        return bool(slot.dates & dates)

    return _slots(first, last, _View(seen_from), find_imported=everywhere, is_wanted=is_wanted)


def slots_on(day: date, places: Set[str], seen_from: Network | None = None) -> list[Schedule]:
    """Those at these places during one day and the small hours after it."""
    return _within(Windows.between(day, day, places, days_over=0.5), _View(seen_from))


def slots_near(
    schedules: Sequence[Schedule], rules: Rules, seen_from: Network | None = None, slack: int = 0
) -> list[Schedule]:
    """All that a check of these trains needs, even if they are moved by `slack` seconds. Held paths are among them."""
    partners = {link.other_uid for schedule in schedules for link in schedule.associations}
    windows = Windows.near(schedules, rules, slack)
    return [*_within(windows, _View(seen_from, by_uid(schedules)), partners), *holds.paths_within(windows)]


def slots_by_uid(network: Network, changes: Iterable[SlotChange]) -> dict[str, list[Schedule]]:
    """The slot that each change would replace, whichever timetables hold it."""
    return _schedules(records_of(network, by_uid(change.schedule for change in changes)))


def slots_of(network: Network, uids: Collection[str]) -> dict[str, list[Schedule]]:
    """Those in the network's own timetable, or on its railway in another's."""
    return _schedules(records_of(network, {uid: [] for uid in uids}))


def records_of(network: Network, asked: Mapping[str, Sequence[Schedule]]) -> dict[str, Slot | None]:
    """For each uid, the train that is meant by it and by any schedules given for it."""

    def read(live: dict[str, Imported]) -> dict[str, Slot | None]:
        trains = read_slots(live, asked, Railways())
        return {uid: meant(trains.get(uid, []), network.pk, schedules) for uid, schedules in asked.items()}

    return steadily(read)


def _schedules(records: Mapping[str, Slot | None]) -> dict[str, list[Schedule]]:
    return {uid: slot.schedules if slot else [] for uid, slot in records.items()}


def with_timetable(rules: Rules) -> Rules:
    """The rules, with the timetables' booked running times and their names for places."""
    return rules if rules.booked else _with_live(rules, tuple(Imported.live().values()))


with_place_names = with_timetable


@lru_cache(maxsize=2)
def _with_live(rules: Rules, live: tuple[Imported, ...]) -> Rules:
    if not live:
        return rules
    generations = [number for imported in live for number in imported.generations]
    stored = Generation.objects.filter(pk__in=generations).order_by("pk").values_list("names", flat=True)
    names = {tiploc: place_name(name) for of_one_import in stored for tiploc, name in of_one_import.items() if name}
    return replace(rules, names=names, booked=booked.stored(live))


def _within(windows: Windows, view: "_View", uids: Set[str] = frozenset()) -> list[Schedule]:
    if not windows.dates:
        return []

    def find(imported: Imported) -> list[Heading]:
        return sorted({*imported.within(windows), *imported.of_uids(uids)})

    def is_wanted(slot: Schedule) -> bool:
        return slot.uid in uids or windows.hold(slot)

    first, last = windows.dates.ends
    return _slots(first, last, view, find_imported=find, is_wanted=is_wanted)


def _slots(
    first: date,
    last: date,
    view: "_View",
    find_imported: Callable[[Imported], list[Heading]],
    is_wanted: Callable[[Schedule], bool],
) -> list[Schedule]:
    """Most trains are in one timetable, untouched by any case. Only the others need their whole record read."""

    def read(live: dict[str, Imported]) -> list[Schedule]:
        railways = Railways()
        headings = {network: find_imported(imported) for network, imported in sorted(live.items())}
        seen = {network: {heading.uid for heading in found} for network, found in headings.items()}
        recorded = imported_twice(live, seen) | _changed(first, last, set().union(*seen.values()), is_wanted)
        trains = read_slots(live, recorded, railways)
        found: list[tuple[Slot, list[Schedule]]] = []
        for network, of_network in headings.items():
            plain = live[network].schedules([heading for heading in of_network if heading.uid not in recorded])
            for uid, run in groupby(plain, attrgetter("uid")):
                schedules = list(run)
                found.append((Slot(uid, railways, imported={network: schedules}), schedules))
        for slots in trains.values():
            found += [(slot, list(filter(is_wanted, slot.schedules))) for slot in slots]
        return view.of(found, trains)

    return steadily(read)


def _changed(first: date, last: date, seen: Set[str], is_wanted: Callable[[Schedule], bool]) -> set[str]:
    """The uids that grants near these dates bear on: those seen in an import, and those of wanted trains."""
    grants = SlotGrant.objects.filter(runs_to__gte=first - _OVERRUN, runs_from__lte=last + _OVERRUN)
    granted = grants.only("uid", "packed")
    uids = {grant.uid for grant in granted if grant.uid in seen or is_wanted(grant.schedule)}
    if not (granted and seen - uids):
        return uids
    return uids | (seen & set(twins().filter(grant__in=grants).values_list("uid", flat=True)))


@dataclass(frozen=True)
class _View:
    """Seen from a network, a uid means one train. That of any other train is marked with its timetable's code."""

    network: Network | None
    asked: Mapping[str, Sequence[Schedule]] = field(default_factory=dict)

    def of(self, found: Sequence[tuple[Slot, list[Schedule]]], trains: Mapping[str, list[Slot]]) -> list[Schedule]:
        if self.network is None:
            return [schedule for _, schedules in found for schedule in schedules]
        code = self.network.pk
        marked = {
            (network, slot.uid): f"{slot.networks[0]}:{slot.uid}"
            for slot, _ in found
            if slot is not meant(trains.get(slot.uid, [slot]), code, self.asked.get(slot.uid, ()))
            for network in slot.networks
        }
        own_first = sorted(found, key=lambda pair: code not in pair[0].networks)
        return [_marked(schedule, slot.networks[0], marked) for slot, schedules in own_first for schedule in schedules]


def _marked(slot: Schedule, network: str, marked: Mapping[tuple[str, str], str]) -> Schedule:
    if not any((network, uid) in marked for uid in (slot.uid, *(link.other_uid for link in slot.associations))):
        return slot
    links = tuple(
        replace(link, other_uid=marked.get((network, link.other_uid), link.other_uid)) for link in slot.associations
    )
    return replace(slot, uid=marked.get((network, slot.uid), slot.uid), associations=links)
