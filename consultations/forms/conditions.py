"""Conditions on a form's earlier answers. site.js judges the same ones as the user types."""

from collections.abc import Iterable
from typing import Any

from django import forms

from planning.phrases import listed_with


class When:
    """Holds when `field` has one of `values`. With none given, when it is filled in, is ticked or has a row.

    A row or a group can name a field of its form. "bids.GW" is the part GW of the group bids.
    """

    is_negated = False

    def __init__(self, field: str, *values: Any) -> None:
        self.field = field
        self.values = tuple(str(value) for value in values)

    def holds(self, answers: Iterable[str]) -> bool:
        found = any(answer in self.values for answer in answers) if self.values else any(answers)
        return found != self.is_negated

    def for_script(self, asked: forms.BoundField) -> dict[str, Any]:
        return {"name": asked.html_name, "values": self.values, "negated": self.is_negated}

    def in_words(self, asked: forms.BoundField) -> str:
        verb = "is not" if self.is_negated else "is"
        if not self.values:
            state = "ticked" if isinstance(asked.field, forms.BooleanField) else "filled in"
            return f"“{asked.label}” {verb} {state}"
        labels = {str(value): label for value, label in getattr(asked.field, "choices", ())}
        named = [f"“{labels[value]}”" for value in self.values if value in labels]
        return f"“{asked.label}” {verb} {listed_with(named, 'or')}"


class Unless(When):
    """The opposite of When."""

    is_negated = True
