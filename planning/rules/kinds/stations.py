"""The rules that hold for one train: sections 1.3, 5.3 to 5.5 and 6. docs/train-checks.md says how they are applied."""

import re

from planning.dates.running_dates import parse_days
from planning.errors import InputError, quoted
from planning.formats.cells import parse_code
from planning.rules.columns import (
    DOUBT,
    METRES,
    MINUTES,
    POSSIBLY,
    Column,
    Kind,
    codes,
    minutes,
    one_of,
    text,
    whole_number,
    yes_or_no,
)
from planning.rules.trains import parse_selector

_SPAN = re.compile(r"([01]?\d|2[0-3])[:.]?([0-5]\d) ?(?:[-–]|to) ?([01]?\d|2[0-3])[:.]?([0-5]\d)", re.ASCII)


def _hours(typed: str) -> str:
    if not (span := _SPAN.fullmatch(text(typed))):
        raise InputError(f"{quoted(typed)} is not a span of the day. Write it like 07:00-09:30.")
    return "{:0>2}:{}-{:0>2}:{}".format(*span.groups())


def _activities(typed: str) -> str:
    return codes(re.sub("[–−]", "-", typed))


PLATFORM = Column("platform", "A platform's number or name", parse_code, "platform {}", each=True)
TRAINS = Column("trains", "Which trains it is for. Empty means all", parse_selector, "for {}", each=True)
DAYS = Column("days", "A days code, such as SX", lambda typed: str(parse_days(typed)), "on {}")
HOURS = Column("hours", "Such as 07:00-09:30", _hours, "at {}", each=True)
STOP = Column(
    "stop",
    "Empty for a passenger call, or `any stop` or `crew change`",
    one_of("any stop", "crew change"),
    "at {}",
)
FORMS = Column("forms", "Which trains the next working is one of", parse_selector, "forming {}")
ONWARD = Column("onward", "How the next working leaves", one_of("same direction", "reversing"))
UNCLEAR_TO = Column(
    "unclear_to",
    "A longer value that the source gives for trains that it does not name. Between the two is not checked",
    minutes,
    "up to {} for some",
)
BARS = (
    "use",
    "reversing",
    "attaching",
    "detaching",
    "reversing under one headcode",
    "a time of 00:00",
    "ending on a half minute",
    "Sundays with other days",
    "advertising an earlier arrival",
    "advertising a later departure",
)
ACTIVITY_TESTS = ("known", "barred", "first", "six at most", "no repeats", "one of", "only for", "not with")

KINDS = (
    Kind(
        "dwell",
        "Minimum dwell",
        "The least time for a stop on the way",
        MINUTES,
        conditions=(TRAINS, STOP, PLATFORM, DAYS, HOURS),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        "maximum_dwell",
        "Maximum dwell",
        "The most time for a stop on the way",
        MINUTES,
        conditions=(TRAINS, STOP, PLATFORM, DAYS, HOURS),
        facts=(DOUBT,),
    ),
    Kind(
        "reversal",
        "Reversal",
        "The least time for a train to change direction",
        MINUTES,
        conditions=(TRAINS, PLATFORM),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        "turnround",
        "Turnround",
        "The least time from a train's arrival to its next working",
        MINUTES,
        conditions=(TRAINS, FORMS, ONWARD, PLATFORM),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        "maximum_turnround",
        "Maximum turnround",
        "The most time from a train's arrival to its next working",
        MINUTES,
        conditions=(TRAINS, PLATFORM, DAYS, HOURS),
        facts=(DOUBT,),
    ),
    Kind(
        "attachment",
        "Attachment",
        "The least time to couple units or locomotives",
        MINUTES,
        conditions=(TRAINS, PLATFORM),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        "detachment",
        "Detachment",
        "The least time to uncouple units or locomotives",
        MINUTES,
        conditions=(TRAINS, PLATFORM),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        "connection",
        "Connectional allowance",
        "The time for passengers to change trains. No check applies it, as schedules do not state connections",
        MINUTES,
        facts=(DOUBT,),
    ),
    Kind(
        "local_rules",
        "Local rules",
        "Whether a route's or place's exceptions to the standard values are loaded. If not, those values only warn",
        facts=(Column("loaded", "yes or no", yes_or_no, "all loaded"),),
    ),
    Kind(
        "local_dwells",
        "Local dwells",
        "A place whose exceptions to the standard dwells are all loaded, though its other rules may not be",
        needs=("at",),
    ),
    Kind(
        "platform_length",
        "Platform length",
        "The usable length of a platform",
        METRES,
        needs=("at",),
        conditions=(PLATFORM, TRAINS),
        facts=(DOUBT,),
    ),
    Kind(
        "loop_length",
        "Loop length",
        "The usable length of a loop or siding",
        METRES,
        needs=("at",),
        conditions=(Column("loop", "Which loop, where a place has several"), PLATFORM, TRAINS),
        facts=(DOUBT,),
    ),
    Kind(
        "train_length",
        "Train length",
        "The longest or shortest train that may run there",
        METRES,
        needs=("limit",),
        conditions=(Column("limit", "longest or shortest", one_of("longest", "shortest")), TRAINS),
        facts=(DOUBT,),
    ),
    Kind(
        "allowance",
        "Timing allowance",
        "Engineering or performance time to be shown approaching `at`",
        MINUTES,
        needs=("at", "allowance"),
        conditions=(
            Column("allowance", "engineering or performance", one_of("engineering", "performance")),
            TRAINS,
            DAYS,
            HOURS,
        ),
        facts=(DOUBT,),
    ),
    Kind(
        "adjustment",
        "Adjustment",
        "Time to add to the SRT for a slower move",
        MINUTES,
        needs=("at", "shown"),
        conditions=(
            Column("shown", "approaching or after", one_of("approaching", "after"), "shown {} it"),
            TRAINS,
        ),
        facts=(DOUBT,),
    ),
    Kind(
        "restart_allowance",
        "Restart allowance",
        "Time to regain speed after pathing time",
        MINUTES,
        needs=("pathing", "from_mph"),
        conditions=(
            Column("pathing", "The allowances since the last stop, at least", minutes, "after {} min of pathing"),
            Column("from_mph", "The line speed, at least", whole_number, "from {} mph"),
        ),
    ),
    Kind(
        "freight_pathing",
        "Freight pathing",
        "The most pathing time between stops before a freight train is timed as having stopped",
        MINUTES,
    ),
    Kind(
        "barred_allowance",
        "Barred allowance",
        "Time that cannot be added on the way from `at` to `to`",
        needs=("at", "to", "barred"),
        conditions=(Column("barred", "pathing or any", one_of("pathing", "any"), "{} time"), TRAINS),
        facts=(DOUBT,),
    ),
    Kind(
        "restriction",
        "Restriction",
        "Something that a train must not do there",
        needs=("bars",),
        conditions=(Column("bars", f"One of: {', '.join(BARS)}", one_of(*BARS), "bars {}"), TRAINS, PLATFORM),
        facts=(DOUBT,),
    ),
    Kind(
        "activity_rule",
        "Activity codes",
        "Which activity codes may be shown, and with what",
        needs=("test",),
        conditions=(
            Column("test", f"One of: {', '.join(ACTIVITY_TESTS)}", one_of(*ACTIVITY_TESTS)),
            Column("activities", "The activity codes that it is about", _activities),
        ),
        facts=(
            Column("others", "Train categories for `only for` (X* is any X), or codes for `not with`", _activities),
            DOUBT,
        ),
    ),
    Kind(
        "headcode_rule",
        "Headcodes",
        "What a character of the headcode may be",
        needs=("character",),
        conditions=(Column("character", "first or second", one_of("first", "second"), "{} character"), TRAINS),
        facts=(
            Column("must_be", "The characters allowed", codes, "one of {}"),
            Column("must_not_be", "The characters barred", codes, "not {}"),
            DOUBT,
        ),
    ),
)
