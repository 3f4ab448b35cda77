"""Fields that need the rules: places, and files of schedules."""

from typing import Any

from django import forms

from consultations.forms.fields import Files, Parsed
from planning.formats.tables import MAX_ROWS
from planning.formats.timetable_file import read_attachment
from rulebook.rules import rules_in_force


class Place(Parsed):
    """Takes a name or a TIPLOC, and cleans to the TIPLOC."""

    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        widget = forms.TextInput(attrs={"list": "places", "autocomplete": "off"})
        super().__init__(label, lambda text: rules_in_force().find_place(text), help_text, widget=widget, **options)


def schedule_files(label: str, purpose: str) -> Files:
    formats = f"CSV, TSV or XLSX of up to {MAX_ROWS:,} rows, one for each timing point; or CIF or SCHEDULE JSON."
    return Files(
        label, f"{purpose} {formats}", lambda content: read_attachment(content, rules_in_force(), places=set())
    )
