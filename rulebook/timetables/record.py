"""The one record of a slot: each timetable's copy of the train, and every grant that changed it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from django.db.models import F, QuerySet
from django.utils.functional import cached_property

from planning.dates.running_dates import Dates
from planning.trains import copies
from planning.trains.schedule import Schedule
from rulebook.models.timetable import GrantCopy, ImportedSlot, SlotGrant
from rulebook.timetables.grants import Granted
from rulebook.timetables.imported import Imported, batches
from rulebook.timetables.railways import Railways


@dataclass(eq=False)
class Slot:
    """One train, under one uid. Within a timetable a uid is one train, but two timetables may use it for two."""

    uid: str
    railways: Railways
    # By network, without the copies of a train that is granted under another uid.
    imported: dict[str, list[Schedule]] = field(default_factory=dict)
    grants: list[SlotGrant] = field(default_factory=list)

    @property
    def networks(self) -> list[str]:
        """Those whose timetables or grants have it."""
        return list(dict.fromkeys([*(grant.timetable_id for grant in self.grants), *self.imported]))

    @cached_property
    def known_as(self) -> list[Schedule]:
        """Every schedule that it has had, by which a copy of it is recognised."""
        imported = [schedule for schedules in self.imported.values() for schedule in schedules]
        return [*imported, *(schedule for grant in self.grants for schedule in (grant.schedule, *grant.replaced))]

    @cached_property
    def granted(self) -> Granted:
        return Granted(self.grants)

    @cached_property
    def schedules(self) -> list[Schedule]:
        """As it now stands, with one for each date on which it runs."""
        left = {network: self.left_in(network) for network in self.imported}
        return [*copies.joined(left, self.railways.at), *self.granted.slots]

    def left_in(self, network: str) -> list[Schedule]:
        """One network's imported copy, on the dates for which no grant takes its place."""
        schedules = self.imported.get(network, [])
        if len(self.networks) > 1:
            schedules = [copies.aligned(schedule, self.known_as) for schedule in schedules]
        elsewhere = Dates.union(dates for grant, dates in self.granted.prevailing if grant.timetable_id != network)
        return copies.less(self.granted.under(schedules), elsewhere)

    def is_train_of(self, schedules: Iterable[Schedule]) -> bool:
        return any(copies.is_same_train(one, other) for one, other in product(schedules, self.known_as))

    def meets(self, network: str, schedules: Iterable[Schedule]) -> bool:
        """Whether it runs on this network, or on any that these schedules do."""
        networks = {network}.union(*map(self.railways.of_train, schedules))
        return any(not self.railways.of_train(schedule).isdisjoint(networks) for schedule in self.known_as)

    def could_be_removed_by(self, removals: Iterable[Schedule]) -> bool:
        return any(
            removal.dates & slot.dates and copies.may_share_an_operator(removal, slot)
            for removal in removals
            for slot in self.schedules
        )


def read_slots(live: Mapping[str, Imported], uids: Iterable[str], railways: Railways) -> dict[str, list[Slot]]:
    """By uid, the trains that have it. Nearly always there is one, or none."""
    wanted = set(uids) - {""}
    found: dict[str, dict[str, Slot]] = defaultdict(dict)

    def slot_in(network: str, uid: str) -> Slot:
        return found[uid].setdefault(network, Slot(uid, railways))

    hidden = twins_among(wanted)
    for network, imported in sorted(live.items()):
        for schedule in imported.schedules(sorted(imported.of_uids(wanted))):
            left = copies.less([schedule], hidden.get((network, schedule.uid), Dates()))
            slot_in(network, schedule.uid).imported.setdefault(network, []).extend(left)
    for batch in batches(wanted):
        for grant in SlotGrant.objects.filter(uid__in=batch).order_by("pk"):
            slot_in(grant.timetable_id, grant.uid).grants.append(grant)
    return {uid: _gathered(list(found[uid].values())) for uid in sorted(wanted)}


def _gathered(of_each_network: Sequence[Slot]) -> list[Slot]:
    trains: list[Slot] = []
    for slot in of_each_network:
        same = [train for train in trains if train.is_train_of(slot.known_as)]
        trains = [train for train in trains if train not in same]
        trains.append(_as_one([*same, slot]) if same else slot)
    return trains


def _as_one(slots: Sequence[Slot]) -> Slot:
    return Slot(
        uid=slots[0].uid,
        railways=slots[0].railways,
        imported={network: schedules for slot in slots for network, schedules in slot.imported.items()},
        grants=sorted((grant for slot in slots for grant in slot.grants), key=lambda grant: grant.pk),
    )


def twins_among(uids: Iterable[str]) -> dict[tuple[str, str], Dates]:
    """By network and uid, the dates on which an imported train is only a copy of one granted under another uid."""
    found: dict[tuple[str, str], Dates] = defaultdict(Dates)
    for batch in batches(uids):
        for copy in twins().filter(uid__in=batch).select_related("grant").defer("grant__packed"):
            dates = Dates.unpack(copy.dates)
            if copy.timetable_id == copy.grant.timetable_id:
                dates -= Dates.unpack(copy.grant.imported)
            found[copy.timetable_id, copy.uid] |= dates.shifted(1 if copy.is_a_day_later else 0)
    return dict(found)


def twins() -> QuerySet[GrantCopy]:
    return GrantCopy.objects.exclude(uid=F("grant__uid"))


def meant(trains: Sequence[Slot], network: str, asked: Sequence[Schedule] = ()) -> Slot | None:
    """Which of the trains with a uid is meant by it on this network, or by these schedules.

    A removal gives no places, so it can mean its operator's train on any network. Its places then say whose it is.
    """
    if len(trains) == 1 and network in trains[0].networks:
        return trains[0]
    timed = [schedule for schedule in asked if schedule.points]
    own_first = sorted(trains, key=lambda train: network not in train.networks)
    if same := [train for train in own_first if train.is_train_of(timed)]:
        return same[0]
    near = [train for train in own_first if network in train.networks or train.meets(network, timed)]
    removed = [train for train in own_first if not timed and train.could_be_removed_by(asked)]
    near_and_removed = [train for train in near if train in removed]
    return next(iter(near_and_removed or (removed if len(removed) == 1 else near)), None)


def imported_twice(live: Mapping[str, Imported], seen: Mapping[str, Collection[str]]) -> set[str]:
    """Those of the uids seen in each network's imports that another network has imported too."""
    found: set[str] = set()
    for network, imported in live.items():
        elsewhere = {uid for other, uids in seen.items() if other != network for uid in uids} - {""}
        rows = ImportedSlot.objects.filter(generation__in=imported.generations)
        for batch in batches(elsewhere):
            found.update(rows.filter(uid__in=batch).values_list("uid", flat=True))
    return found
