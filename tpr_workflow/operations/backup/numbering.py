"""Keeps a restored installation from giving out a number that the lost one gave out after its backup.

Nothing records those numbers, so every series skips more than can have been used in the time. The gap grows with the
clock, so a second restore of one backup also passes the numbers of the first.
"""

from datetime import datetime

from django.db import connection, transaction

from consultations.models import ReferenceCounter
from consultations.registry import PROCEDURES
from planning.dates.working_days import london_date
from rulebook.models import RegisterEntry
from tpr_workflow.operations.backup import sequences

_ALWAYS_SKIPPED = 1000
# A uid has only six characters. So after an hour's worth, one is skipped for each minute.
_UIDS_IN_FULL = _ALWAYS_SKIPPED + 3600
# For each reference that is skipped. People read a restriction's id, as in ROU-12, so those stay shorter.
_IDS = 100
_RESTRICTIONS = 10


def gap_between(made_at: datetime, now: datetime) -> int:
    """How many references to skip: a thousand, and one for each second."""
    seconds = max(int((now - made_at).total_seconds()), 0)
    return _ALWAYS_SKIPPED + seconds


@transaction.atomic
def skip(gap: int, made_at: datetime, now: datetime) -> None:
    if not gap:
        return
    # A series may have begun since the backup.
    first_year, last_year = sorted([london_date(made_at).year, london_date(now).year])
    references = {
        f"{procedure.prefix}-{year}" for procedure in PROCEDURES.values() for year in range(first_year, last_year + 1)
    }
    for series in sorted(references):
        ReferenceCounter.take(series, gap)
    ReferenceCounter.take("uid", min(gap, _UIDS_IN_FULL) + gap // 60)
    last_ids = {}
    for table, last in sequences.last_ids(connection).items():
        last_ids[table] = last + gap * (_RESTRICTIONS if table == RegisterEntry._meta.db_table else _IDS)
    sequences.continue_after(connection, last_ids)
