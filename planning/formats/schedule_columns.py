"""The columns of the schedule spreadsheet, and how their cells are written."""

import re
from collections.abc import Callable

from planning.durations import parse_minutes, parse_signed_minutes, plain_number
from planning.errors import InputError, quoted
from planning.formats.cells import parse_code
from planning.formats.tables import Layout
from planning.trains.access_proposal import ITEMS
from planning.trains.schedule import ALLOWANCES
from planning.trains.slot_changes import ADD, AMEND, REMOVE


def _code_like(pattern: str, what: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if not re.fullmatch(pattern, code := parse_code(text)):
            raise InputError(f"{quoted(text)} is not {what}.")
        return code

    return parse


def _amount(units: str, what: str) -> Callable[[str], str]:
    """A parser of a number that may be followed by its units.

    None of these is ever given to three decimal places, so 1,240 and 1.240 both mean 1240.
    """

    def parse(text: str) -> str:
        number = plain_number(" ".join(text.lower().split()))
        number = re.sub(rf" ?(?:{units})$", "", number)
        number = re.sub(r"^(\d)[ ,.](?=\d{3}(?:[.,]|$))", r"\1", number)  # without a separator of thousands
        number = number.replace(",", ".")
        if not re.fullmatch(r"\d{1,4}(?:\.\d{1,8})?", number, re.ASCII):
            raise InputError(f"{quoted(text)} is not {what}.")
        return f"{float(number):g}"

    return parse


# The parsers of the columns whose value holds from its row onward, by their names in `Schedule.details`.
DETAILS: dict[str, Callable[[str], str]] = {
    **dict.fromkeys(ITEMS, parse_code),
    "length_m": _amount("m|metres", "a length in metres, such as 205"),
    "speed": _amount("mph", "a speed in miles an hour, such as 90"),
    "trailing_load": _amount("t|tonnes", "a weight in tonnes, such as 1200"),
    "cars": _code_like(r"[1-9][0-9]?", "a number of cars, such as 9"),
    "power": _code_like(r"D|DEM|DMU|E|ED|EML|EMU|HST", "a power type: D, DEM, DMU, E, ED, EML, EMU or HST"),
    "characteristics": _code_like(r"[A-Z][A-Z ,]{0,15}", "letters such as Q (runs as required) or Y"),
}
LAYOUT = Layout(
    headings={
        "uid": ("train uid",),
        "train": ("headcode", "train id"),
        "operator": ("toc",),
        "timing_load": (),
        "runs_from": ("start date",),
        "runs_to": ("end date",),
        "days": ("days run",),
        "location": ("tiploc", "timing point"),
        "arrive": ("arr", "arrival"),
        "depart": ("dep", "departure"),
        "pass": ("passing",),
        "platform": ("plat",),
        "line": (),
        **{name: (f"{name} allowance", name[:4], name[:3]) for name in ALLOWANCES},
        "activities": ("activity",),
        "path": (),
        "public_arrive": ("public arrival", "public arr", "gbtt arrive", "gbtt arr"),
        "public_depart": ("public departure", "public dep", "gbtt depart", "gbtt dep"),
        **dict.fromkeys(DETAILS, ()),
        "new_headcode": (),
        "next_uid": ("next working",),
        "next_day": (),
        "change": (),
    },
    required=("train", "operator", "timing_load", "runs_from", "runs_to", "days", "location"),
)


def parse_action(text: str) -> str:
    if text.lower() not in (ADD, AMEND, REMOVE):
        raise InputError(f"{quoted(text)} is not {ADD}, {AMEND} or {REMOVE}.")
    return text.lower()


def parse_headcode(text: str) -> str:
    if match := re.fullmatch(r"(\d)(?:[.,]0+)?E\+(\d\d)", text.upper()):  # a spreadsheet reads 1E05 as a number
        return f"{match[1]}E{match[2]}"
    if not re.fullmatch(r"\d[A-Z][0-9A-Z]{2,6}", text.upper(), re.ASCII):
        raise InputError(f"{quoted(text)} is not a headcode, such as 9W12.")
    return text.upper()


def parse_allowance(text: str) -> int:
    if match := re.fullmatch(r"00:(\d\d:\d\d)", text):  # a spreadsheet time
        return parse_minutes(match[1])
    return parse_minutes(text.strip("+[]()<>{} "))


def parse_adjustment(text: str) -> int:
    """The one allowance that can be negative (CCOS 5.3.2)."""
    return parse_signed_minutes(text, parse_allowance)


def parse_activities(text: str) -> str:
    """A download puts an apostrophe before -D or -U, which a spreadsheet would take for a formula."""
    return " ".join(parse_code(text).lstrip("'").replace(",", " ").split())


def parse_yes(text: str) -> bool:
    if text.lower() in ("yes", "y", "true", "1"):
        return True
    if text.lower() in ("no", "n", "false", "0"):
        return False
    raise InputError(f"{quoted(text)} is not yes or no.")
