"""The forms for importing rules."""

from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict

from participants.models import Network
from planning.errors import InputError
from planning.formats.cells import parse_date
from planning.formats.text import MAX_FILE_MB
from planning.phrases import counted
from planning.published.rows import SHEET, PrintedRow
from planning.published.sources import MAX_CELL
from rulebook.editions import LONGEST_REASON
from rulebook.rule_imports import LONGEST_TITLE

_LABELS = {"route": "Line of route", "place": "Timing point or section", "tiploc": "TIPLOC"}
_LINES_FOR = {"notes": 5, "note": 3}
_MOST_LINES = 8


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
        if self.has_error("file") or self.has_error("text"):
            return
        has_file = bool(self.cleaned_data["file"])
        has_text = bool(self.cleaned_data["text"].strip())
        if has_file and has_text:
            self.add_error("file", "Choose a file or paste a table, and not both.")
        elif not (has_file or has_text):
            self.add_error("file", "Choose a file.")


class RowForm(forms.Form):
    def __init__(self, row: PrintedRow, columns: list[str], data: QueryDict | None) -> None:
        super().__init__(data, initial=row.cells)
        for name in columns:
            self.fields[name] = forms.CharField(
                label=_LABELS.get(name, name.replace("_", " ").capitalize()),
                required=False,
                max_length=MAX_CELL,
                widget=_widget_for(row, name),
            )


def _widget_for(row: PrintedRow, column: str) -> forms.Widget:
    lines = _LINES_FOR.get(column, row.cells.get(column, "").count("\n") + 1)
    is_short = row.table == SHEET or column in ("route", "code", "tiploc")
    if is_short and lines == 1:
        return forms.TextInput()
    return forms.Textarea({"rows": min(lines + 1, _MOST_LINES)})


class StoreForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    title = forms.CharField(
        label="Title of the edition", max_length=LONGEST_TITLE, help_text="It is shown as the source of each value."
    )
    starts = forms.CharField(label="Takes effect on", widget=forms.DateInput({"type": "date"}))
    whole_routes = forms.BooleanField(label="These are the whole tables for their routes", required=False)

    def __init__(self, open_rows: int, ending: int, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        whole_routes = self.fields["whole_routes"]
        whole_routes.help_text = (
            f"Then the rules lose {counted(ending, 'value')} of those routes that this import does not give."
        )
        if open_rows:
            self.fields["leave_out"] = forms.BooleanField(
                label=f"Leave out the {counted(open_rows, 'row')} not settled",
                error_messages={"required": "Tick this, or go back and settle them."},
            )

    def clean_starts(self) -> date:
        """Read as the API and the spreadsheets read a date."""
        try:
            return parse_date(self.cleaned_data["starts"])
        except InputError as error:
            raise forms.ValidationError(list(error.problems)) from error


class WithdrawalForm(forms.Form):
    why = forms.CharField(max_length=LONGEST_REASON, required=False)
