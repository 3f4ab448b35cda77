"""The one order, across all cases, of the deadlines whose expiry reads or changes the timetable, rules or register.

Each has a turn. Its slow work is done with no lock held. Then its case and the timetables are locked, and it expires
only if it is still the first that is due and that work still holds.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet

from consultations import jobs
from consultations.engine import set_apart
from consultations.models import Case, Deadline
from consultations.procedure import PROCEDURES, Procedure
from foundation import barrier, current_time
from rulebook import timetables

# Locks a case, and settles its other clocks up to a time.
Locked = Callable[[Case, datetime], AbstractContextManager[Case]]
# Settles deadlines of a locked case, given what was prepared for them.
Expire = Callable[[Case, list[Deadline], Mapping[str, Any]], None]


class Taken(NamedTuple):
    """A turn that has been taken."""

    case_id: int
    has_failed: bool = False


class _Turn(NamedTuple):
    deadline: Deadline
    stamp: object
    prepared: Mapping[str, Any]


def cases_due(until: datetime) -> set[int]:
    return set(_open().filter(due_at__lte=until).values_list("case", flat=True))


def last_due(case: Case, until: datetime) -> datetime | None:
    """When the last of the case's deadlines that are waiting for a turn fell due."""
    waiting = case.deadlines.filter(name__in=_clocks_of(case.procedure), state=Deadline.State.OPEN, due_at__lte=until)
    return max(waiting.values_list("due_at", flat=True), default=None)


def is_waiting(case: Case) -> bool:
    """Whether a deadline of the case has passed, and its result is still being worked out."""
    return set_apart.is_blocked(case) or last_due(case, current_time.now()) is not None


def take_turns(until: datetime | None, *, may_check: bool, locked: Locked, expire: Expire) -> Iterator[Taken]:
    """With no `until`, it goes on until none is due. Without `may_check`, it wakes the sweep for any slow work.

    A case that fails is set apart and passed over, since one bad row must not stop the whole railway.
    """
    failed = set_apart.resting(only_blocked=True)
    # A change to the calendar can move a deadline, and so its place in the order.
    for case in _cases_to_recount(failed):
        try:
            with locked(case, until or current_time.now()):
                pass
        except Exception as error:
            yield _failure(case.pk, error, failed)
    while deadline := _first_due(until or current_time.now(), failed):
        try:
            turn = _prepare(deadline, may_check)
            if turn is None:
                jobs.wake(jobs.SWEEP)
                return
            with locked(deadline.case, deadline.due_at) as case:
                timetables.lock()
                if not _still_holds(turn, case, failed):
                    continue
                expire(case, _expiring_with(deadline, case), turn.prepared)
        except Exception as error:
            yield _failure(deadline.case_id, error, failed)
        else:
            yield Taken(deadline.case_id)


def _clocks_of(procedure: Procedure) -> list[str]:
    return [clock.name for clock in procedure.clocks if clock.in_order]


def _open() -> QuerySet[Deadline]:
    is_in_order = Q(pk__in=[])
    names = set()
    for kind, procedure in PROCEDURES.items():
        is_in_order |= Q(case__kind=kind, name__in=_clocks_of(procedure))
        names.update(_clocks_of(procedure))
    # The names are given alone too, so that their index is used.
    return Deadline.objects.filter(is_in_order, name__in=sorted(names), state=Deadline.State.OPEN).order_by()


def _first_due(until: datetime, failed: Collection[int]) -> Deadline | None:
    """Of those that fell due at one instant, the first received goes first."""
    due = _open().filter(due_at__lte=until).exclude(case__in=failed)
    return due.order_by("due_at", "started_at", "pk").first()


def _cases_to_recount(failed: Collection[int]) -> list[Case]:
    outdated = _open().filter(case__reckoned_at__lt=F("network__calendar_changed_at")).exclude(case__in=failed)
    return list(Case.objects.filter(pk__in=outdated.values("case")).only("parent").order_by("pk"))


def _prepare(deadline: Deadline, may_check: bool) -> _Turn | None:
    preparation = deadline.clock.preparation
    if preparation is None:
        return _Turn(deadline, stamp=None, prepared={})
    with current_time.as_at(deadline.due_at), barrier.passed():
        stamp = preparation.stamp(deadline.case)  # first, so that a change in the meantime outdates the work
        prepared = preparation.at_hand(deadline)
        if prepared is None and may_check:
            prepared = preparation.work_out(deadline)
    return None if prepared is None else _Turn(deadline, stamp, prepared)


def _still_holds(turn: _Turn, case: Case, failed: Collection[int]) -> bool:
    deadline = turn.deadline
    first = _first_due(deadline.due_at, failed)
    if first is None or first.pk != deadline.pk or first.due_at != deadline.due_at:
        return False
    preparation = deadline.clock.preparation
    return preparation is None or preparation.stamp(case) == turn.stamp


def _expiring_with(deadline: Deadline, case: Case) -> list[Deadline]:
    """The case's deadlines of that instant, but for any other that needs a preparation, and so a turn, of its own."""
    at_once = case.current_deadlines(state=Deadline.State.OPEN, due_at=deadline.due_at)
    return [other for other in at_once if other.pk == deadline.pk or other.clock.preparation is None]


def _failure(case_id: int, error: Exception, failed: set[int]) -> Taken:
    if set_apart.is_the_databases_fault(error):
        raise error
    set_apart.note_failure(case_id, error)
    failed.add(case_id)
    return Taken(case_id, has_failed=True)
