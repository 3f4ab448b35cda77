"""What an importer is given."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.db import transaction

from foundation import barrier, current_time
from planning.formats.archives import Unpacked
from rulebook import timetables
from rulebook.models import Import

# Told what an import is doing, and how much of it is done, from 0 to 1.
Watcher = Callable[[str, float], None]
_SECONDS_BETWEEN_RENEWALS = 0.5


@dataclass
class RunningImport:
    """An importer reads `file`, calls `progress` as it goes, and ends with `with job.taking_effect()`.

    It refuses a file by raising InputError, and must leave nothing visible unless it takes effect.
    """

    row: Import
    file: Unpacked
    watcher: Watcher
    _renewed_at: float = field(default=float("-inf"), init=False)

    def progress(self, activity: str, fraction: float | None = None) -> None:
        """`fraction` is by default how much of `file` has been read."""
        if fraction is None:
            fraction = self.file.position / max(self.file.size, 1)
        self.watcher(activity, fraction)
        if time.monotonic() - self._renewed_at > _SECONDS_BETWEEN_RENEWALS:
            self._renewed_at = time.monotonic()
            self.row.renew(kind=self.row.kind, activity=activity[:200], percent=min(int(fraction * 100), 99))

    @contextmanager
    def taking_effect(self) -> Iterator[Import]:
        """One short transaction under the timetables' lock. Set the row's `summary` and `warnings` inside it.

        Deadlines that have passed are settled first, on the timetable and the rules as they were.
        """
        with self.row.renewing():
            barrier.wait()
        with transaction.atomic(), barrier.passed():
            timetables.lock()
            self.row.renew()  # the fence for all that this transaction changes
            yield self.row
            finish(self.row, Import.State.DONE)


def finish(row: Import, state: Import.State) -> None:
    """Stores the results that have been set on the row, unless its lease is lost."""
    row.if_still_held().update(
        state=state,
        finished_at=current_time.now(),
        activity="",
        percent=100,
        kind=row.kind,
        summary=row.summary,
        warnings=row.warnings,
        problems=row.problems,
        cases=row.cases,
    )
