"""The one way in for a file of schedules: a spreadsheet, CIF or SCHEDULE JSON, recognised by what it holds."""

import re
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager
from datetime import date
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, TYPE_CHECKING

from planning.errors import InputError
from planning.formats.archives import MAX_UNPACKED_MB, MB, Unpacked
from planning.formats.cif.extract import Extract
from planning.formats.cif.records import Warnings
from planning.formats.cif.requests import Request, requested
from planning.formats.schedule_sheet import read_changes
from planning.formats.text import MAX_FILE_MB
from planning.rules import Rules
from planning.trains.booked_times import tally_schedules
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import SlotChange
from planning.trains.timetable import Timetable

if TYPE_CHECKING:
    from planning.formats.cif.scanning import Scan

MAX_ATTACHMENT_UNPACKED_MB = 100
SHEET = "spreadsheet"
CIF = "CIF"
JSON = "JSON"
BPLAN = "BPLAN"
_CIF_RECORD = re.compile(
    r"HD.{20}\d{10}"  # header
    r"|BS[NRD].{6}\d{6}"  # schedule
    r"|AA[NRD].{12}\d{6}"  # association
    r"|T[IA][A-Z0-9 ]{7}[\d ]{2}\d{6}"  # TIPLOC
    r"|L[OIT][A-Z0-9 ]{8}[\d ]{4}[H ][\d ]{4}"  # timing point
    r"|/!! "  # the Rail Delivery Group's comment
)


def kind_of(file: Unpacked) -> str:
    if file.start.startswith(("{", "[")) and re.match(r'[\[{\s]+("|$)', file.start):
        return JSON
    if re.match(r"PIF\t|(?:REF|TLD|LOC|PLT|NWK|TLK)\t[ACD]\t", file.start):
        return BPLAN
    lines = file.start.splitlines()[:5]
    return CIF if any(_CIF_RECORD.match(line) for line in lines) or file.start.rstrip() == "ZZ" else SHEET


def scan_of(file: Unpacked, warnings: Warnings) -> "Scan":
    # numpy is slow to import, and a spreadsheet does not need it.
    from planning.formats.cif.feed import FeedScan
    from planning.formats.cif.scanning import Scan

    if kind_of(file) == JSON:
        return FeedScan(file.blocks(), warnings)
    return Scan(file.blocks(), warnings)


def read_timetable(
    paths: Sequence[Path],
    rules: Rules,
    day: date | None = None,
    places: Set[str] | None = None,
    subjects: Sequence[Schedule] | None = None,
) -> Timetable:
    """A file, and then any updates to it. Of CIF and JSON, only the trains near `day` and at `places` are built.

    With `subjects` to check against it, its booked running times are learnt too.
    """
    extract = Extract(day, places, learns_times=subjects is not None)
    for path in paths:
        with opened(path) as file:
            if kind_of(file) in (CIF, JSON):
                extract.apply(scan_of(file, extract.warnings))
            elif len(paths) > 1:
                raise InputError("Only CIF and JSON files can be applied one after another.")
            else:
                sheet = sheet_timetable(file, rules, day)
                if subjects is not None:
                    sheet.booked = tally_schedules(sheet.schedules)
                return sheet
    return extract.timetable(rules, subjects)


def read_attachment(content: bytes, rules: Rules, places: Set[str] | None = None) -> Timetable:
    """A file that comes with a proposal, to be checked."""
    file = Unpacked(BytesIO(content), MAX_ATTACHMENT_UNPACKED_MB)
    found = _extract(file, places).timetable() if kind_of(file) in (CIF, JSON) else sheet_timetable(file, rules)
    if not found.count:
        raise InputError("The file has no schedules to check.")
    return found


def read_request(content: bytes, rules: Rules, most: int) -> Request:
    """A file of changes to train slots. In CIF and JSON, an overlay amends a slot and a cancellation removes it."""
    file = Unpacked(BytesIO(content), MAX_ATTACHMENT_UNPACKED_MB)
    if kind_of(file) not in (CIF, JSON):
        return Request(_sheet_changes(file, rules), [])
    return requested(_extract(file), most)


def _extract(file: Unpacked, places: Set[str] | None = None) -> Extract:
    extract = Extract(places=places)
    extract.apply(scan_of(file, extract.warnings))
    return extract


def sheet_timetable(file: Unpacked, rules: Rules, day: date | None = None) -> Timetable:
    return Timetable.of(_sheet_changes(file, rules), day)


def _sheet_changes(file: Unpacked, rules: Rules) -> list[SlotChange]:
    if kind_of(file) == BPLAN:
        raise InputError("This is BPLAN, which holds geography and running times, and no schedules.")
    return read_changes(file.whole(MAX_FILE_MB), rules)


@contextmanager
def opened(path: Path) -> Iterator[Unpacked]:
    """Any problem that is found while it is open is told with the file's name."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    with file:
        try:
            yield Unpacked(file if file.seekable() else _spooled(file))
        except InputError as error:
            raise InputError(*(f"{path.name}: {problem}" for problem in error.problems)) from error


def _spooled(pipe: IO[bytes]) -> IO[bytes]:
    """A seekable copy of a pipe."""
    copy = TemporaryFile()  # noqa: SIM115  it is deleted when its reader is discarded
    while (chunk := pipe.read(MB)) and copy.tell() <= MAX_UNPACKED_MB * MB:
        copy.write(chunk)
    return copy
