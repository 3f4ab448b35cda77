"""What a kind of rule is made of: columns, each with a parser that turns what was typed into one standard spelling."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from planning.durations import parse_minutes, show_minutes
from planning.errors import InputError, quoted
from planning.formats.cells import parse_code

MAX_TEXT = 2000
_YES = ("yes", "y", "true", "1")
_NO = ("no", "n", "false", "0")


def text(typed: str) -> str:
    if len(typed) > MAX_TEXT:
        raise InputError(f"it is over the limit of {MAX_TEXT:,} characters.")
    words = " ".join(typed.split())
    # Soft hyphens and zero-width characters come with text that is pasted from a document, and do no harm.
    if not words.isprintable() and not re.sub("[\xad\u200b-\u200d]", "", words).isprintable():
        raise InputError(f"{quoted(typed)} holds a control character.")
    return words


def codes(typed: str) -> str:
    """Several codes, such as lines, in one cell."""
    return " ".join(dict.fromkeys(parse_code(code) for code in re.split(r"[\s,;]+", text(typed)) if code))


def tiploc(typed: str) -> str:
    if not re.fullmatch(r"[A-Z0-9]{3,7}", code := parse_code(typed)):
        raise InputError(f"{quoted(typed)} is not a TIPLOC.")
    return code


def tiplocs(typed: str) -> str:
    return " ".join(sorted(tiploc(code) for code in codes(typed).split()))


def yes_or_no(typed: str) -> str:
    """The standard spelling of no is an empty cell."""
    if typed.lower() in _YES:
        return "yes"
    if typed.lower() in _NO:
        return ""
    raise InputError(f"{quoted(typed)} is not yes or no.")


def whole_number(typed: str) -> str:
    digits = re.sub(r"^(\d{1,3})[,\s](\d{3})$", r"\1\2", typed)
    if not re.fullmatch(r"\d{1,6}", number := parse_code(digits), re.ASCII):
        raise InputError(f"{quoted(typed)} is not a whole number.")
    return str(int(number))


def minutes(typed: str) -> str:
    return show_minutes(parse_minutes(typed))


def one_of(*choices: str) -> Callable[[str], str]:
    known = {choice.lower(): choice for choice in choices}

    def parse(typed: str) -> str:
        if (choice := known.get(" ".join(typed.lower().split()))) is None:
            raise InputError(f"{quoted(typed)} is not one of: {', '.join(choices)}.")
        return choice

    return parse


@dataclass(frozen=True)
class Column:
    """A column of the rules spreadsheet.

    `words` is a format that puts a value in a sentence. With `each`, a cell may list several values with commas
    between them, and the row then stands for one rule for each.
    """

    name: str
    meaning: str
    parse: Callable[[str], str] = text
    words: str = "{}"
    each: bool = False


@dataclass(frozen=True)
class Kind:
    """A kind of rule, such as a headway, and its own columns.

    `conditions` say when a rule applies and, with its place, tell it from others. `facts` are part of its value.
    `unit` is that of its value, if it has one. `needs` are the columns that it cannot do without.
    """

    name: str
    label: str
    meaning: str
    unit: str = ""
    needs: tuple[str, ...] = ()
    conditions: tuple[Column, ...] = ()
    facts: tuple[Column, ...] = ()
    # Its value may be below zero.
    signed: bool = False


MINUTES = "minutes"
METRES = "metres"
POSSIBLY = Column(
    name="possibly",
    meaning="A longer value that may apply. A time that meets `value` but not this is a warning",
    parse=minutes,
    words="or {}",
)
DOUBT = Column(
    name="doubt",
    meaning="Why the value may not apply as it stands. With one, a breach is only a warning",
)
