"""tpr calc."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from planning.calculators import CALCULATORS
from planning.calculators.working import BadFigures, Calculator, Working
from planning.errors import InputError
from planning.formats.dwell_observations import read_observations
from planning.formats.text import read_limited


def run(name: str, arguments: list[str]) -> int:
    parser = ArgumentParser("tpr calc", description="Works out a planning value, and shows the working.")
    choices = parser.add_subparsers(dest="calculator", required=True)
    for calculator in CALCULATORS.values():
        about = f"{calculator.summary} {calculator.clauses}."
        _add_options(choices.add_parser(calculator.name, help=calculator.summary, description=about), calculator)
    options = parser.parse_args(arguments)

    calculator = CALCULATORS[options.calculator]
    try:
        working = calculator.run(_typed(calculator, options))
    except BadFigures as error:
        raise InputError(*(f"{_flag(name)}: {problem}" for name, problem in error.by_input.items())) from error
    print(json.dumps(working.as_json()) if options.json else _as_text(working))
    return 0


def _add_options(parser: ArgumentParser, calculator: Calculator) -> None:
    first = ", ".join(_flag(item.name) for item in calculator.inputs[: calculator.positional])
    parser.add_argument("values", nargs="*", metavar="VALUE", help=f"short for {first}")
    for item in calculator.inputs:
        words = f"{item.label}. {item.help} {', '.join(item.choices)}".replace("%", "%%")
        parser.add_argument(_flag(item.name), nargs="+" if item.many else 1, metavar="VALUE", help=words)
    if calculator.name == "dwell":
        parser.add_argument("--observations", type=Path, metavar="FILE", help="a spreadsheet of observed dwells")
    parser.add_argument("--json", action="store_true")


def _typed(calculator: Calculator, options: Namespace) -> dict[str, str]:
    """What was given for each input: by its flag, by its position, or in a file of observations."""
    typed = {item.name: ", ".join(words) for item in calculator.inputs if (words := getattr(options, item.name))}
    names = [item.name for item in calculator.inputs[: calculator.positional]]
    values = [" ".join(options.values)] if options.values and len(names) == 1 else options.values
    if values and len(values) != len(names):
        raise InputError(f"Give {len(names)} values, for {', '.join(map(_flag, names))}, or use those flags.")
    given = [dict(zip(names, values, strict=True))] if values else []
    if path := getattr(options, "observations", None):
        try:
            given.append(read_observations(read_limited(path)))
        except InputError as error:
            raise InputError(*(f"{path.name}: {problem}" for problem in error.problems)) from error
    for more in given:
        if twice := more.keys() & typed.keys():
            raise InputError(f"{_flag(min(twice))} is given twice.")
        typed |= more
    return typed


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _as_text(working: Working) -> str:
    lines = [f"{step.text} [{step.clause}]" for step in working.steps]
    if working.table:
        widths = [max(map(len, column)) for column in zip(*working.table, strict=True)]
        lines += ["", *("  ".join(map(str.ljust, row, widths)).rstrip() for row in working.table)]
    lines += ["", *(f"Note: {step.text} [{step.clause}]" for step in working.cautions), working.result]
    return "\n".join(lines)
