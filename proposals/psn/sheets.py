"""Items of a PSN, or changes to them, given in a spreadsheet."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from django import forms

from consultations.forms.base import ActionForm
from consultations.forms.fields import Files, Tick
from planning.errors import InputError
from planning.formats import psn_sheet
from planning.formats.psn_sheet import Sheet, SheetRow
from planning.formats.text import MAX_FILE_MB
from planning.phrases import show_typed_instant
from proposals.fields import Place
from proposals.models import Psn
from proposals.restrictions import Item
from rulebook.restrictions.understanding import read_lines

_TIMES = "Times are London time, like 04/03/2028 01:00."


def _sheet_field(label: str, help_text: str, read: Callable[[bytes], Sheet], footer: str) -> Files:
    field = Files(label, read=read)
    field.help_text = f"{help_text} {_TIMES} One CSV or XLSX file of up to {MAX_FILE_MB} MB."
    field.footer = footer
    return field


def items_field() -> Files:
    help_text = (
        f"Needed unless you type the items below. One item to a row, and up to {psn_sheet.MOST_ITEMS:,} in all. "
        "An item keeps the number that you give it."
    )
    return _sheet_field("Items in a spreadsheet", help_text, psn_sheet.read_items, "psns/items_template.html")


def changes_field() -> Files:
    help_text = (
        f"In place of the changes above, or after them, up to {psn_sheet.MOST_CHANGES} in all. "
        "In the Change column write add, amend, substitute or delete."
    )
    return _sheet_field("Changes in a spreadsheet", help_text, psn_sheet.read_changes, "psns/changes_template.html")


def restrictions_field() -> Files:
    help_text = f"One restriction to a row, and up to {psn_sheet.MOST_ITEMS:,} in all."
    return _sheet_field("Spreadsheet", help_text, psn_sheet.read_restrictions, "restrictions/template.html")


class SheetForm(ActionForm):
    """For a form with a `sheet`. Whatever in it is not read must be acknowledged before it is used."""

    skip_unread = Tick("Go on without the parts of the spreadsheet that are not read")
    has_unread_parts = False

    def __iter__(self) -> Iterator[forms.BoundField]:
        """The page asks only once there is something to leave out."""
        return (field for field in super().__iter__() if field.name != "skip_unread" or self.has_unread_parts)

    def sheet_rows(self) -> list[SheetRow]:
        """Those that could be read. The rest of the sheet is reported as errors."""
        uploads = self.cleaned_data.get("sheet", [])
        if len(uploads) > 1:
            self.add_error("sheet", "Give one file.")
        if len(uploads) != 1:
            return []
        self.upload = uploads[0]
        sheet: Sheet = self.upload.result
        for problem in sheet.problems:
            self.refuse_sheet(problem)
        self.has_unread_parts = bool(sheet.passed_over)
        if not self.cleaned_data.get("skip_unread"):
            for part in sheet.passed_over:
                self.add_error("skip_unread", f"{self.upload.name}: {part} It would not be read.")
        return [located for row in sheet.rows if (located := self._located(row))]

    def _located(self, row: SheetRow) -> SheetRow | None:
        """The row, with TIPLOCs and lines in place of what was typed for them."""
        find_place = Place("").parse
        readers = {"from_place": find_place, "to_place": find_place, "lines": read_lines}
        parts = dict(row.parts)
        is_sound = True
        for name in (name for name in readers if name in parts):
            try:
                parts[name] = readers[name](parts[name])
            except InputError as error:
                self.refuse_sheet(f"{row.where}, {psn_sheet.label_of(name)}: {error}")
                is_sound = False
        return replace(row, parts=parts) if is_sound else None

    def refuse_sheet(self, problem: str) -> None:
        """A file at fault is not kept for the next try, so that its corrected copy can have any name."""
        self.upload.refused = (*self.upload.refused, problem)
        self.add_error("sheet", f"{self.upload.name}: {problem}")


def rows_to_amend(psn: Psn) -> Iterator[list[str]]:
    """The notice's items, beside an empty column for the changes."""
    yield psn_sheet.CHANGE_COLUMNS
    items = psn.latest.items
    for number in sorted(items, key=int):
        item = Item.read(items[number])
        yield ["", number, item.place, show_typed_instant(item.starts), show_typed_instant(item.ends), item.nature]


def differs(parts: Mapping[str, Any], item: Mapping[str, str]) -> bool:
    """Whether any part that is filled in is not as the stored item has it."""
    for name, value in parts.items():
        if isinstance(value, datetime):
            if value.timestamp() != datetime.fromisoformat(item[name]).timestamp():
                return True
        elif value != item.get(name):
            return True
    return False
