"""The columns that say which trains, stops and times a rule is for. Several kinds of rule share each."""

import re

from planning.dates.running_dates import parse_days
from planning.errors import InputError, quoted
from planning.formats.cells import parse_code
from planning.rules.columns import (
    Column,
    minutes,
    one_of,
    text,
)
from planning.rules.trains import parse_selector

_SPAN = re.compile(r"([01]?\d|2[0-3])[:.]?([0-5]\d) ?(?:[-–]|to) ?([01]?\d|2[0-3])[:.]?([0-5]\d)", re.ASCII)


def _hours(typed: str) -> str:
    if not (span := _SPAN.fullmatch(text(typed))):
        raise InputError(f"{quoted(typed)} is not a span of the day. Write it like 07:00-09:30.")
    return "{:0>2}:{}-{:0>2}:{}".format(*span.groups())


PLATFORM = Column(
    name="platform",
    meaning="A platform's number or name",
    parse=parse_code,
    words="platform {}",
    each=True,
)
TRAINS = Column(
    name="trains",
    meaning="Which trains it is for. Empty means all",
    parse=parse_selector,
    words="for {}",
    each=True,
)
DAYS = Column(
    name="days",
    meaning="A days code, such as SX",
    parse=lambda typed: str(parse_days(typed)),
    words="on {}",
)
HOURS = Column(
    name="hours",
    meaning="The hours in which the rule applies, such as 07:00-09:30",
    parse=_hours,
    words="at {}",
    each=True,
)
STOP = Column(
    name="stop",
    meaning="Empty for a passenger call, or `any stop` or `crew change`",
    parse=one_of("any stop", "crew change"),
    words="at {}",
)
FORMS = Column(
    name="forms",
    meaning="The rule applies only if the next working is one of these trains",
    parse=parse_selector,
    words="forming {}",
)
ONWARD = Column(
    name="onward",
    meaning="The rule applies only if the next working leaves this way: `same direction` or `reversing`",
    parse=one_of("same direction", "reversing"),
)
UNCLEAR_TO = Column(
    name="unclear_to",
    meaning=(
        "A longer value that the source gives without saying for which trains. A time that meets `value` but "
        "not this is listed as not checked"
    ),
    parse=minutes,
    words="up to {} for some",
)
