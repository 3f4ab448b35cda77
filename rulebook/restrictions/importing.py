"""Entries that a manager makes by hand: importing them, withdrawing them, and giving them their places."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from django.db import transaction

from participants.models import Network, User
from rulebook import timetables
from rulebook.models import RegisterCorrection, RegisterEntry, RestrictionImport
from rulebook.models.restrictions import Origin, Terms
from rulebook.restrictions import entering
from rulebook.restrictions.understanding import Interpreter
from rulebook.territory import Territory


@dataclass
class Imported:
    # Empty if nothing was new.
    source: str = ""
    entered: list[RegisterEntry] = field(default_factory=list)
    # A sentence for each row that was left out because it is there already.
    repeated: list[str] = field(default_factory=list)


@transaction.atomic
def import_rows(network: Network, rows: Mapping[str, Terms], *, file_name: str, by: User, at: datetime) -> Imported:
    """`rows` are given by where they are in the file.

    A row that only a case holds is entered all the same, since it must stay if that case is set aside.
    """
    timetables.lock()
    interpreter = Interpreter(Territory(claimant=network.code))

    def meaning(terms: Terms) -> tuple[object, ...]:
        found = interpreter.of_terms(terms, network.code).possession
        return (
            frozenset(found.tiplocs) or terms.place.casefold(),
            frozenset(found.lines),
            terms.nature.casefold(),
            entering.instant(terms.starts),
            entering.instant(terms.ends),
        )

    held: dict[tuple[object, ...], str] = {}
    for entry in RegisterEntry.objects.filter(network=network, origin=Origin.IMPORT).kept_by_their_source().in_full():
        deleted = f", which {entry.withdrawal.case} has deleted or replaced" if entry.withdrawal else ""
        why = f"it is in the register already, as {entry.reference}{deleted}."
        held |= dict.fromkeys([meaning(entry.as_entered), meaning(entry.terms)], why)
    imported = Imported()
    new = []
    for where, terms in rows.items():
        if meaning(terms) in held:
            imported.repeated.append(f"{where}: {held[meaning(terms)]}")
        else:
            held[meaning(terms)] = f"it repeats an earlier row ({where})."
            new.append(terms)
    if new:
        record = RestrictionImport.objects.create(network=network, file_name=file_name, imported_by=by, imported_at=at)
        imported.source = record.code
        imported.entered = entering.enter(record.code, network, new, at, origin=Origin.IMPORT).entered
    return imported


@transaction.atomic
def withdraw_imported(entry: RegisterEntry, *, whole_import: bool, why: str, by: User, at: datetime) -> int:
    """Gives how many entries were withdrawn."""
    timetables.lock()
    entries = entering.entries_of(entry.source, Origin.IMPORT)
    chosen = list(entries if whole_import else entries.filter(pk=entry.pk))
    entering.take_out(chosen, at, why=f"Withdrawn by {by.organisation}. {why}")
    return len(chosen)


@transaction.atomic
def correct(entry: RegisterEntry, terms: Terms, *, by: User, at: datetime) -> None:
    """Gives it the places, lines and times of `terms`, in place of any earlier correction."""
    timetables.lock()
    RegisterCorrection(
        entry_id=entry.pk,
        via_place=terms.via_place,
        starts=terms.starts,
        ends=terms.ends,
        given_by=by,
        given_at=at,
    ).locate_as(terms).save()
    entering.note_changes([entry])
