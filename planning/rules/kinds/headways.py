"""Section 5.2 of a route's rules. `at` and `to` are a section's ends, in either order."""

from planning.rules.columns import DOUBT, MINUTES, POSSIBLY, Column, Kind, one_of, tiplocs, yes_or_no
from planning.rules.trains import parse_selector

EXCLUDES = Column("excludes", "The ends at which it does not apply", tiplocs, "not at {}")

KINDS = (
    Kind(
        "headway",
        "Headway",
        "The time between two trains on one line, anywhere from `at` to `to`",
        MINUTES,
        needs=("route", "at", "to", "direction"),
        conditions=(Column("following", "The train in front", parse_selector, "following {}"),),
        facts=(
            Column("block", "AB+x: the value is added to the first train's transit time", yes_or_no, "plus transit"),
            EXCLUDES,
            POSSIBLY,
            DOUBT,
        ),
    ),
    Kind(
        "single_line",
        "Single line",
        "Opposing trains cannot be between `at` and `to` together",
        needs=("route", "at", "to"),
        facts=(
            Column("working", "`one train` if a second cannot enter until the first has left", one_of("one train")),
            EXCLUDES,
        ),
    ),
)
