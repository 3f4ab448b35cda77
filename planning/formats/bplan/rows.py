"""Checks one row of each BPLAN table, and reduces it to the short form that `planning.rules.catalogue` reads."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from planning.errors import InputError, quoted

MAX_NAME = 200
# The key of every row of a table that is looked up as one.
_WHOLE_TABLE = ""
# A spreadsheet that saves the file again turns the dashes into slashes, and drops the seconds or the time.
_DATE = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4})(?: \d\d?:\d\d(?::\d\d)?)?", re.ASCII)
_SRT = re.compile(r"\+?(\d{1,3})['’]([0-5]\d)", re.ASCII)
_OPEN_ENDED_FROM_YEAR = 2099


class BplanRow(NamedTuple):
    """`key` is what it is looked up by, and `text` its other values, with tabs between them."""

    key: str
    text: str
    starts: str = ""


class Layout(NamedTuple):
    """A row has this many `fields`. Only the first `needed` must be there, because editors trim empty ones."""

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
    if parsed is None or parsed.year < 1900 or (parsed.year >= _OPEN_ENDED_FROM_YEAR and name != "end date"):
        raise InputError(f"the {name} {quoted(text)} is not a date like 14-12-2008 00:00:00.")
    return parsed.isoformat() if parsed.year < _OPEN_ENDED_FROM_YEAR else ""


@lru_cache(maxsize=65536)
def _tiploc(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][!-~]{0,6}", code := text.strip()):
        raise InputError(f"{quoted(text)} is not a TIPLOC.")
    return code.upper()


@lru_cache(maxsize=4096)
def _code(text: str, name: str, longest: int = 8) -> str:
    code = text.strip().upper()
    if len(code) > longest or not code.isprintable():
        raise InputError(f"the {name} {quoted(text)} is not a code of up to {longest} characters.")
    return code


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
    parts = (
        _code(traction, "traction type", longest=40),
        _code(trailing, "trailing load"),
        _number(speed, "speed"),
        _code(gauge, "gauge"),
    )
    return "/".join(parts).rstrip("/")


@lru_cache(maxsize=1024)
def _stop_or_pass(text: str) -> str:
    """0 is a stand and -1 is a pass at line speed. Any other speed is a pass too."""
    if not re.fullmatch(r"-1|\d{1,3}", speed := text.strip(), re.ASCII):
        raise InputError(f"the entry or exit speed {quoted(text)} is not 0, -1 or a speed.")
    if speed == "-1":
        return "P"
    return f"P{int(speed)}" if int(speed) else "S"


@lru_cache(maxsize=4096)
def _seconds(text: str) -> str:
    if not (found := _SRT.fullmatch(text.strip())):
        raise InputError(f"the SRT {quoted(text)} is not written like +05'30.")
    return str(int(found[1]) * 60 + int(found[2]))


@lru_cache(maxsize=16384)
def _period(first: str, last: str) -> tuple[str, str]:
    return day(first, "start date"), day(last, "end date")


def _location(fields: list[str]) -> BplanRow:
    tiploc, name, start_date, end_date, _easting, _northing, point_type, zone = fields[2:10]
    starts, _ = _period(start_date, end_date)
    codes = (_code(point_type, "timing point type"), _code(zone, "zone"))
    values = (_tiploc(tiploc), _name(name), *codes)
    return BplanRow(_WHOLE_TABLE, "\t".join(values), starts)


def _timing_load(fields: list[str]) -> BplanRow:
    traction, trailing_load, speed, gauge, description, power, cif_load, limiting_speed = fields[2:10]
    in_cif = (_code(power, "power type"), _code(cif_load, "CIF timing load"), _number(limiting_speed, "limiting speed"))
    values = (_load(traction, trailing_load, speed, gauge), _name(description), *in_cif)
    return BplanRow(_WHOLE_TABLE, "\t".join(values))


def _platform(fields: list[str]) -> BplanRow:
    tiploc, platform, start_date, end_date, length = fields[2:7]
    starts, ends = _period(start_date, end_date)
    key = _tiploc(tiploc)
    values = (_code(platform, "platform"), starts, ends, _number(length, "length"))
    return BplanRow(key, "\t".join(values), starts)


def _network_link(fields: list[str]) -> BplanRow:
    origin, destination, line, _description, start_date, end_date, _first_way, _last_way, distance = fields[2:11]
    starts, ends = _period(start_date, end_date)
    values = (_tiploc(destination), _code(line, "line code"), starts, ends, _number(distance, "distance"))
    return BplanRow(_tiploc(origin), "\t".join(values), starts)


def _timing_link(fields: list[str]) -> BplanRow:
    origin, destination, line, traction, trailing_load, speed, gauge = fields[2:9]
    entry_speed, exit_speed, start_date, end_date, srt = fields[9:14]
    starts, ends = _period(start_date, end_date)
    line = _code(line, "line code")
    load = _load(traction, trailing_load, speed, gauge)
    pattern = f"{_stop_or_pass(entry_speed)}\t{_stop_or_pass(exit_speed)}"
    key = f"{_tiploc(origin)} {_tiploc(destination)}"
    return BplanRow(key, f"{line}\t{load}\t{pattern}\t{starts}\t{ends}\t{_seconds(srt)}", starts)


# Every row begins with its type and an action code, so a table's own fields start at index 2.
LAYOUTS = {
    "LOC": Layout(fields=13, needed=5, read=_location),
    "TLD": Layout(fields=10, needed=8, read=_timing_load),
    "PLT": Layout(fields=10, needed=5, read=_platform),
    "NWK": Layout(fields=19, needed=7, read=_network_link),
    "TLK": Layout(fields=15, needed=14, read=_timing_link),
}
