"""Imports as jobs. Those of a network run one at a time, in the order given, because updates depend on it."""

from functools import partial
from pathlib import Path

from django.core.files import File
from django.db import DatabaseError, transaction
from django.db.models import Exists, OuterRef, QuerySet

from foundation import barrier, jobs
from foundation.file_store import DISK_IS_FULL, StoreFault, is_disk_full
from foundation.waking import wake
from participants.models import Network, User
from planning.errors import InputError
from planning.formats.archives import MB, Unpacked
from planning.formats.timetable_file import kind_of
from rulebook import timetables
from rulebook.imports.job import RunningImport, Watcher, finish
from rulebook.imports.kinds import IMPORTERS
from rulebook.models import Import

IMPORT_FILES = "rulebook.import_files"
MAX_UPLOAD_MB = 240
State = Import.State

_STOPPED = "The import was stopped before it finished. Start it again."
_CRASHED = "The import failed through a fault in the service. Tell your administrator."


def networks_of(user: User) -> list[Network]:
    """Those that the user may import into."""
    if not user.can_plan:
        return []
    return [network for network in Network.objects.all() if user.organisation in network.managers]


def add(network: Network, upload: File, user: User) -> Import:
    if upload.size > MAX_UPLOAD_MB * MB:
        raise InputError(f"The file is over the limit of {MAX_UPLOAD_MB} MB. Compress it, or use tpr import.")
    row = Import(network=network, name=_tidy(upload.name), size=upload.size, started_by=user)
    row.file.save("file", upload, save=False)
    try:
        row.save()
    except DatabaseError:
        row.file.delete(save=False)
        raise
    wake(IMPORT_FILES)
    return row


def waiting() -> QuerySet[Import]:
    """Those that are due, and are first in their network's line."""
    earlier = Import.objects.filter(Import.TO_BE_DONE, network=OuterRef("network"), pk__lt=OuterRef("pk"))
    return Import.waiting().filter(~Exists(earlier))


def run_next() -> bool:
    """Runs one, if any is waiting."""
    row = jobs.claim(waiting())
    if row is None:
        return False
    _run(row, row.file or None)
    return True


def run_here(network: Network, path: Path, watcher: Watcher) -> Import:
    """Imports a file where it lies, in this process, after any that are waiting."""
    if not path.is_file():
        raise InputError(f"Cannot read {path}: there is no such file.")
    while waiting().filter(network=network).exists():
        watcher("Finishing an earlier import", 0)
        run_next()
    with barrier.settled_first(), transaction.atomic():
        timetables.lock()
        if other := Import.objects.filter(network=network, state__in=Import.UNFINISHED).first():
            raise InputError(f"{other.name} is still being imported into {network}. Try again when it has ended.")
        row = Import.objects.create(
            network=network, name=_tidy(path.name), size=path.stat().st_size, attempts=1, **Import.new_lease()
        )
    _run(row, path, watcher)
    return row


def _run(row: Import, source: Path | File | None, watcher: Watcher = lambda activity, fraction: None) -> None:
    try:
        jobs.run(row, work=partial(_import, source=source, watcher=watcher), finish=_finish, give_up=_give_up)
    except KeyboardInterrupt:
        # A worker that is told to stop leaves an upload for the next one. Nobody else can read a command's file.
        if not row.file:
            _end_with_no_change(row, State.FAILED, _STOPPED)
        raise
    row.refresh_from_db()
    if row.file and not row.is_unfinished:
        row.file.delete(save=False)
        row.save(update_fields=["file"])


def _import(row: Import, source: Path | File | None, watcher: Watcher) -> InputError | None:
    """Gives the reasons for refusing the file, if it does not take effect."""
    if source is None:
        raise InterruptedError("The command that was importing it has stopped.")
    try:
        with source.open("rb") as file:
            unpacked = Unpacked(file)
            row.kind = kind_of(unpacked)
            if row.kind not in IMPORTERS:
                raise InputError(f"A {row.kind} file cannot be imported here.")
            IMPORTERS[row.kind](RunningImport(row, unpacked, watcher))
    except InputError as refusal:
        return refusal
    return None


def _finish(row: Import, refusal: InputError | None) -> None:
    """One that took effect has been finished already, in the same transaction."""
    if refusal:
        _end_with_no_change(row, State.REFUSED, *refusal.problems)


def _give_up(row: Import, error: Exception) -> None:
    was_stopped = isinstance(error, jobs.TooManyAttempts | InterruptedError)
    if is_disk_full(error):
        why = DISK_IS_FULL
    elif isinstance(error, StoreFault):
        why = str(error)
    else:
        why = _STOPPED if was_stopped else _CRASHED
    _end_with_no_change(row, State.FAILED, why)


def _end_with_no_change(row: Import, state: State, *problems: str) -> None:
    row.summary = "Nothing was changed."
    row.cases = []
    row.problems = list(problems)
    finish(row, state)


def _tidy(name: str | None) -> str:
    return "".join(letter for letter in name or "file" if letter.isprintable())[:255]
