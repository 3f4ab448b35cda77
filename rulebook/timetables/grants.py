"""What cases have granted. It lies over the imported timetables until an import shows the same."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from planning.dates.running_dates import Dates
from planning.trains import copies
from planning.trains.schedule import Schedule, TimingPoint
from planning.trains.slot_changes import REMOVE
from planning.trains.windows import Windows
from rulebook.models.timetable import GrantCopy, SlotGrant
from rulebook.timetables.imported import Imported
from rulebook.timetables.railways import Railways

# What an import does to a grant. It does not show it yet, it shows it, or it has stopped showing it.
KEPT = "kept"
CAUGHT_UP = "caught_up"
KEPT_AGAIN = "kept_again"


class Granted:
    """Grants replayed in order, ready to lay over the imported slots. Those of one uid must be of one train."""

    def __init__(self, grants: Iterable[SlotGrant]) -> None:
        self.slots: list[Schedule] = []
        self.taken: dict[str, Dates] = {}
        # The grants that have the last word, each with the dates on which it does.
        self.prevailing: list[tuple[SlotGrant, Dates]] = []
        later: dict[str, Dates] = {}
        for grant in reversed(list(grants)):
            schedule = grant.schedule
            changed_since = later.get(grant.uid, Dates())
            later[grant.uid] = changed_since | grant.standing(schedule)
            if last_word := grant.standing(schedule) - changed_since:
                self.prevailing.append((grant, last_word))
            if held := grant.held(schedule) - changed_since:
                self.taken[grant.uid] = held | self.taken.get(grant.uid, Dates())
                if grant.action != REMOVE:
                    self.slots.append(copies.on_dates(schedule, held))
        self.slots.reverse()

    def under(self, imported: Iterable[Schedule]) -> Iterator[Schedule]:
        """What is left of the imported slots."""
        for slot in imported:
            yield from copies.less([slot], self.taken.get(slot.uid, Dates()))


def of_network(network: str) -> QuerySet[SlotGrant]:
    return SlotGrant.objects.filter(timetable=network).order_by("pk")


class _Shown(NamedTuple):
    """The dates of a grant on which an imported timetable shows it under one uid."""

    uid: str
    dates: Dates
    is_whole: bool = True
    is_a_day_later: bool = False


class CatchingUp:
    """Compares the grants with a timetable that is about to take effect, which is whole on the dates `covered`.

    They are those of every network, wherever the train runs on this one.
    """

    def __init__(self, imported: Imported, covered: Dates) -> None:
        self.imported = imported
        self.covered = covered
        self._railways = Railways()
        self._shown: dict[int, list[_Shown] | None] = {}

    def compare(self) -> Iterator[SlotGrant]:
        """The slow part. Run it through before taking the lock."""
        copied = GrantCopy.objects.filter(timetable=self.imported.network).values("grant")
        grants = SlotGrant.objects.filter(Q(runs_to__gte=self.covered.ends[0]) | Q(pk__in=copied))
        for grant in list(grants.order_by("pk").prefetch_related("copies")):
            if grant.pk not in self._shown:
                self._shown[grant.pk] = self._showing(grant) if self._is_concerned(grant) else None
            if self._shown[grant.pk] is not None:
                yield grant

    def record(self) -> list[dict[str, Any]]:
        """Under the lock. Returns what there is to tell about each."""
        return [told for grant in self.compare() for told in self._record(grant, self._shown[grant.pk] or [])]

    def _is_concerned(self, grant: SlotGrant) -> bool:
        network = self.imported.network
        if grant.timetable_id == network or self._copies_of(grant):
            return True
        return any(network in self._railways.of_train(train) for train in (grant.schedule, *grant.replaced))

    def _copies_of(self, grant: SlotGrant) -> list[GrantCopy]:
        return [copy for copy in grant.copies.all() if copy.timetable_id == self.imported.network]

    def _record(self, grant: SlotGrant, shown: list[_Shown]) -> list[dict[str, Any]]:
        first_day, _ = self.covered.ends
        train = grant.schedule
        agreed_before = Dates.union(Dates.unpack(copy.dates) for copy in self._copies_of(grant))
        # An extract drops the days that have passed, and that is no loss.
        agreed = Dates.union(each.dates for each in shown) | agreed_before.before(first_day)
        self._store_copies(grant, shown, passed=agreed_before.before(first_day))
        if grant.timetable_id == self.imported.network:
            self._hand_over(grant, shown)

        standing = grant.standing(train) - Dates.unpack(grant.superseded)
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
                "imported_as": next((each.uid for each in shown if each.uid != grant.uid), ""),
            }
            for outcome, dates in outcomes.items()
            if dates
        ]

    def _store_copies(self, grant: SlotGrant, shown: list[_Shown], passed: Dates) -> None:
        stored = {copy.uid: copy for copy in self._copies_of(grant)}
        for uid in dict.fromkeys([*stored, *(each.uid for each in shown)]):
            copy = stored.get(uid) or GrantCopy(grant=grant, timetable_id=self.imported.network, uid=uid, dates="0:0")
            of_uid = [each for each in shown if each.uid == uid]
            dates = Dates.union(each.dates for each in of_uid) | (Dates.unpack(copy.dates) & passed)
            is_a_day_later = any(each.is_a_day_later for each in of_uid)
            if not dates:
                copy.delete()
            elif (dates.pack(), is_a_day_later) != (copy.dates, copy.is_a_day_later):
                copy.dates = dates.pack()
                copy.is_a_day_later = is_a_day_later
                copy.save()

    def _hand_over(self, grant: SlotGrant, shown: list[_Shown]) -> None:
        """Where its own timetable has the whole train, that stands for the grant."""
        first_day, _ = self.covered.ends
        whole = [each for each in shown if each.is_whole]
        imported = Dates.union(each.dates for each in whole) | Dates.unpack(grant.imported).before(first_day)
        imported -= Dates.unpack(grant.revoked)
        imported_as = next((each.uid for each in whole if each.uid != grant.uid), grant.imported_as)
        if (imported.pack(), imported_as) != (grant.imported, grant.imported_as):
            grant.imported = imported.pack()
            grant.imported_as = imported_as
            grant.save(update_fields=["imported", "imported_as"])

    def _showing(self, grant: SlotGrant) -> list[_Shown]:
        train = grant.schedule
        of_its_uid = self.imported.schedules(self.imported.of_uids([grant.uid]))
        known = (train, *grant.replaced)
        if grant.timetable_id != self.imported.network:
            of_its_uid = [slot for slot in of_its_uid if any(copies.is_same_train(slot, other) for other in known)]
        running = copies.dates_of(copies.aligned(slot, known) for slot in of_its_uid)
        parts = self._railways.parts_on(self.imported.network, train)
        has_left_the_network = not parts and grant.timetable_id != self.imported.network
        if grant.action == REMOVE or has_left_the_network:
            shown = [_Shown(uid=grant.uid, dates=(train.dates & self.covered) - running)]
        else:
            shown = [_shown_by(slot, train, parts, train.dates) for slot in of_its_uid]
            twins = self._under_another_uid(train, parts[0][0] if parts else train.points[0])
            shown += [_shown_by(twin, train, parts, train.dates - running) for twin in twins]
        return [each for each in shown if each.dates]

    def _under_another_uid(self, train: Schedule, start: TimingPoint) -> list[Schedule]:
        """The planning system gives a new train a uid of its own."""
        there_then = self.imported.within(Windows(train.dates, {start.location: [(start.left, start.left)]}))
        headcodes = (train.train, train.headcode_at(start), "")
        return self.imported.schedules(
            [heading for heading in there_then if heading.uid != train.uid and heading.train in headcodes]
        )


def _shown_by(slot: Schedule, granted: Schedule, parts: Sequence[Sequence[TimingPoint]], dates: Dates) -> _Shown:
    """`parts` are those of the granted train that are on the railway of the slot's timetable."""
    copy = copies.aligned(slot, [granted])
    is_whole = copies.shows(copy.points, granted.points)
    agrees = is_whole or any(copies.shows(copy.points, part, is_cut=True) for part in parts)
    return _Shown(
        uid=slot.uid,
        dates=copy.dates & dates if agrees else Dates(),
        is_whole=is_whole,
        is_a_day_later=copy is not slot,
    )
