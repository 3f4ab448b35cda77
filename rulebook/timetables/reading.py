"""The slots that a check, a graph or a page needs."""

from collections.abc import Callable, Collection, Iterable, Sequence, Set
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache

from participants.models import Network
from planning.dates.running_dates import Dates
from planning.formats.cif.decoding import place_name
from planning.rules import Rules
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import SlotChange
from planning.trains.windows import DAYS_APART, Windows
from rulebook.models import Generation, Timetable
from rulebook.timetables import booked
from rulebook.timetables.grants import Granted, of_network
from rulebook.timetables.imported import Heading, Imported, steadily

_OVERRUN = timedelta(max(DAYS_APART))


def slots_around(
    first: date, last: date, seen_from: Network | None = None, places: Set[str] | None = None
) -> list[Schedule]:
    """Those that can meet a train that starts on these dates. Without `places`, a national timetable is slow to read.

    Seen from one network, the uids of the others' slots are marked, so that none is taken for a slot of its own.
    """
    if places is not None:
        return _within(Windows.between(first, last, places), seen_from)

    def everywhere(imported: Imported) -> list[Heading]:
        found = imported.starting_between(first - _OVERRUN, last + _OVERRUN)
        return imported.whole({heading.id: heading.uid for heading in found if heading.by_rail})

    return _slots(first, last, seen_from, find_imported=everywhere, wants_granted=lambda slot: True)


def slots_on(day: date, places: Set[str], seen_from: Network | None = None) -> list[Schedule]:
    """Those at these places during one day and the small hours after it."""
    return _within(Windows.between(day, day, places, days_over=0.5), seen_from)


def slots_near(
    schedules: Sequence[Schedule], rules: Rules, seen_from: Network | None = None, slack: int = 0
) -> list[Schedule]:
    """All that a check of these trains needs, even if they are moved by `slack` seconds."""
    partners = {link.other_uid for schedule in schedules for link in schedule.associations}
    return _within(Windows.near(schedules, rules, slack), seen_from, partners)


def slots_by_uid(network: Network, changes: Iterable[SlotChange]) -> dict[str, list[Schedule]]:
    return slots_of(network, {change.schedule.uid for change in changes})


def slots_of(network: Network, uids: Collection[str]) -> dict[str, list[Schedule]]:
    def read(live: dict[str, Imported]) -> dict[str, list[Schedule]]:
        found: dict[str, list[Schedule]] = {uid: [] for uid in uids}
        imported = live.get(network.pk, Imported(network.pk, ()))
        granted = Granted(of_network(network.pk).filter(uid__in=uids))
        for slot in (*granted.under(imported.schedules(sorted(imported.of_uids(uids)))), *granted.slots):
            found[slot.uid].append(slot)
        return found

    return steadily(read)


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


def _within(windows: Windows, seen_from: Network | None, uids: Set[str] = frozenset()) -> list[Schedule]:
    if not windows.dates:
        return []

    def find(imported: Imported) -> list[Heading]:
        return sorted({*imported.within(windows), *imported.of_uids(uids)})

    def is_wanted(slot: Schedule) -> bool:
        return slot.uid in uids or windows.hold(slot)

    first, last = windows.dates.ends
    return _slots(first, last, seen_from, find_imported=find, wants_granted=is_wanted)


def _slots(
    first: date,
    last: date,
    seen_from: Network | None,
    find_imported: Callable[[Imported], list[Heading]],
    wants_granted: Callable[[Schedule], bool],
) -> list[Schedule]:
    def read(live: dict[str, Imported]) -> list[Schedule]:
        slots: list[Schedule] = []
        copies = _Copies()
        networks = Timetable.objects.order_by("pk").values_list("pk", flat=True)
        # Its own network is read first, so that it keeps a train that another network has imported too.
        for network in sorted(networks, key=lambda code: seen_from is None or code != seen_from.pk):
            imported = live[network].schedules(find_imported(live[network])) if network in live else []
            granted = Granted(of_network(network).filter(runs_to__gte=first - _OVERRUN, runs_from__lte=last + _OVERRUN))
            own = [*granted.under(copies.without(imported)), *filter(wants_granted, granted.slots)]
            if seen_from is None or seen_from.pk == network:
                slots += own
            else:
                slots += [_marked(slot, network) for slot in own]
        return slots

    return steadily(read)


def _marked(slot: Schedule, network: str) -> Schedule:
    links = tuple(replace(link, other_uid=f"{network}:{link.other_uid}") for link in slot.associations)
    return replace(slot, uid=f"{network}:{slot.uid}", associations=links)


class _Copies:
    """Two networks may each import a train that runs on both. It is one train, and cannot conflict with itself."""

    def __init__(self) -> None:
        self._seen: dict[tuple[str, str, int], Dates] = {}

    def without(self, slots: list[Schedule]) -> list[Schedule]:
        keys = [(slot.uid, slot.train, slot.points[0].left) for slot in slots]
        kept = [
            replace(slot, except_on=slot.except_on | self._seen[key]) if key in self._seen else slot
            for key, slot in zip(keys, slots, strict=True)
            if key not in self._seen or slot.dates - self._seen[key]
        ]
        for key, slot in zip(keys, slots, strict=True):
            if slot.uid:
                self._seen[key] = slot.dates | self._seen.get(key, Dates())
        return kept
