"""Fields that need the rules: places, and files of schedules."""

from typing import Any

from django import forms
from django.urls import reverse_lazy

from consultations.forms.fields import Files, Parsed, Text
from planning.drafting.places import Directory
from planning.errors import InputError
from planning.formats.tables import MAX_ROWS
from planning.formats.timetable_file import read_attachment
from rulebook import timetables
from rulebook.rules import rules_in_force


def completing_places(several: bool = False) -> forms.TextInput:
    """places.js completes it as it is typed. With `several`, the places have commas between them."""
    attrs = {"autocomplete": "off", "data-places": reverse_lazy("places")}
    return forms.TextInput(attrs=attrs | ({"data-several": "yes"} if several else {"list": "places"}))


class Place(Parsed):
    """Takes a name or a TIPLOC, and cleans to the TIPLOC."""

    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        super().__init__(label, _find_place, help_text, widget=completing_places(), **options)


class TypedPlaces(Text):
    """Places that are left as they were typed, for the rest of a journey to settle."""

    def __init__(self, label: str, help_text: str = "", several: bool = False, **options: Any) -> None:
        super().__init__(label, help_text, max_length=4000 if several else 200, **options)
        self.widget = completing_places(several)


def _find_place(text: str) -> str:
    """The rules and BPLAN come first. The timetable may name a place that they do not."""
    rules = timetables.with_timetable(rules_in_force())
    try:
        return rules.find_place(text)
    except InputError:
        places, is_whole = rules.derived(Directory).candidates(text)
        if is_whole and len(places) == 1:
            return next(iter(places))
        raise


def schedule_files(label: str, purpose: str) -> Files:
    formats = f"CSV, TSV or XLSX of up to {MAX_ROWS:,} rows, one for each timing point; or CIF or SCHEDULE JSON."
    return Files(
        label, f"{purpose} {formats}", lambda content: read_attachment(content, rules_in_force(), places=set())
    )
