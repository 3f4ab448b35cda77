"""The ways in which entries come into the register and leave it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from datetime import UTC, datetime

from django.db import transaction

from participants.models import Network
from rulebook import timetables
from rulebook.models.restrictions import (
    Entries,
    Origin,
    RegisterCorrection,
    RegisterEntry,
    RegisterWithdrawal,
    Terms,
)
from rulebook.timetables.versions import note_change


@dataclass
class Changes:
    """What one step did to the register."""

    entered: list[RegisterEntry] = field(default_factory=list)
    # As they were just before, when an access change may have deleted some already.
    withdrawn: list[RegisterEntry] = field(default_factory=list)
    # Those whose deletion was undone. Another withdrawal may still keep one out.
    restored: list[RegisterEntry] = field(default_factory=list)
    # A sentence for each deletion or substitution that found nothing to withdraw.
    not_found: list[str] = field(default_factory=list)


def entries_of(source: str, origin: Origin = Origin.CASE) -> Entries:
    """All that the source still says, even if an access change has deleted them since."""
    return RegisterEntry.objects.filter(source=source, origin=origin).kept_by_their_source().in_full()


@transaction.atomic
def enter(
    source: str,
    network: Network,
    items: Sequence[Terms] | Mapping[int, Terms],
    at: datetime,
    *,
    origin: Origin = Origin.CASE,
    modified_in_words: bool = False,
    on_appeal: bool = False,
) -> Changes:
    """Makes the source's entries be these items, by their numbers. One that is unchanged stays.

    An appeal corrects an earlier decision, so `on_appeal` an item that an access change has deleted since stays out.
    """
    timetables.lock()
    wanted = dict(items) if isinstance(items, Mapping) else dict(enumerate(items, 1))
    held = {entry.item: entry for entry in entries_of(source, origin)}
    kept = {
        number
        for number, entry in held.items()
        if number in wanted and identity(entry.as_entered) == identity(wanted[number])
    }
    outdated = [entry for number, entry in held.items() if number not in kept]
    take_out(outdated, at, why=f"{source} has changed or removed it.")
    new = RegisterEntry.objects.bulk_create(
        RegisterEntry(
            network=network,
            origin=origin,
            source=source,
            item=number,
            place=terms.place,
            starts=terms.starts,
            ends=terms.ends,
            nature=terms.nature,
            modified_in_words=modified_in_words,
            entered_at=at,
        ).locate_as(terms)
        for number, terms in wanted.items()
        if number not in kept
    )
    for entry in new:
        if entry.item in held:
            _carry_correction(held[entry.item], entry)
            if on_appeal:
                _carry_deletions(held[entry.item], entry)
    note_changes(new)
    entered = entries_of(source, origin).exclude(item__in=kept).order_by("item")
    return Changes(entered=list(entered), withdrawn=outdated)


@transaction.atomic
def withdraw(source: str, at: datetime, *, origin: Origin = Origin.CASE, why: str = "") -> Changes:
    """Takes out all that the source entered."""
    timetables.lock()
    entries = list(entries_of(source, origin))
    take_out(entries, at, why=why or f"The decision in {source} no longer stands.")
    return Changes(withdrawn=entries)


def take_out(entries: Sequence[RegisterEntry], at: datetime, *, why: str) -> None:
    """For good. The caller holds the lock on the timetables."""
    RegisterWithdrawal.objects.bulk_create(
        RegisterWithdrawal(entry=entry, why=why, withdrawn_at=at) for entry in entries
    )
    note_changes(entries)


def delete(entries: Sequence[RegisterEntry], at: datetime, *, case: str, item: int) -> None:
    """For an item of an access change, which an appeal may undo. The caller holds the lock on the timetables."""
    RegisterWithdrawal.objects.bulk_create(
        RegisterWithdrawal(entry=entry, case=case, item=item, why=f"Deleted or replaced by {case}.", withdrawn_at=at)
        for entry in entries
    )
    note_changes(entries)


def deletions_by(case: str) -> list[RegisterWithdrawal]:
    """Those that stand."""
    return list(RegisterWithdrawal.objects.filter(case=case, undone_at=None))


def undo_deletions(deletions: Sequence[RegisterWithdrawal], at: datetime) -> list[RegisterEntry]:
    """Gives their entries. One that is withdrawn for another reason too stays out. The caller holds the lock."""
    RegisterWithdrawal.objects.filter(pk__in=[deletion.pk for deletion in deletions]).update(undone_at=at)
    entries = list(RegisterEntry.objects.filter(pk__in=[deletion.entry_id for deletion in deletions]).in_full())
    note_changes(entries)
    return entries


def note_changes(entries: Iterable[RegisterEntry]) -> None:
    """Outdates every check of a train that was made before."""
    for network in Network.objects.filter(pk__in={entry.network_id for entry in entries}):
        note_change(network)


def identity(terms: Terms) -> tuple[object, ...]:
    """Equal for equal terms. Times are put in UTC, since one in the hour that repeats equals none in another zone."""
    return tuple(instant(part) if isinstance(part, datetime) else part for part in astuple(terms))


def instant(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(microsecond=0)


def _carry_deletions(earlier: RegisterEntry, entry: RegisterEntry) -> None:
    RegisterWithdrawal.objects.bulk_create(
        RegisterWithdrawal(
            entry=entry,
            case=deletion.case,
            item=deletion.item,
            why=deletion.why,
            withdrawn_at=deletion.withdrawn_at,
        )
        for deletion in earlier.withdrawals.all()
        if deletion.case and deletion.undone_at is None
    )


def _carry_correction(earlier: RegisterEntry, entry: RegisterEntry) -> None:
    """A change of times alone keeps the places and lines that the manager gave."""
    correction = earlier.corrected
    if correction is None or entry.modified_in_words or _without_times(earlier) != _without_times(entry):
        return
    RegisterCorrection(
        entry=entry,
        via_place=correction.via_place,
        given_by_id=correction.given_by_id,
        given_at=correction.given_at,
    ).locate_as(earlier.terms).save()


def _without_times(entry: RegisterEntry) -> tuple[str, ...]:
    return (entry.place, entry.nature, entry.from_place, entry.to_place, entry.line_list)
