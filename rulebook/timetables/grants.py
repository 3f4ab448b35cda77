"""What cases have granted. It lies over the imported timetable until an import shows the same."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from participants.models import Network
from planning.dates.running_dates import Dates
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import REMOVE, SlotChange
from planning.trains.windows import Windows
from rulebook.models import SlotGrant
from rulebook.timetables.imported import Imported
from rulebook.timetables.versions import note_change

# What an import does to a grant. It does not show it yet, it shows it, or it has stopped showing it.
KEPT = "kept"
CAUGHT_UP = "caught_up"
KEPT_AGAIN = "kept_again"
_NO_DATES = Dates().pack()


class _Agreement(NamedTuple):
    """The dates on which an imported timetable shows what was granted."""

    dates: Dates
    # The train's uid there, if that is another.
    imported_as: str


def apply(network: Network, changes: Sequence[SlotChange], source: str) -> None:
    """Makes changes that have been checked under `lock`. An amended slot still runs on its other dates."""
    grants = SlotGrant.objects.filter(timetable=network.pk)
    for change in changes:
        train = change.schedule
        for earlier in grants.filter(Q(uid=train.uid) | Q(imported_as=train.uid)).exclude(uid=""):
            earlier.superseded = (Dates.unpack(earlier.superseded) | train.dates).pack()
            earlier.save()
        grants.create(
            timetable_id=network.pk,
            case=source,
            action=change.action,
            uid=train.uid,
            packed=train.pack(),
            runs_from=train.runs_from,
            runs_to=train.runs_to,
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
        self.imported = imported
        self.covered = covered
        self._agreed: dict[int, _Agreement] = {}

    def compare(self) -> Iterator[SlotGrant]:
        """The slow part. Run it through before taking the lock."""
        concerned = Q(runs_to__gte=self.covered.ends[0]) | ~Q(imported=_NO_DATES)
        for grant in list(of_network(self.imported.network).filter(concerned)):
            if grant.pk not in self._agreed:
                self._agreed[grant.pk] = self._agreement(grant)
            yield grant

    def record(self) -> list[dict[str, Any]]:
        """Under the lock. Returns what there is to tell about each."""
        return [told for grant in self.compare() for told in self._record(grant)]

    def _record(self, grant: SlotGrant) -> list[dict[str, Any]]:
        first_day, _ = self.covered.ends
        train = grant.schedule
        agreement = self._agreed[grant.pk]
        agreed_before = Dates.unpack(grant.imported)
        # An extract drops the days that have passed, and that is no loss.
        agreed = agreement.dates | agreed_before.before(first_day)
        imported_as = agreement.imported_as or grant.imported_as
        if agreed != agreed_before or imported_as != grant.imported_as:
            grant.imported = agreed.pack()
            grant.imported_as = imported_as
            grant.save()

        standing = train.dates - Dates.unpack(grant.superseded)
        standing -= standing.before(first_day)
        outcomes = {
            CAUGHT_UP: standing & (agreed - agreed_before),
            KEPT_AGAIN: standing & (agreed_before - agreed),
            KEPT: standing - agreed - agreed_before,
        }
        return [
            {
                "case": grant.case,
                "action": grant.action,
                "train": train.name,
                "uid": grant.uid,
                "outcome": outcome,
                "dates": str(dates),
                "imported_as": agreement.imported_as,
            }
            for outcome, dates in outcomes.items()
            if dates
        ]

    def _agreement(self, grant: SlotGrant) -> _Agreement:
        train = grant.schedule
        of_its_uid = self.imported.of_uids([grant.uid])
        running = Dates.union(heading.dates for heading in of_its_uid)
        if grant.action == REMOVE:
            return _Agreement(dates=(train.dates & self.covered) - running, imported_as="")
        agreed = Dates.union(slot.dates for slot in self.imported.schedules(of_its_uid) if _same_train(train, slot))
        twins = self._under_another_uid(train, grant.uid)
        agreed |= Dates.union(twin.dates for twin in twins) - running
        return _Agreement(dates=agreed & train.dates, imported_as=twins[0].uid if twins else "")

    def _under_another_uid(self, train: Schedule, uid: str) -> list[Schedule]:
        """The planning system gives a new train a uid of its own."""
        start = train.points[0]
        leaving_then = self.imported.within(Windows(train.dates, {start.location: [(start.left, start.left)]}))
        candidates = [
            heading
            for heading in leaving_then
            if heading.uid != uid and heading.train in (train.train, "") and heading.dates & train.dates
        ]
        return [slot for slot in self.imported.schedules(candidates) if _same_train(train, slot)]


def _same_train(granted: Schedule, imported: Schedule) -> bool:
    """The import may time it at more places, and give platforms and lines that the request did not."""
    # One iterator for all the granted points, so that each is looked for after the one before it.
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
