"""Fields that need the rules: places, and files of schedules."""

from typing import Any

from django import forms

from consultations.forms.fields import Files, Parsed
from planning.formats.schedule_sheet import read_schedules
from planning.formats.tables import MAX_ROWS
from rulebook.rules import rules_in_force


class Place(Parsed):
    """Takes a name or a TIPLOC, and cleans to the TIPLOC."""

    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        widget = forms.TextInput(attrs={"list": "places", "autocomplete": "off"})
        super().__init__(label, lambda text: rules_in_force().find_place(text), help_text, widget=widget, **options)


def schedule_files(label: str, purpose: str) -> Files:
    formats = f"CSV, TSV or XLSX of up to {MAX_ROWS:,} rows, one for each timing point."
    return Files(label, f"{purpose} {formats}", lambda content: read_schedules(content, rules_in_force()))
