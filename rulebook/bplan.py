"""BPLAN as the service keeps it. Each import replaces the tables that it holds, and leaves the others."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import lru_cache
from uuid import UUID

from django.utils import timezone

from planning.formats.bplan.files import with_bplan
from planning.formats.bplan.reader import Extract
from planning.phrases import show_date
from planning.rules import Rules
from planning.rules.catalogue import Table
from rulebook.models import BplanEntry, BplanTable, Import

State = BplanTable.State
Tokens = tuple[tuple[int, UUID], ...]
# Each batch is a transaction of its own, so that nothing else waits long to write.
_BATCH_BYTES = 1024 * 1024
_BATCH_ENTRIES = 500
# Of a table's name, such as TLK. Anything after it names one of the table's indexes.
_NAME_LENGTH = 3


class _Stored:
    def __init__(self, tables: Sequence[BplanTable]) -> None:
        self.tables = {table.name: Table(table.rows, table.whole, table.as_at) for table in tables}
        self._ids = {table.name: table.pk for table in tables}

    def text(self, table: str, key: str) -> str:
        found = BplanEntry.objects.filter(table=self._ids[table[:_NAME_LENGTH]], key=table[_NAME_LENGTH:] + key)
        return next(iter(found.values_list("text", flat=True)), "")


def live_tokens() -> Tokens:
    return tuple(BplanTable.objects.filter(state=State.LIVE).values_list("pk", "token"))


@lru_cache(maxsize=1)
def as_rules(tokens: Tokens) -> Rules:
    """With no values: only the catalogue, which keeps what it has looked up, and its edition."""
    tables = list(BplanTable.objects.filter(pk__in=[pk for pk, _ in tokens]).select_related("source"))
    last = max(table.source.created_at for table in tables)
    provenance = f"Last imported on {show_date(timezone.localdate(last))}."
    return with_bplan(Rules(), _Stored(tables), provenance, " ".join(token.hex for _, token in tokens))


def stage(extract: Extract, source: Import, progress: Callable[[float], None]) -> list[BplanTable]:
    """Writes the tables where nothing reads them."""
    _clear_away(source, lambda: progress(0))
    tables = []
    done = 0
    total = sum(len(entries) for entries in extract.entries.values())
    for name, about in extract.tables.items():
        table = BplanTable.objects.create(name=name, source=source, **asdict(about))
        for batch in _batches(extract, table):
            BplanEntry.objects.bulk_create(batch)
            done += len(batch)
            progress(done / total)
        tables.append(table)
    return tables


def make_live(tables: Sequence[BplanTable]) -> None:
    """Call it in a transaction."""
    BplanTable.objects.filter(state=State.LIVE, name__in=[table.name for table in tables]).update(state=State.REPLACED)
    BplanTable.objects.filter(pk__in=[table.pk for table in tables]).update(state=State.LIVE)


def _batches(extract: Extract, table: BplanTable) -> Iterator[list[BplanEntry]]:
    batch: list[BplanEntry] = []
    size = 0
    # A table's index, such as TLK>, is kept with it under keys that begin with the rest of its name.
    for part in [part for part in extract.entries if part.startswith(table.name)]:
        for key, text in extract.entries[part].items():
            batch.append(BplanEntry(table=table, key=part[_NAME_LENGTH:] + key, text=text.decode()))
            size += len(text)
            if size > _BATCH_BYTES or len(batch) == _BATCH_ENTRIES:
                yield batch
                batch = []
                size = 0
    yield batch


def _clear_away(current: Import, progress: Callable[[], None]) -> None:
    """What an import replaced is kept until the next one, as a check that was running may still read it."""
    others = Import.objects.filter(state__in=Import.UNFINISHED).exclude(pk=current.pk)
    ids = list(BplanTable.objects.exclude(state=State.LIVE).exclude(source__in=others).values_list("pk", flat=True))
    progress()  # stops a worker that has lost its lease, since these may be its successor's tables
    while batch := list(BplanEntry.objects.filter(table__in=ids).values_list("pk", flat=True)[:_BATCH_ENTRIES]):
        BplanEntry.objects.filter(pk__in=batch).delete()
        progress()
    BplanTable.objects.filter(pk__in=ids).delete()
