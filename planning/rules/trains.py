"""Which trains a rule is for, written like "class 4 or class 6" or "165/166 and to MDNHEAD and not stopping"."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from planning.errors import InputError, quoted
from planning.rules.stock import length_of, speed_of, stock_of
from planning.trains.schedule import Schedule, TimingPoint

ON_TRACK_MACHINE = "OTM"
MAX_SELECTOR = 600

# Yes, no, or None where the schedule does not show.
Answer = bool | None
# Given the words of a selector that matched its pattern, it answers for a train at one point.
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
    by_class = _of_class("4678", train, point)
    # With no headcode, CIF's train status shows it: F and 2 are freight, and T and 3 are trips.
    status = train.detail("status")
    return status in "FT23" if by_class is None and status else by_class


def _is_in_service(train: Schedule, point: TimingPoint) -> Answer:
    """1Z99 and 2Z99 are breakdown trains (Western 1.3.1)."""
    return train.headcode_at(point) not in ("1Z99", "2Z99") and _of_class("129", train, point)


def _is_empty(train: Schedule, point: TimingPoint) -> Answer:
    """Class 3 is also parcels and test trains, so there the category decides."""
    category = train.detail("category", point)
    if _of_class("35", train, point) is False:
        return False
    return _of_class("5", train, point) or (category in ("EE", "EL", "ES") if category else None)


def _is_of_type(wanted: str, train: Schedule, point: TimingPoint) -> Answer:
    return _agreed(stock_type == wanted for stock_type in stock_of(train, point).types)


def _over(metres: int, train: Schedule, point: TimingPoint) -> Answer:
    length = length_of(train, point)
    return _agreed(bound > metres for bound in length) if length else None


def _in_range(term: re.Match[str], number: float | None) -> Answer:
    """The term gives one figure, as in "5 cars", or two, as in "5-9 cars"."""
    if number is None:
        return None
    least, most = term.groups()
    return int(least) <= number <= int(most or least)


@lru_cache(maxsize=4096)
def _is_of_unit_class(patterns: str, classes: frozenset[int] | None) -> Answer:
    if not classes:
        return None if classes is None else False
    pattern = re.compile(patterns.replace("x", ".").replace("/", "|"))
    return _agreed(pattern.fullmatch(str(number)) is not None for number in classes)


def _listed(codes: str, code: str) -> Answer:
    return code in codes.split("/") if code else None


def _stops_at_one_of(places: str, end: TimingPoint) -> Answer:
    """An extract that begins or ends with a pass does not show where the train does."""
    return _listed(places, end.location) if end.stops else None


def _line_into(train: Schedule, point: TimingPoint) -> str:
    index = next((index for index, each in enumerate(train.points) if each is point), 0)
    return point.path or (train.points[index - 1].line if index else "")


def _anywhere(places: str, train: Schedule, test: Callable[[TimingPoint], Answer]) -> Answer:
    wanted = places.split("/")
    return _any(test(point) for point in train.points if point.location in wanted)


def _crosses(term: re.Match[str], train: Schedule, point: TimingPoint) -> Answer:
    return all_hold(_listed(term[1], _line_into(train, point)), _listed(term[2], point.line))


def _not(answer: Answer) -> Answer:
    return None if answer is None else not answer


_CODES = r"([A-Z0-9]{1,7}(?:/[A-Z0-9]{1,7})*)"
TERMS: dict[str, Test] = {
    "stopping": lambda _, train, point: point.stops,
    "non-stop": lambda _, train, point: not point.stops,
    "starting": lambda _, train, point: point.stops and point is train.points[0],
    "terminating": lambda _, train, point: point.stops and point is train.points[-1],
    "freight": lambda _, train, point: _is_freight(train, point),
    "passenger": lambda _, train, point: _not(_is_freight(train, point)),
    "in service": lambda _, train, point: _is_in_service(train, point),
    "empty": lambda _, train, point: _is_empty(train, point),
    "special": lambda _, train, point: train.headcode_at(point)[1:2] == "Z",
    "permanent": lambda _, train, point: _listed("P", train.detail("stp")),
    "DOO": lambda _, train, point: "D" in train.detail("characteristics", point),
    "OTM": lambda _, train, point: point.timing_load == ON_TRACK_MACHINE,
    "EMU|DMU|HST|hauled": lambda term, train, point: _is_of_type(term[0], train, point),
    r"class (\d(?:/\d)*)": lambda term, train, point: _of_class(term[1], train, point),
    r"\d\d[\dx](?:/\d\d[\dx])*": lambda term, train, point: _is_of_unit_class(term[0], stock_of(train, point).classes),
    r"(\d{1,2})(?:-(\d{1,2}))? cars": lambda term, train, point: _in_range(term, stock_of(train, point).cars),
    r"(\d{1,4})(?:-(\d{1,4}))? t": lambda term, train, point: _in_range(term, stock_of(train, point).tonnes),
    r"(\d{1,3})(?:-(\d{1,3}))? mph": lambda term, train, point: _in_range(term, speed_of(train, point)),
    r"over (\d{1,4}) m": lambda term, train, point: _over(int(term[1]), train, point),
    r"up to (\d{1,4}) m": lambda term, train, point: _not(_over(int(term[1]), train, point)),
    rf"operator {_CODES}": lambda term, train, _: train.operator in term[1].split("/"),
    rf"platform {_CODES}": lambda term, _, point: _listed(term[1], point.platform),
    rf"from {_CODES}": lambda term, train, _: _stops_at_one_of(term[1], train.points[0]),
    rf"to {_CODES}": lambda term, train, _: _stops_at_one_of(term[1], train.points[-1]),
    rf"via {_CODES}": lambda term, train, _: _anywhere(term[1], train, lambda _: True),
    rf"stopping at {_CODES}": lambda term, train, _: _anywhere(term[1], train, lambda point: point.stops),
    rf"arriving on {_CODES}": lambda term, train, point: _listed(term[1], _line_into(train, point)),
    rf"leaving on {_CODES}": lambda term, _, point: _listed(term[1], point.line),
    rf"crossing {_CODES} to {_CODES} at {_CODES}": lambda term, train, _: _anywhere(
        term[3], train, lambda point: _crosses(term, train, point)
    ),
}
_PATTERNS = [(re.compile(pattern, re.ASCII), test) for pattern, test in TERMS.items()]
# What is written in capitals: the abbreviations, and the codes that follow words such as "from" and "platform".
_CAPITALS = re.compile(
    r"\b(?:doo|otm|emu|dmu|hst)\b|(?:(?<=operator )|(?<=platform )|(?<=from )|(?<=via )|(?<=crossing )"
    r"|(?<=\bto )|(?<=\bat )|(?<=\bon ))\S+"
)


@lru_cache(maxsize=1024)
def parse_selector(typed: str) -> str:
    """The standard spelling. "and" binds more tightly than "or", and a slash separates alternatives."""
    if len(typed) > MAX_SELECTOR:
        raise InputError(f"it is over the limit of {MAX_SELECTOR} characters.")
    words = re.sub(" ?/ ?", "/", " ".join(typed.lower().split()))
    words = _CAPITALS.sub(lambda match: match[0].upper(), words)
    _compiled(words)
    return words


def selects(selector: str, train: Schedule, point: TimingPoint) -> Answer:
    """Whether the train, at this point of its journey, is one of these. An empty selector means every train."""
    if not selector:
        return True
    overall: Answer = False
    for alternative in _compiled(selector):
        fits: Answer = True
        for is_negated, words, test in alternative:
            answer = test(words, train, point)
            if answer is None:
                fits = None
            elif answer == is_negated:
                fits = False
                break
        if fits:
            return True
        if fits is None:
            overall = None
    return overall


def _agreed(answers: Iterable[bool]) -> Answer:
    """The answer, if it is the same for everything that the train may be."""
    found = set(answers)
    return found.pop() if len(found) == 1 else None


def _any(answers: Iterable[Answer]) -> Answer:
    found = set(answers)
    if True in found:
        return True
    return None if None in found else False


def all_hold(*answers: Answer) -> Answer:
    """False if any is false. Otherwise None if any is not known."""
    if False in answers:
        return False
    return None if None in answers else True


class _Term(NamedTuple):
    is_negated: bool
    words: re.Match[str]
    test: Test


@lru_cache(maxsize=1024)
def _compiled(selector: str) -> list[list[_Term]]:
    """The alternatives, each with the terms that must all hold."""
    return [[_term(words) for words in alternative.split(" and ")] for alternative in selector.split(" or ")]


def _term(words: str) -> _Term:
    for pattern, test in _PATTERNS:
        if match := pattern.fullmatch(words.removeprefix("not ")):
            return _Term(is_negated=words.startswith("not "), words=match, test=test)
    raise InputError(
        f"{quoted(words)} is not a kind of train. Use words like stopping, freight, class 6, 345, 80x, EMU, "
        "5 cars, over 600 m or from PADTON, joined by 'and' or 'or'."
    )
