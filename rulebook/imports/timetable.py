"""Imports a working timetable."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from django.utils import timezone

from planning.errors import InputError
from planning.formats.cif.extract import CUT_SHORT, MAX_SCHEDULES
from planning.formats.cif.records import Header, Warnings
from planning.formats.timetable_file import scan_of, sheet_timetable
from planning.phrases import counted, show_date
from rulebook.imports.job import RunningImport
from rulebook.models import Timetable
from rulebook.rules import rules_in_force
from rulebook.timetables.foreign import ForeignTrains
from rulebook.timetables.staging import SPREADSHEET, Stage, clear_away

_NO_SCHEDULES = "The file has no schedules, so it would leave the timetable empty."
_EXPIRED = "Every date in the file has passed, so no new request can be compared with it. Import a newer file."


def import_extract(job: RunningImport) -> None:
    warnings = Warnings()
    scan = scan_of(job.file, warnings)
    foreign = ForeignTrains(job.row.network_id)
    deletes = 0
    with _staged(job) as stage:
        batches = (batch for batch in scan if scan.header or batch.schedules or batch.names)
        for number, batch in enumerate(batches):
            if number == 0 and scan.header and scan.header.is_update:
                scan.header.check_follows(Timetable.objects.get(network=job.row.network).header)
            deletes += sum(record.deletes for record in batch.schedules)
            stage.add_batch(replace(batch, schedules=foreign.own_records(batch)))
            if stage.records + stage.associations > MAX_SCHEDULES:
                raise InputError(f"The file is over the limit of {MAX_SCHEDULES:,} schedules and associations.")
            job.progress(f"Read {counted(stage.records, 'schedule')}")
        if scan.cut_short:
            raise InputError(f"{CUT_SHORT} Fetch it again.")
        header = scan.header or Header(format=job.row.kind, is_update=False, reference="", follows="")
        if deletes and not scan.header:
            raise InputError("The file deletes schedules, as an update does, but has no header to say what it follows.")
        if not scan.header:
            warnings.add("The file has no header, so it is taken as a full extract, and no update can follow it.")
        if header.is_update:
            added = counted(stage.records - deletes, "new or revised schedule")
            what = f"Applied update {header.reference}: {added} and {counted(deletes, 'delete')}"
        else:
            what = f"Loaded {counted(stage.records, 'schedule')} and {counted(stage.associations, 'association')}"
            if header.reference:
                what += f" from extract {header.reference}"
            _refuse_if_all_are_foreign(foreign, stage.records)
        _take_effect(job, stage, header=header, what=what + _less(foreign), warnings=[*foreign.in_words(), *warnings])


def import_sheet(job: RunningImport) -> None:
    job.progress("Reading the spreadsheet", 0)
    schedules = sheet_timetable(job.file, rules_in_force()).schedules
    if not schedules:
        raise InputError(_NO_SCHEDULES)
    foreign = ForeignTrains(job.row.network_id)
    own = foreign.own_schedules(schedules)
    _refuse_if_all_are_foreign(foreign, len(schedules))
    with _staged(job) as stage:
        job.progress(f"Storing {counted(len(schedules), 'schedule')}", 0.7)
        stage.add_schedules(own)
        what = f"Loaded {counted(len(schedules), 'schedule')}{_less(foreign)}"
        _take_effect(job, stage, header=SPREADSHEET, what=what, warnings=foreign.in_words())


def _refuse_if_all_are_foreign(foreign: ForeignTrains, schedules: int) -> None:
    if foreign and len(foreign) == schedules:
        raise InputError(" ".join(["No train in the file runs on this network.", *foreign.in_words()]))


def _less(foreign: ForeignTrains) -> str:
    return f", less {counted(len(foreign), 'schedule')} wholly on other networks" if foreign else ""


@contextmanager
def _staged(job: RunningImport) -> Iterator[Stage]:
    """Afterwards, whichever timetable is not in effect is deleted: the old one, or this one."""
    stage = Stage(job.row.network)
    try:
        yield stage
    except Exception:
        clear_away(stage.network, stage.generation.pk)
        raise
    clear_away(stage.network, stage.generation.pk, lambda: job.watcher("Clearing the old timetable away", 1))


def _take_effect(job: RunningImport, stage: Stage, header: Header, what: str, warnings: list[str]) -> None:
    if not (header.is_update or stage.has_dates):
        raise InputError(_NO_SCHEDULES)
    stage.prepare(header, lambda: job.progress("Comparing it with the slots that cases have granted", 1))
    with job.taking_effect() as row:
        first, last = stage.complete
        row.summary = f"{what}. The timetable runs from {show_date(first)} to {show_date(last)}."
        row.cases = stage.switch()
        has_expired = last < timezone.localdate()
        row.warnings = [_EXPIRED, *warnings] if has_expired else warnings
