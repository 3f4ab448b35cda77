"""Conditions on a form's earlier answers. site.js judges the same ones as the user types."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms

from planning.errors import InputError
from planning.formats.cells import parse_date
from planning.phrases import listed_with, show_date


class When:
    """Holds when `field` has one of `values`. With none given, when it is filled in, is ticked or has a row.

    A row or a group can name a field of its form. "bids.GW" is the part GW of the group bids, and
    "trains.outcome" is that choice in any of the rows.
    """

    # Its name in site.js.
    test = "when"
    verb = "is"

    def __init__(self, field: str, *values: Any) -> None:
        self.field = field
        self.values = tuple(str(value) for value in values)

    def holds(self, answers: Sequence[str]) -> bool:
        return any(answer in self.values for answer in answers) if self.values else bool(answers)

    def for_script(self, asked: forms.BoundField) -> dict[str, Any]:
        return {"name": asked.html_name, "values": self.values, "test": self.test}

    def in_words(self, asked: forms.BoundField) -> str:
        if not self.values:
            state = "ticked" if isinstance(asked.field, forms.BooleanField) else "filled in"
            return f"“{asked.label}” {self.verb} {state}"
        labels = {str(value): label for value, label in getattr(asked.field, "choices", ())}
        named = [f"“{labels[value]}”" for value in self.values if value in labels]
        return f"“{asked.label}” {self.verb} {listed_with(named, 'or')}"


class Unless(When):
    """The opposite of When."""

    test = "unless"
    verb = "is not"

    def holds(self, answers: Sequence[str]) -> bool:
        return not super().holds(answers)


class Omits(When):
    """Holds when something is ticked, but not every one of `values`."""

    test = "omits"

    def holds(self, answers: Sequence[str]) -> bool:
        return bool(answers) and not set(self.values) <= set(answers)

    def in_words(self, asked: forms.BoundField) -> str:
        return f"“{asked.label}” leaves out {listed_with(self.values, 'or')}"


class NoLaterThan(When):
    """Holds when `field` is a date up to `last`."""

    test = "noLaterThan"

    def __init__(self, field: str, last: date) -> None:
        super().__init__(field, last)
        self.last = last

    def holds(self, answers: Sequence[str]) -> bool:
        try:
            return any(parse_date(answer) <= self.last for answer in answers)
        except InputError:
            return True  # the date has its own error, and what depends on it is kept

    def in_words(self, asked: forms.BoundField) -> str:
        return f"“{asked.label}” is no later than {show_date(self.last)}"


class AnyOf(When):
    """Holds when one of several conditions does."""

    def __init__(self, *conditions: When) -> None:
        super().__init__(conditions[0].field)
        self.conditions = conditions
