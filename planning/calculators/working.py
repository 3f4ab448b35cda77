"""What a calculator takes, and the working that it gives back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planning.durations import show_duration
from planning.errors import InputError

MAX_TEXT = 4000


class BadFigures(InputError):
    """Says which input each problem is with."""

    def __init__(self, **by_input: str) -> None:
        super().__init__(*by_input.values())
        self.by_input = by_input


class Step(NamedTuple):
    text: str
    clause: str


@dataclass(frozen=True)
class Working:
    """`technical` and `planning` hold one value for each link or station. `table` begins with its headings."""

    kind: str
    technical: Sequence[int]
    planning: Sequence[int]
    steps: Sequence[Step]
    table: Sequence[Sequence[str]] = ()
    cautions: Sequence[Step] = ()
    figures: Mapping[str, float | bool] = field(default_factory=dict)

    @property
    def result(self) -> str:
        label = "Planning values" if len(self.planning) > 1 else "Planning value"
        return f"{label}: {', '.join(map(show_duration, self.planning))}."

    def lines(self) -> list[str]:
        """In sentences, for mail and the record of a case."""
        return [
            *(f"{step.text} ({step.clause})" for step in self.steps),
            *self._table_in_sentences(),
            *(f"Note: {step.text} ({step.clause})" for step in self.cautions),
            self.result,
        ]

    def _table_in_sentences(self) -> Iterator[str]:
        if not self.table:
            return
        (_, *headings), *rows = self.table
        for name, *cells in rows:
            values = "; ".join(f"{heading.lower()} {cell}" for heading, cell in zip(headings, cells, strict=True))
            yield f"{name}: {values}."

    def as_json(self) -> dict[str, Any]:
        return {
            "planning_seconds": list(self.planning),
            "technical_seconds": list(self.technical),
            **self.figures,
            "working": [step._asdict() for step in self.steps],
            "table": [list(row) for row in self.table],
            "cautions": [step._asdict() for step in self.cautions],
        }


@dataclass(frozen=True)
class Input:
    """One figure that a calculator asks for. A `name` means the same in every calculator.

    `many` means that it takes a list. Left empty, it is its `default`, or None. If it is `sometimes_needed`, the
    calculation says when. If it is `in_place_of` another input, the two cannot both be given.
    """

    name: str
    label: str
    help: str
    parse: Callable[[str], Any]
    default: str = ""
    required: bool = False
    many: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)
    sometimes_needed: bool = False
    in_place_of: str = ""


@dataclass(frozen=True)
class Calculator:
    """The first `positional` inputs need no flags on the command line.

    `figures` names the results that only this calculator gives, each with its JSON type.
    """

    name: str
    title: str
    summary: str
    clauses: str
    inputs: Sequence[Input]
    calculate: Callable[..., Working]
    example: Mapping[str, str]
    positional: int = 1
    figures: Mapping[str, str] = field(default_factory=dict)

    def run(self, typed: Mapping[str, str]) -> Working:
        values: dict[str, Any] = {}
        problems: dict[str, str] = {}
        for item in self.inputs:
            text = " ".join(typed.get(item.name, "").split()) or item.default
            try:
                if len(text) > MAX_TEXT or not text.isprintable():
                    raise InputError(f"It is over {MAX_TEXT:,} characters long, or holds one that cannot be shown.")
                if item.required and not text:
                    raise InputError("It is needed.")
                values[item.name] = item.parse(text) if text else None
            except InputError as error:
                problems[item.name] = str(error)
        if problems:
            raise BadFigures(**problems)
        return self.calculate(**values)
