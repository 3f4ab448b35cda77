"""The rules that hold for one train: sections 1.3, 5.3 to 5.5 and 6. docs/train-checks.md says how they are applied."""

import re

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
    whole_number,
    yes_or_no,
)
from planning.rules.kinds.train_columns import DAYS, FORMS, HOURS, ONWARD, PLATFORM, STOP, TRAINS, UNCLEAR_TO


def _activities(typed: str) -> str:
    return codes(re.sub("[–−]", "-", typed))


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
        name="dwell",
        label="Minimum dwell",
        meaning="The least time for a stop on the way",
        unit=MINUTES,
        conditions=(TRAINS, STOP, PLATFORM, DAYS, HOURS),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        name="maximum_dwell",
        label="Maximum dwell",
        meaning="The most time for a stop on the way",
        unit=MINUTES,
        conditions=(TRAINS, STOP, PLATFORM, DAYS, HOURS),
        facts=(DOUBT,),
    ),
    Kind(
        name="reversal",
        label="Reversal",
        meaning="The least time for a train to change direction",
        unit=MINUTES,
        conditions=(TRAINS, PLATFORM),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        name="turnround",
        label="Turnround",
        meaning="The least time from a train's arrival to its next working",
        unit=MINUTES,
        conditions=(TRAINS, FORMS, ONWARD, PLATFORM),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        name="maximum_turnround",
        label="Maximum turnround",
        meaning="The most time from a train's arrival to its next working",
        unit=MINUTES,
        conditions=(TRAINS, PLATFORM, DAYS, HOURS),
        facts=(DOUBT,),
    ),
    Kind(
        name="attachment",
        label="Attachment",
        meaning="The least time to couple units or locomotives",
        unit=MINUTES,
        conditions=(TRAINS, PLATFORM),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        name="detachment",
        label="Detachment",
        meaning="The least time to uncouple units or locomotives",
        unit=MINUTES,
        conditions=(TRAINS, PLATFORM),
        facts=(POSSIBLY, UNCLEAR_TO, DOUBT),
    ),
    Kind(
        name="connection",
        label="Connectional allowance",
        meaning="The time for passengers to change trains. No check applies it, as schedules do not state connections",
        unit=MINUTES,
        facts=(DOUBT,),
    ),
    Kind(
        name="local_rules",
        label="Local rules",
        meaning=(
            "Whether a route's or place's exceptions to the standard values are loaded. If not, those values only warn"
        ),
        facts=(
            Column(
                name="loaded",
                meaning="yes if the place's exceptions to the standard values are loaded, and no if they are not",
                parse=yes_or_no,
                words="all loaded",
            ),
        ),
    ),
    Kind(
        name="local_dwells",
        label="Local dwells",
        meaning="A place whose exceptions to the standard dwells are all loaded, though its other rules may not be",
        needs=("at",),
    ),
    Kind(
        name="platform_length",
        label="Platform length",
        meaning="The usable length of a platform",
        unit=METRES,
        needs=("at",),
        conditions=(PLATFORM, TRAINS),
        facts=(DOUBT,),
    ),
    Kind(
        name="loop_length",
        label="Loop length",
        meaning="The usable length of a loop or siding",
        unit=METRES,
        needs=("at",),
        conditions=(
            Column(
                name="loop",
                meaning="Which loop, where a place has several",
            ),
            PLATFORM,
            TRAINS,
        ),
        facts=(DOUBT,),
    ),
    Kind(
        name="train_length",
        label="Train length",
        meaning="The longest or shortest train that may run there",
        unit=METRES,
        needs=("limit",),
        conditions=(
            Column(
                name="limit",
                meaning="Whether the length is the `longest` or the `shortest` allowed",
                parse=one_of("longest", "shortest"),
            ),
            TRAINS,
        ),
        facts=(DOUBT,),
    ),
    Kind(
        name="allowance",
        label="Timing allowance",
        meaning="Engineering or performance time to be shown approaching `at`",
        unit=MINUTES,
        needs=("at", "allowance"),
        conditions=(
            Column(
                name="allowance",
                meaning="Which allowance: engineering or performance",
                parse=one_of("engineering", "performance"),
            ),
            TRAINS,
            DAYS,
            HOURS,
        ),
        facts=(DOUBT,),
    ),
    Kind(
        name="adjustment",
        label="Adjustment",
        meaning="Time to add to the SRT for a slower move",
        unit=MINUTES,
        needs=("at", "shown"),
        conditions=(
            Column(
                name="shown",
                meaning="Whether the time is added on the leg `approaching` the place or the leg `after` it",
                parse=one_of("approaching", "after"),
                words="shown {} it",
            ),
            TRAINS,
        ),
        facts=(DOUBT,),
    ),
    Kind(
        name="restart_allowance",
        label="Restart allowance",
        meaning="Time to regain speed after pathing time",
        unit=MINUTES,
        needs=("pathing", "from_mph"),
        conditions=(
            Column(
                name="pathing",
                meaning="The least allowance time since the last stop that calls for a restart allowance",
                parse=minutes,
                words="after {} min of pathing",
            ),
            Column(
                name="from_mph",
                meaning="The lowest line speed at which the allowance applies, in mph",
                parse=whole_number,
                words="from {} mph",
            ),
        ),
    ),
    Kind(
        name="freight_pathing",
        label="Freight pathing",
        meaning="The most pathing time between stops before a freight train is timed as having stopped",
        unit=MINUTES,
    ),
    Kind(
        name="barred_allowance",
        label="Barred allowance",
        meaning="Time that cannot be added on the way from `at` to `to`",
        needs=("at", "to", "barred"),
        conditions=(
            Column(
                name="barred",
                meaning="What cannot be added: `pathing` time, or `any` time",
                parse=one_of("pathing", "any"),
                words="{} time",
            ),
            TRAINS,
        ),
        facts=(DOUBT,),
    ),
    Kind(
        name="restriction",
        label="Restriction",
        meaning="Something that a train must not do there",
        needs=("bars",),
        conditions=(
            Column(
                name="bars",
                meaning=f"What a train must not do. One of: {', '.join(BARS)}",
                parse=one_of(*BARS),
                words="bars {}",
            ),
            TRAINS,
            PLATFORM,
        ),
        facts=(DOUBT,),
    ),
    Kind(
        name="activity_rule",
        label="Activity codes",
        meaning="Which activity codes may be shown, and with what",
        needs=("test",),
        conditions=(
            Column(
                name="test",
                meaning=f"What to test of the codes. One of: {', '.join(ACTIVITY_TESTS)}",
                parse=one_of(*ACTIVITY_TESTS),
            ),
            Column(
                name="activities",
                meaning="The activity codes that the rule is about",
                parse=_activities,
            ),
        ),
        facts=(
            Column(
                name="others",
                meaning=(
                    "The train categories for the test `only for` (X* is any that begins with X), or the "
                    "activity codes for `not with`"
                ),
                parse=_activities,
            ),
            DOUBT,
        ),
    ),
    Kind(
        name="headcode_rule",
        label="Headcodes",
        meaning="What a character of the headcode may be",
        needs=("character",),
        conditions=(
            Column(
                name="character",
                meaning="Which character of the headcode: first or second",
                parse=one_of("first", "second"),
                words="{} character",
            ),
            TRAINS,
        ),
        facts=(
            Column(
                name="must_be",
                meaning="The characters allowed",
                parse=codes,
                words="one of {}",
            ),
            Column(
                name="must_not_be",
                meaning="The characters barred",
                parse=codes,
                words="not {}",
            ),
            DOUBT,
        ),
    ),
)
