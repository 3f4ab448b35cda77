"""What cases have granted. It lies over the imported timetable until an import shows the same."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Q, QuerySet

from participants.models import Network
from planning.dates.running_dates import Dates
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import REMOVE, SlotChange
from planning.trains.windows import Windows
from rulebook.models import SlotGrant
from rulebook.timetables.imported import Imported
from rulebook.timetables.versions import note_change

KEPT, CAUGHT_UP, KEPT_AGAIN = "kept", "caught_up", "kept_again"


def apply(network: Network, changes: Sequence[SlotChange], source: str) -> None:
    """Makes changes that have been checked under `lock`. An amended slot still runs on its other dates."""
    grants = SlotGrant.objects.filter(timetable=network.pk)
    for change in changes:
        train = change.schedule
        for earlier in grants.filter(Q(uid=train.uid) | Q(imported_as=train.uid)).exclude(uid=""):
            earlier.superseded = (Dates.unpack(earlier.superseded) | train.dates).pack()
            earlier.save()
        dates = {"runs_from": train.runs_from, "runs_to": train.runs_to}
        grants.create(
            timetable_id=network.pk, case=source, action=change.action, uid=train.uid, packed=train.pack(), **dates
        )
    if changes:
        note_change(network)


class Granted:
    """Some of a network's grants, ready to lay over its imported slots."""

    def __init__(self, grants: Iterable[SlotGrant]) -> None:
        self.slots: list[Schedule] = []
        self.taken: dict[str, Dates] = {}
        for grant in grants:
            schedule = grant.schedule
            if held := grant.held(schedule):
                self.taken[grant.uid] = held | self.taken.get(grant.uid, Dates())
                if grant.action != REMOVE:
                    self.slots.append(replace(schedule, except_on=schedule.except_on | (schedule.dates - held)))

    def under(self, imported: Iterable[Schedule]) -> Iterator[Schedule]:
        """What is left of the imported slots."""
        for slot in imported:
            if slot.uid not in self.taken:
                yield slot
            elif slot.dates - (taken := self.taken[slot.uid]):
                yield replace(slot, except_on=slot.except_on | (slot.dates & taken))


def of_network(network: str) -> QuerySet[SlotGrant]:
    return SlotGrant.objects.filter(timetable=network).order_by("pk")


class CatchingUp:
    """Compares the grants with a timetable that is about to take effect, which is whole on the dates `covered`."""

    def __init__(self, imported: Imported, covered: Dates) -> None:
        self.imported, self.covered = imported, covered
        self._agreed: dict[int, tuple[Dates, str]] = {}

    def compare(self) -> Iterator[SlotGrant]:
        """The slow part. Run it through before taking the lock."""
        concerned = Q(runs_to__gte=self.covered.ends[0]) | ~Q(imported="0:0")
        for grant in list(of_network(self.imported.network).filter(concerned)):
            if grant.pk not in self._agreed:
                self._agreed[grant.pk] = self._agreement(grant)
            yield grant

    def record(self) -> list[dict[str, Any]]:
        """Under the lock. Returns what there is to tell about each."""
        told = []
        for grant in self.compare():
            train, (agreed, uid), before = grant.schedule, self._agreed[grant.pk], Dates.unpack(grant.imported)
            # An extract drops the days that have passed, and that is no loss.
            agreed |= before.before(self.covered.ends[0])
            standing = train.dates - Dates.unpack(grant.superseded)
            standing -= standing.before(self.covered.ends[0])
            outcomes = {CAUGHT_UP: agreed - before, KEPT_AGAIN: before - agreed, KEPT: standing - agreed - before}
            about = {"case": grant.case, "action": grant.action, "train": train.name, "uid": grant.uid}
            told += [
                {**about, "outcome": outcome, "dates": str(dates & standing), "imported_as": uid}
                for outcome, dates in outcomes.items()
                if dates & standing
            ]
            if (agreed, uid or grant.imported_as) != (before, grant.imported_as):
                grant.imported, grant.imported_as = agreed.pack(), uid or grant.imported_as
                grant.save()
        return told

    def _agreement(self, grant: SlotGrant) -> tuple[Dates, str]:
        train = grant.schedule
        own = self.imported.of_uids([grant.uid])
        running = Dates.union(heading.dates for heading in own)
        if grant.action == REMOVE:
            return (train.dates & self.covered) - running, ""
        agreed = Dates.union(k.dates for k in self.imported.schedules(own) if _same_train(train, k))
        # The planning system gives a new train a uid of its own.
        start = train.points[0]
        there = self.imported.within(Windows(train.dates, {start.location: [(start.left, start.left)]}))
        others = [k for k in there if k.uid != grant.uid and k.train in (train.train, "") and k.dates & train.dates]
        twins = [k for k in self.imported.schedules(others) if _same_train(train, k)]
        agreed |= Dates.union(twin.dates for twin in twins) - running
        return agreed & train.dates, twins[0].uid if twins else ""


def _same_train(granted: Schedule, imported: Schedule) -> bool:
    """The import may time it at more places, and give platforms and lines that the request did not."""
    rest = iter(imported.points)
    return all(
        any(
            (other.location, other.reached, other.left) == (point.location, point.reached, point.left)
            and point.platform in ("", other.platform)
            and point.line in ("", other.line)
            for other in rest
        )
        for point in granted.points
    )
