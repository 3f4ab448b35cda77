"""Checks one row of each BPLAN table, and reduces it to the short form that `planning.rules.catalogue` reads."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from planning.errors import InputError, quoted

MAX_NAME = 200
# A spreadsheet that saves the file again turns the dashes into slashes, and drops the seconds or the time.
_DATE = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4})(?: \d\d?:\d\d(?::\d\d)?)?", re.ASCII)
_SRT = re.compile(r"\+?(\d{1,3})['’]([0-5]\d)", re.ASCII)
_FOR_EVER = 2099


class BplanRow(NamedTuple):
    """`key` is what it is looked up by, and `text` its other values, with tabs between them."""

    key: str
    text: str
    starts: str = ""


class Layout(NamedTuple):
    """A row may lack those of its `fields` that come after the first `needed`, as editors trim empty ones."""

    fields: int
    needed: int
    read: Callable[[list[str]], BplanRow]


@lru_cache(maxsize=4096)
def day(text: str, name: str) -> str:
    """In ISO form. An end date that is empty, or in 2099 or later, is open."""
    if not text.strip() and name == "end date":
        return ""
    try:
        found = _DATE.fullmatch(text.strip())
        parsed = date(int(found[3]), int(found[2]), int(found[1])) if found else None
    except ValueError:
        parsed = None
    if parsed is None or parsed.year < 1900 or (parsed.year >= _FOR_EVER and name != "end date"):
        raise InputError(f"the {name} {quoted(text)} is not a date like 14-12-2008 00:00:00.")
    return parsed.isoformat() if parsed.year < _FOR_EVER else ""


@lru_cache(maxsize=65536)
def _tiploc(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][!-~]{0,6}", code := text.strip()):
        raise InputError(f"{quoted(text)} is not a TIPLOC.")
    return code.upper()


@lru_cache(maxsize=4096)
def _code(text: str, name: str, longest: int = 8) -> str:
    code = text.strip()
    if len(code) > longest or not code.isprintable():
        raise InputError(f"the {name} {quoted(text)} is not a code of up to {longest} characters.")
    return code.upper()


def _name(text: str) -> str:
    name = " ".join(text.split())
    if len(name) > 1 and name[0] == name[-1] == '"':  # as a spreadsheet saves a name with a comma
        name = name[1:-1].replace('""', '"')
    if len(name) > MAX_NAME or not name.isprintable():
        raise InputError(f"the name {quoted(text)} has a control character, or is over {MAX_NAME} characters long.")
    return name


@lru_cache(maxsize=16384)
def _number(text: str, name: str) -> str:
    """Without padding. Nought, which BPLAN uses for "not known", is empty."""
    if not re.fullmatch(r"\d{0,9}", digits := text.strip(), re.ASCII):
        raise InputError(f"the {name} {quoted(text)} is not a whole number.")
    return digits.lstrip("0")


@lru_cache(maxsize=8192)
def _load(traction: str, trailing: str, speed: str, gauge: str) -> str:
    """The four fields on which TLK joins TLD, as one code such as 66/1600/60/H or 345//90."""
    if not traction.strip():
        raise InputError("the traction type is empty.")
    parts = _code(traction, "traction type", 40), _code(trailing, "trailing load"), _number(speed, "speed")
    return "/".join((*parts, _code(gauge, "gauge"))).rstrip("/")


@lru_cache(maxsize=1024)
def _end(text: str) -> str:
    """0 is a stand and -1 is a pass at line speed. Any other speed is a pass too."""
    if not re.fullmatch(r"-1|\d{1,3}", speed := text.strip(), re.ASCII):
        raise InputError(f"the entry or exit speed {quoted(text)} is not 0, -1 or a speed.")
    return "P" if speed == "-1" else f"P{int(speed)}" if int(speed) else "S"


@lru_cache(maxsize=4096)
def _seconds(text: str) -> str:
    if not (found := _SRT.fullmatch(text.strip())):
        raise InputError(f"the SRT {quoted(text)} is not written like +05'30.")
    return str(int(found[1]) * 60 + int(found[2]))


@lru_cache(maxsize=16384)
def _period(first: str, last: str) -> tuple[str, str]:
    return day(first, "start date"), day(last, "end date")


def _location(f: list[str]) -> BplanRow:
    starts, _ = _period(f[4], f[5])
    codes = _code(f[8], "timing point type"), _code(f[9], "zone")
    return BplanRow("", "\t".join((_tiploc(f[2]), _name(f[3]), *codes)), starts)


def _timing_load(f: list[str]) -> BplanRow:
    in_cif = _code(f[7], "power type"), _code(f[8], "CIF timing load"), _number(f[9], "limiting speed")
    return BplanRow("", "\t".join((_load(*f[2:6]), _name(f[6]), *in_cif)))


def _platform(f: list[str]) -> BplanRow:
    starts, ends = _period(f[4], f[5])
    return BplanRow(_tiploc(f[2]), "\t".join((_code(f[3], "platform"), starts, ends, _number(f[6], "length"))), starts)


def _network_link(f: list[str]) -> BplanRow:
    starts, ends = _period(f[6], f[7])
    values = _tiploc(f[3]), _code(f[4], "line code"), starts, ends, _number(f[10], "distance")
    return BplanRow(_tiploc(f[2]), "\t".join(values), starts)


def _timing_link(f: list[str]) -> BplanRow:
    starts, ends = _period(f[11], f[12])
    which = f"{_code(f[4], 'line code')}\t{_load(f[5], f[6], f[7], f[8])}\t{_end(f[9])}\t{_end(f[10])}"
    return BplanRow(f"{_tiploc(f[2])} {_tiploc(f[3])}", f"{which}\t{starts}\t{ends}\t{_seconds(f[13])}", starts)


LAYOUTS = {
    "LOC": Layout(13, 5, _location),
    "TLD": Layout(10, 8, _timing_load),
    "PLT": Layout(10, 5, _platform),
    "NWK": Layout(19, 7, _network_link),
    "TLK": Layout(15, 14, _timing_link),
}
