"""Which trains a rule is for, written like "class 4 or class 6" or "80x and 9-10 cars and not stopping"."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from planning.errors import InputError, quoted
from planning.schedule import Schedule, TimingPoint

ON_TRACK_MACHINE = "OTM"

# None means that the schedule does not show.
Answer = bool | None
Test = Callable[[re.Match[str], Schedule, TimingPoint], Answer]


def timing_load_code(text: str) -> str:
    """Class 345, EMU345 and 345 are one timing load."""
    code = " ".join(text.upper().split())
    if code.replace("-", " ") == "ON TRACK MACHINE":
        return ON_TRACK_MACHINE
    return re.sub(r"^(?:CLASS|CL|EMU)[ /.]*(?=\d)", "", code)


def _of_class(digits: str, train: Schedule, point: TimingPoint) -> Answer:
    headcode = train.headcode_at(point)
    return headcode[0] in digits if headcode[:1].isdigit() else None


def _is_freight(train: Schedule, point: TimingPoint) -> Answer:
    """A light engine, class 0, counts as a passenger train (Western 5.2.1)."""
    by_class, status = _of_class("4678", train, point), train.detail("status")
    return status in "FT23" if by_class is None and status else by_class


def _over(metres: int, train: Schedule) -> Answer:
    length = train.detail("length_m")
    return float(length) > metres if re.fullmatch(r"[0-9]{1,4}(\.[0-9]+)?", length) else None


def _cars(least: int, most: int, train: Schedule) -> Answer:
    cars = train.detail("cars")
    return least <= int(cars) <= most if re.fullmatch(r"[0-9]{1,2}", cars) else None


def _stock(pattern: str, train: Schedule, point: TimingPoint) -> Answer:
    """The timing load of a hauled train is its weight, and that of a diesel unit may be a letter."""
    power = train.detail("power", point)
    if power in ("D", "ED", "HST") and not train.detail("stock_class"):
        return False
    found = re.match(r"\d{3}(?!\d)", train.detail("stock_class") or point.timing_load)
    return re.fullmatch(pattern.replace("x", "."), found[0]) is not None if found else None


def _power(name: str, train: Schedule, point: TimingPoint) -> Answer:
    power = train.detail("power", point)
    if power in ("EMU", "DMU", "HST", "D"):
        return power == {"hauled": "D"}.get(name, name)
    return None


def _not(answer: Answer) -> Answer:
    return None if answer is None else not answer


TERMS: dict[str, Test] = {
    "stopping": lambda _, train, point: point.stops,
    "non-stop": lambda _, train, point: not point.stops,
    "freight": lambda _, train, point: _is_freight(train, point),
    "passenger": lambda _, train, point: _not(_is_freight(train, point)),
    "empty": lambda _, train, point: _of_class("5", train, point),
    "OTM": lambda _, train, point: point.timing_load == ON_TRACK_MACHINE,
    "EMU|DMU|HST|hauled": lambda term, train, point: _power(term[0], train, point),
    r"class (\d)": lambda term, train, point: _of_class(term[1], train, point),
    r"\d\d[\dx]": lambda term, train, point: _stock(term[0], train, point),
    r"(\d{1,2})(?:-(\d{1,2}))? cars": lambda term, train, _: _cars(int(term[1]), int(term[2] or term[1]), train),
    r"over (\d{1,4}) m": lambda term, train, _: _over(int(term[1]), train),
    r"up to (\d{1,4}) m": lambda term, train, _: _not(_over(int(term[1]), train)),
    r"operator ([A-Z]{2})": lambda term, train, _: train.operator == term[1],
}


@lru_cache(maxsize=1024)
def parse_selector(typed: str) -> str:
    """The standard spelling. "and" binds more tightly than "or"."""
    words = " ".join(typed[:400].lower().split())
    words = re.sub(r"\b(?:otm|emu|dmu|hst)\b|(?<=operator )\w\w\b", lambda match: match[0].upper(), words)
    _compiled(words)
    return words


def selects(selector: str, train: Schedule, point: TimingPoint) -> Answer:
    """Whether the train, at this point of its journey, is one of these. An empty selector means every train."""

    def answer(negated: bool, term: re.Match[str], test: Test) -> Answer:
        return _not(test(term, train, point)) if negated else test(term, train, point)

    return _any(_all(answer(*term) for term in terms) for terms in _compiled(selector)) if selector else True


def _any(answers: Iterable[Answer]) -> Answer:
    found = set(answers)
    return True if True in found else None if None in found else False


def _all(answers: Iterable[Answer]) -> Answer:
    return _not(_any(_not(answer) for answer in answers))


@lru_cache(maxsize=1024)
def _compiled(selector: str) -> list[list[tuple[bool, re.Match[str], Test]]]:
    return [[_term(words) for words in choice.split(" and ")] for choice in selector.split(" or ")]


def _term(words: str) -> tuple[bool, re.Match[str], Test]:
    for pattern, test in TERMS.items():
        if match := re.fullmatch(pattern, words.removeprefix("not "), re.ASCII):
            return words.startswith("not "), match, test
    raise InputError(
        f"{quoted(words)} is not a kind of train. Use words like stopping, freight, class 6, 345, 80x, EMU, "
        "5 cars or over 600 m, joined by 'and' or 'or'."
    )
