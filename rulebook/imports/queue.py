"""Imports as leased rows. A network's run one at a time, in the order given, because updates depend on it."""

import logging
from pathlib import Path

from django.core.files import File
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from foundation.waking import wake
from participants.models import Network, User
from planning.errors import InputError
from planning.formats.archives import MB, Unpacked
from planning.formats.timetable_file import kind_of
from rulebook import timetables
from rulebook.imports.job import LEASE, Job, TakenOver, Watcher, finish
from rulebook.imports.kinds import IMPORTERS
from rulebook.models import Import

IMPORT_FILES = "rulebook.import_files"
MAX_UPLOAD_MB = 240
MAX_ATTEMPTS = 3
State = Import.State

log = logging.getLogger(__name__)


def networks_of(user: User) -> list[Network]:
    """Those that the user may import into."""
    return [k for k in Network.objects.all() if user.organisation in k.managers] if user.can_plan else []


def add(network: Network, upload: File, user: User) -> Import:
    if upload.size > MAX_UPLOAD_MB * MB:
        raise InputError(f"The file is over the limit of {MAX_UPLOAD_MB} MB. Compress it, or use tpr import.")
    row = Import(network=network, name=_tidy(upload.name), size=upload.size, started_by=user)
    row.file.save("file", upload, save=False)
    row.leased_until = timezone.now()
    row.save()
    wake(IMPORT_FILES)
    return row


def waiting() -> QuerySet[Import]:
    """Those not started, and those whose worker has stopped renewing its lease."""
    unfinished = Import.objects.filter(state__in=Import.UNFINISHED)
    earlier = unfinished.filter(network=OuterRef("network"), pk__lt=OuterRef("pk"))
    return unfinished.filter(~Exists(earlier), leased_until__lte=timezone.now())


def run_next() -> bool:
    """Runs one, if any is waiting."""
    for row in waiting()[:10]:
        claim = {"state": State.RUNNING, "attempts": row.attempts + 1, "leased_until": timezone.now() + LEASE}
        if waiting().filter(pk=row.pk, attempts=row.attempts).update(**claim):
            row.attempts += 1
            _run(row, row.file or None)
            return True
    return False


def run_here(network: Network, path: Path, watcher: Watcher) -> Import:
    """Imports a file where it lies, in this process, after any that are waiting."""
    if not path.is_file():
        raise InputError(f"Cannot read {path}: there is no such file.")
    while waiting().filter(network=network).exists():
        watcher("Finishing an earlier import", 0)
        run_next()
    with transaction.atomic():
        timetables.lock()
        if other := Import.objects.filter(network=network, state__in=Import.UNFINISHED).first():
            raise InputError(f"{other.name} is still being imported into {network}. Try again when it has ended.")
        lease = {"state": State.RUNNING, "attempts": 1, "leased_until": timezone.now() + LEASE}
        row = Import.objects.create(network=network, name=_tidy(path.name), size=path.stat().st_size, **lease)
    _run(row, path, watcher)
    return row


def _run(row: Import, source: Path | File | None, watcher: Watcher = lambda *_: None) -> None:
    try:
        if source is None or row.attempts > MAX_ATTEMPTS:
            raise InterruptedError
        with source.open("rb") as file:
            unpacked = Unpacked(file)
            row.kind = kind_of(unpacked)
            if row.kind not in IMPORTERS:
                raise InputError(f"A {row.kind} file cannot be imported here.")
            IMPORTERS[row.kind](Job(row, unpacked, watcher))
    except TakenOver:
        pass
    except InputError as error:
        _end(row, State.REFUSED, *error.problems)
    except (InterruptedError, KeyboardInterrupt) as error:
        # A worker that is told to stop leaves its import for the next one.
        if not (isinstance(error, KeyboardInterrupt) and row.file):
            _end(row, State.FAILED, "The import was stopped before it finished. Start it again.")
        if isinstance(error, KeyboardInterrupt):
            raise
    except Exception:
        log.exception("Could not import %s", row)
        _end(row, State.FAILED, "The import failed through a fault in the service. Tell your administrator.")
    row.refresh_from_db()
    if row.file and not row.is_unfinished:
        row.file.delete(save=False)
        row.save(update_fields=["file"])


def _end(row: Import, state: State, *problems: str) -> None:
    row.summary, row.cases, row.problems = "Nothing was changed.", [], list(problems)
    finish(row, state)


def _tidy(name: str | None) -> str:
    return "".join(letter for letter in name or "file" if letter.isprintable())[:255]
