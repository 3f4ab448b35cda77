"""What a calculator takes, and the working that it gives back."""

from collections.abc import Callable, Mapping, Sequence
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
        values = ", ".join(map(show_duration, self.planning))
        return f"Planning value{'s' * (len(self.planning) > 1)}: {values}."

    def lines(self) -> list[str]:
        """In sentences, for mail and the record of a case."""
        headings, *rows = self.table or [()]
        cells = ("; ".join(f"{h.lower()} {cell}" for h, cell in zip(headings[1:], k[1:], strict=True)) for k in rows)
        return [
            *(f"{step.text} ({step.clause})" for step in self.steps),
            *(f"{row[0]}: {text}." for row, text in zip(rows, cells, strict=True)),
            *(f"Note: {step.text} ({step.clause})" for step in self.cautions),
            self.result,
        ]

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
    """A name means the same in every calculator. `many` takes a list. With no `default`, an empty one is None.

    The calculation asks for one that is `sometimes_needed`. One given `in_place_of` another excludes it.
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
    """The first `positional` inputs need no flags on the command line. `figures` are its own results, by JSON type."""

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
