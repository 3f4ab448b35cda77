"""The forms for importing rules."""

from typing import Any

from django import forms
from django.http import QueryDict

from participants.models import Network
from planning.dates.working_days import YEARS
from planning.formats.text import MAX_FILE_BYTES, MAX_FILE_MB
from planning.phrases import counted
from planning.published.rows import SHEET, PrintedRow
from planning.published.sources import MAX_CELL

_LABELS = {"route": "Line of route", "place": "Timing point or section", "tiploc": "TIPLOC"}


class StartForm(forms.Form):
    network = forms.ChoiceField()
    file = forms.FileField(required=False, help_text=f"Word, XLSX, CSV, TSV or text, up to {MAX_FILE_MB} MB.")
    text = forms.CharField(
        label="Or paste the table",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 8}),
        help_text="Include each route's heading, and the row that says TIMING POINT, DOWN, UP and NOTES.",
    )

    def __init__(self, networks: list[Network], *args: Any) -> None:
        super().__init__(*args)
        self.fields["network"] = forms.ChoiceField(
            choices=[(network.code, network.name) for network in networks],
            initial=max(networks, key=lambda network: network.follows_national_rules).code,
        )

    def clean(self) -> None:
        file, text = self.cleaned_data.get("file"), self.cleaned_data.get("text", "").strip()
        if {"file", "text"} <= set(self.cleaned_data) and bool(file) == bool(text):
            self.add_error("file", "Choose a file or paste a table, and not both." if file else "Choose a file.")
        elif file and file.size > MAX_FILE_BYTES:
            self.add_error("file", f"It is over the limit of {MAX_FILE_MB} MB.")


class RowForm(forms.Form):
    def __init__(self, row: PrintedRow, columns: list[str], data: QueryDict | None) -> None:
        super().__init__(data, initial=row.cells)
        for name in columns:
            rows = {"notes": 5, "note": 3}.get(name, row.cells.get(name, "").count("\n") + 1)
            is_short = row.table == SHEET or name in ("route", "code", "tiploc")
            self.fields[name] = forms.CharField(
                label=_LABELS.get(name, name.replace("_", " ").capitalize()),
                required=False,
                max_length=MAX_CELL,
                widget=forms.TextInput() if is_short and rows == 1 else forms.Textarea({"rows": min(rows + 1, 8)}),
            )


class StoreForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    title = forms.CharField(
        label="Title of the edition", max_length=200, help_text="It is shown as the source of each value."
    )
    starts = forms.DateField(label="Takes effect on", widget=forms.DateInput({"type": "date"}))
    whole_routes = forms.BooleanField(label="These are the whole tables for their routes", required=False)

    def __init__(self, open_rows: int, ending: int, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields[
            "whole_routes"
        ].help_text = f"Then the rules lose {counted(ending, 'value')} of those routes that this import does not give."
        if open_rows:
            self.fields["leave_out"] = forms.BooleanField(
                label=f"Leave out the {counted(open_rows, 'row')} not settled",
                error_messages={"required": "Tick this, or go back and settle them."},
            )

    def clean_starts(self) -> Any:
        if (starts := self.cleaned_data["starts"]).year not in YEARS:
            raise forms.ValidationError(f"It is outside the years {YEARS[0]} to {YEARS[-1]}.")
        return starts
