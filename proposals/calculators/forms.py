"""A calculator's inputs as form fields. They clean to text, which the calculator alone interprets."""

from collections.abc import Mapping
from typing import Any

from django import forms

from consultations.forms.conditions import Unless
from consultations.forms.fields import Dropdown, Files, Text
from consultations.forms.guided import GuidedForm
from planning.calculators.working import MAX_TEXT, BadFigures, Calculator, Input, Working
from planning.formats.dwell_observations import read_observations

_FIGURE = {"type": ["string", "number"]}


class Figures(Text):
    """Text on a page. The API may give a number, or a list of them."""

    def __init__(self, item: Input) -> None:
        is_long = item.many or item.parse is str
        super().__init__(item.label, item.help, required=False, max_length=MAX_TEXT if is_long else 40)
        self.json_schema = {"type": ["string", "number", "array"], "items": _FIGURE} if item.many else _FIGURE

    def to_python(self, value: Any) -> str:
        return super().to_python(", ".join(map(str, value)) if isinstance(value, list) else value)


def field_for(item: Input) -> forms.Field:
    return Dropdown(item.label, item.choices, item.help, required=False) if item.choices else Figures(item)


def observations_field(help_text: str) -> Files:
    columns = "It needs the columns station and dwell (in seconds), or station, arrive and depart."
    field = Files("Observed dwells", read=read_observations)
    field.help_text = f"{help_text} One CSV or XLSX file, with a row for each stop. {columns}"
    return field


def fields_of(calculator: Calculator) -> dict[str, forms.Field]:
    fields = {item.name: field_for(item) for item in calculator.inputs}
    if calculator.name == "dwell":
        fields = {"observations": observations_field("In place of the measured dwells."), **fields}
    return fields


def work_out(form: forms.Form, calculator: Calculator, typed: Mapping[str, str]) -> Working | None:
    """Puts each problem beside its field."""
    unread = set(form.errors)
    if "observations" in unread:
        unread.add("measured")
    try:
        working = calculator.run(typed)
    except BadFigures as error:
        for name, problem in error.by_input.items():
            if name not in unread:
                form.add_error(name, problem)
        return None
    return None if unread else working


class CalculatorForm(GuidedForm):
    """Once it is valid it has its `working`, and the `typed` figures that give it, with a file's in place."""

    working: Working | None = None

    def __init__(self, calculator: Calculator, data: Mapping[str, Any] | None, files: Any = None) -> None:
        super().__init__(data, files or None, label_suffix="")
        self.calculator = calculator
        self.fields.update(fields_of(calculator))
        self.typed: dict[str, str] = {}
        inputs = calculator.inputs
        self.sometimes_needed = tuple(item.name for item in inputs if item.required or item.sometimes_needed)
        self.shown_for = {item.name: Unless(item.in_place_of) for item in inputs if item.in_place_of}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        self.typed = {item.name: text for item in self.calculator.inputs if (text := data.get(item.name))}
        if len(uploads := data.get("observations", ())) > 1:
            self.add_error("observations", "Give one file.")
        elif uploads and "measured" in self.typed:
            self.add_error("measured", "Give either these or a file of observations, but not both.")
        elif uploads:
            self.typed |= uploads[0].result
        self.working = work_out(self, self.calculator, self.typed)
        return data
