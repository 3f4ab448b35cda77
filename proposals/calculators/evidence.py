"""Calculations in a proposal (National 1.2.7, 1.3.2(d)). Only their inputs are kept, and the working is redone."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from consultations.forms.conditions import When
from consultations.forms.fields import Dropdown
from consultations.forms.nested import Part
from consultations.record.wording import Row
from planning.calculators import CALCULATORS
from planning.calculators.working import BadFigures, Working
from proposals.calculators.forms import field_for, work_out

_INPUTS = {item.name: item for calculator in CALCULATORS.values() for item in calculator.inputs}
_Row = TypeVar("_Row", bound=Part)


def _calculators_with(name: str) -> list[str]:
    return [key for key, calculator in CALCULATORS.items() if any(item.name == name for item in calculator.inputs)]


def _with_every_input(row: type[_Row]) -> type[_Row]:
    """Gives a row a field for each input of any calculator. `shown_for` hides those of the others."""
    row.base_fields.update({name: field_for(item) for name, item in _INPUTS.items()})
    return row


@_with_every_input
class CalculationRow(Part):
    """Cleans to what is stored: the calculator's name, and its inputs as text."""

    calculator = Dropdown("Calculator", {name: calculator.title for name, calculator in CALCULATORS.items()})

    shown_for = {name: When("calculator", *_calculators_with(name)) for name in _INPUTS}
    sometimes_needed = tuple(name for name, item in _INPUTS.items() if item.required or item.sometimes_needed)
    # Some inputs are shared, and this order suits every calculator that has them.
    field_order = (
        *("calculator", "technical", "method", "measured", "current", "sections", "overlap", "length", "speed"),
        *("distant", "following_speed", "clear", "route_setting", "reset", "approach", "sighting", "offset"),
        *("non_stop", "starting_allowance", "start_to_pass", "pass_to_pass"),
    )
    footer = "calculators/in_proposal.html"
    working: Working | None = None

    def prepare(self) -> None:
        method: Any = self.fields["method"]
        method.choices = {"": "The network's own", **_INPUTS["method"].choices}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if (calculator := CALCULATORS.get(data.get("calculator", ""))) is None:
            return data
        own = [item.name for item in calculator.inputs]
        for name, item in _INPUTS.items():
            # A dropdown always has a value, so only typed text shows a mistake.
            if data.get(name) and name not in own and not item.choices:
                self.add_error(name, "This is for another calculator. Clear it, or choose that one.")
        typed = self.parent.defaults_for(calculator.name, data) | {name: data[name] for name in own if data.get(name)}
        self.working = work_out(self, calculator, typed)
        return {"calculator": calculator.name, **typed}


@dataclass(frozen=True)
class TypedCalculation:
    """One calculation as a snapshot holds it: which calculator, and its inputs as they were typed."""

    calculator: str
    inputs: Mapping[str, str]

    def working(self) -> Working:
        return CALCULATORS[self.calculator].run(self.inputs)


@dataclass(frozen=True)
class Result:
    """One value of the calculation with this number."""

    number: int
    kind: str
    technical: int
    planning: int


@dataclass
class Results:
    """Hands each result to the first change of its kind that leaves the technical value out, or has the same one."""

    unused: list[Result]
    filled_from: set[int] = field(default_factory=set)

    def take(self, kind: str, technical: int | None) -> Result | None:
        for result in self.unused:
            if result.kind == kind and technical in (None, result.technical):
                self.unused.remove(result)
                if technical is None:
                    self.filled_from.add(result.number)
                return result
        return None

    def unclear(self) -> str | None:
        """If only part of a run is taken in order, it may well be the wrong part."""
        partly_taken = {result.number for result in self.unused} & self.filled_from
        if not partly_taken:
            return None
        return (
            f"Calculation {min(partly_taken)} gives more values than there are changes to take them. "
            "Add a change for each, or type the technical value of those that you want."
        )


def results_of(workings: Mapping[int, Working]) -> Results:
    return Results(
        [
            Result(number=number, kind=working.kind, technical=technical, planning=planning)
            for number, working in workings.items()
            for technical, planning in zip(working.technical, working.planning, strict=True)
        ]
    )


def of_content(content: Mapping[str, Any]) -> list[TypedCalculation]:
    """Reads them from a snapshot."""
    return [
        TypedCalculation(stored["calculator"], {name: text for name, text in stored.items() if name != "calculator"})
        for stored in content.get("calculations", ())
    ]


def workings_of(content: dict[str, Any]) -> list[Working]:
    return [calculation.working() for calculation in of_content(content)]


def in_words(calculations: Iterable[TypedCalculation]) -> list[Row]:
    rows = []
    for number, calculation in enumerate(calculations, 1):
        lines = [CALCULATORS[calculation.calculator].title, *calculation.working().lines()]
        rows.append(Row(f"Calculation {number}", "\n".join(lines)))
    return rows


def rows_from(query: Mapping[str, str]) -> dict[str, list[dict[str, str]]]:
    """A calculator's page leads to a proposal that has its inputs, and a change for each of its values."""
    if (calculator := CALCULATORS.get(query.get("calculator", ""))) is None:
        return {}
    typed = {item.name: query[item.name] for item in calculator.inputs if item.name in query}
    changes = []
    with suppress(BadFigures):
        working = calculator.run(typed)
        changes = [{"kind": working.kind, "technical_seconds": f"{seconds} s"} for seconds in working.technical]
    return {"calculations": [{"calculator": calculator.name, **typed}], "changes": changes}
