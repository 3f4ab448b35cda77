"""What an importer is given."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from planning.formats.archives import Unpacked
from rulebook import timetables
from rulebook.models import Import

# Renewed as an import makes progress.
LEASE = timedelta(minutes=2)
Watcher = Callable[[str, float], None]


class TakenOver(Exception):
    """The lease ran out, and another worker has the import."""


@dataclass
class Job:
    """An importer reads `file`, calls `progress` as it goes, and ends with `with job.taking_effect()`.

    It refuses a file by raising InputError, and must leave nothing visible unless it takes effect.
    """

    row: Import
    file: Unpacked
    watcher: Watcher
    _renewed: float = field(default=float("-inf"), init=False)

    def progress(self, activity: str, fraction: float | None = None) -> None:
        """`fraction` is by default how much of `file` has been read."""
        if fraction is None:
            fraction = self.file.position / max(self.file.size, 1)
        self.watcher(activity, fraction)
        if time.monotonic() - self._renewed > 0.5:
            self._renewed, percent = time.monotonic(), min(int(fraction * 100), 99)
            now = {"activity": activity[:200], "percent": percent, "leased_until": timezone.now() + LEASE}
            if not leased(self.row).update(kind=self.row.kind, **now):
                raise TakenOver

    @contextmanager
    def taking_effect(self) -> Iterator[Import]:
        """One short transaction under the timetables' lock. Set the row's `summary` and `warnings` inside it."""
        with transaction.atomic():
            timetables.lock()
            if not leased(self.row).select_for_update():
                raise TakenOver
            yield self.row
            finish(self.row, Import.State.DONE)


def leased(row: Import) -> QuerySet[Import]:
    return Import.objects.filter(pk=row.pk, state=Import.State.RUNNING, attempts=row.attempts)


def finish(row: Import, state: Import.State) -> None:
    results = {name: getattr(row, name) for name in ("kind", "summary", "warnings", "problems", "cases")}
    leased(row).update(state=state, finished_at=timezone.now(), activity="", percent=100, **results)
