"""Figures as planners type them into a calculator, and the inputs that several calculators share."""

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from planning.calculators.working import BadFigures, Input
from planning.durations import HALF_MINUTE, parse_minutes, parse_seconds
from planning.errors import InputError, quoted

MAX_VALUES = 200
T = TypeVar("T")


def seconds(text: str) -> int:
    """For what is never given in minutes, so that 4 is four seconds."""
    return int(text) if re.fullmatch(r"[0-9]", text) else parse_seconds(text)


def running_time(text: str) -> int:
    if not (value := parse_seconds(text)):
        raise InputError("A running time cannot be nothing.")
    return value


def half_minutes(text: str) -> int:
    if (value := parse_minutes(text)) % HALF_MINUTE:
        raise InputError(f"{quoted(text)} is not a multiple of half a minute (National 1.2.12).")
    return value


def number(unit: str, least: int, most: int) -> Callable[[str], Fraction]:
    """A parser of a number within these limits, which may be followed by its unit."""

    def parse(text: str) -> Fraction:
        found = re.fullmatch(rf"([-+]?\d{{1,3}}(?:,?\d{{3}})?(?:\.\d{{1,3}})?) ?(?:{unit})?", text.lower(), re.ASCII)
        value = Fraction(found[1].replace(",", "")) if found else None
        if value is None or not least <= value <= most:
            raise InputError(f"{quoted(text)} is not a number from {least:,} to {most:,} {unit}.")
        return value

    return parse


def several(parse: Callable[[str], T]) -> Callable[[str], list[T]]:
    """A parser of a list, from a parser of one of its items."""

    def parse_all(text: str) -> list[T]:
        # A unit, or the seconds of "3m 12s", belongs to the figure before it.
        joined = re.sub(r" (?=[a-z])|(?<=m) (?=\d\d?s)", "", text, flags=re.IGNORECASE)
        items = [item for item in re.split(r"[ ,;+]+", joined) if item]
        if not 1 <= len(items) <= MAX_VALUES:
            raise InputError(f"Give from 1 to {MAX_VALUES} values.")
        return [parse(item) for item in items]

    return parse_all


def choice(name: str, label: str, choices: Mapping[str, str], help: str = "") -> Input:
    """An input that is one of `choices`. The first is the default."""

    def parse(text: str) -> str:
        if text.lower() not in choices:
            raise InputError(f"{quoted(text)} is not one of: {', '.join(choices)}.")
        return text.lower()

    return Input(
        name=name,
        label=label,
        help=help,
        parse=parse,
        default=next(iter(choices)),
        choices=choices,
    )


def named(places: Sequence[str] | None, count: int, noun: str) -> Sequence[str]:
    """The names that were given, or else numbered ones, such as "Link 1"."""
    if places and len(places) != count:
        raise BadFigures(places=f"The number of names ({len(places)}) is not that of the values ({count}).")
    return places or [f"{noun} {position}" for position in range(1, count + 1)]


def nearest(value: Fraction) -> int:
    """A half rounds away from zero, where `round` would take it to the even number."""
    return int(value + Fraction(1, 2)) if value >= 0 else -nearest(-value)


def shown(value: Fraction) -> str:
    return f"{float(value):,.1f}".removesuffix(".0")


def clock(value: int) -> str:
    return f"{value // 60}:{value % 60:02}"


PLACES = Input(
    name="places",
    label="Names",
    help="One for each value, with commas between them.",
    parse=lambda text: [name.strip() for name in re.split("[,;]", text) if name.strip()],
    many=True,
)
RESET = Input(
    name="reset",
    label="System reset time",
    help="Seconds. If empty, the usual 4.",
    parse=seconds,
    default="4",
)
EXTRA = Input(
    name="extra",
    label="Agreed addition",
    help="Minutes, like ½, added for performance after rounding.",
    parse=half_minutes,
)
UPLIFT = Input(
    name="uplift",
    label="Agreed uplift",
    help="Per cent, if there is one.",
    parse=number("%", 0, 100),
)
