"""What the user has asked to see, read from a page's query string."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar
from urllib.parse import urlencode

from planning.errors import InputError, quoted

PREFIX = "graph_"
T = TypeVar("T")


@dataclass(frozen=True)
class Field:
    """One control of the form: a list if it has `options`, and otherwise an input of this `kind`."""

    name: str
    label: str
    value: str
    options: Mapping[str, str] | None = None
    kind: str = ""


class Choices:
    """A choice that cannot be used is reported in `problems`, and the usual one is taken."""

    def __init__(self, query: Mapping[str, str]) -> None:
        self.others = {name: query[name] for name in query if not name.startswith(PREFIX)}
        self.asked = {name.removeprefix(PREFIX): query[name].strip() for name in query if name.startswith(PREFIX)}
        # The form sends the places and times of the graph that it was on, which do not suit another journey.
        along = self.asked.get("along", "")
        was_along = self.asked.get("was", along)
        if along != was_along:
            kept = ("along",) if along.startswith("train") else ("along", "day", "from", "minutes")
            self.asked = {name: value for name, value in self.asked.items() if name in kept}
        self.fields: list[Field] = []
        self.problems: list[str] = []

    def pick(self, name: str, label: str, options: Mapping[str, str], usual: str) -> str:
        """Adds a list to the form, if there is a choice to make, and gives the option that is chosen."""
        value = self.asked.get(name) or usual
        if value not in options:
            self.problems.append(f"{label}: {quoted(value)} is not one of the choices for this graph.")
            value = usual
        if len(options) > 1:
            self.fields.append(Field(PREFIX + name, label, value, options))
        return value

    def read(self, name: str, label: str, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(self.asked[name]) if self.asked.get(name) else None
        except InputError as error:
            self.problems.append(f"{label}: {error}")
            return None

    def show(self, name: str, label: str, value: str, kind: str) -> None:
        """Adds an input to the form."""
        self.fields.append(Field(PREFIX + name, label, value, kind=kind))

    def link(self, afresh: bool = False, **changes: str) -> str:
        """The query string for this graph with some choices changed, or `afresh` with those alone."""
        chosen = {} if afresh else {field.name: field.value for field in self.fields}
        return f"?{urlencode(self.others | chosen | {PREFIX + name: value for name, value in changes.items()})}"
