"""The importer for each kind of file, as `timetable_file.kind_of` names it."""

from collections.abc import Callable

from planning.formats.timetable_file import BPLAN, CIF, JSON, SHEET
from rulebook.imports import bplan, timetable
from rulebook.imports.job import RunningImport

IMPORTERS: dict[str, Callable[[RunningImport], None]] = {
    BPLAN: bplan.import_bplan,
    CIF: timetable.import_extract,
    JSON: timetable.import_extract,
    SHEET: timetable.import_sheet,
}
