"""Section 5.2 of a route's rules. `at` and `to` are a section's ends, in either order."""

from planning.rules.columns import (
    DOUBT,
    MINUTES,
    POSSIBLY,
    Column,
    Kind,
    minutes,
    one_of,
    tiploc,
    tiplocs,
    whole_number,
    yes_or_no,
)
from planning.rules.kinds.stations import TRAINS
from planning.rules.trains import parse_selector

EXCLUDES = Column("excludes", "The ends at which it does not apply", tiplocs, "not at {}")
FOLLOWING = Column("following", "Which trains the first of the two is one of", parse_selector, "following {}")
SPEED = Column("speed", "The first train's speed, in mph", whole_number, "at {} mph", each=True)
DEPART_TO_DEPART = "depart to depart"

KINDS = (
    Kind(
        "headway",
        "Headway",
        "The time between two trains on one line, anywhere from `at` to `to`",
        MINUTES,
        needs=("route", "at", "to", "direction"),
        conditions=(FOLLOWING, TRAINS),
        facts=(
            Column("block", "AB+x: the value is added to the first train's transit time", yes_or_no, "plus transit"),
            Column("reduction", "It holds even when it is under the ordinary headway", yes_or_no, "as a reduction"),
            EXCLUDES,
            POSSIBLY,
            DOUBT,
        ),
    ),
    Kind(
        "headway_basis",
        "Headway basis",
        "How a route's headways are measured, where it is not by the matrix of National 1.5.5",
        needs=("route", "basis"),
        facts=(Column("basis", f"`{DEPART_TO_DEPART}` or `matrix`", one_of(DEPART_TO_DEPART, "matrix")),),
    ),
    Kind(
        "from_a_stand",
        "Headway from a stand",
        "The reduced headway for a train that starts behind one passing at `speed` or more",
        MINUTES,
        needs=("route", "headway", "speed"),
        conditions=(Column("headway", "The section's ordinary headway", minutes, "for a headway of {}"), SPEED),
    ),
    Kind(
        "single_line",
        "Single line",
        "Opposing trains cannot be between `at` and `to` together",
        needs=("route", "at", "to"),
        facts=(
            Column("working", "`one train` if a second cannot enter until the first has left", one_of("one train")),
            Column("dead_end", "The end where a train stays in the section. Empty for a route's end", tiploc, "to {}"),
            EXCLUDES,
            DOUBT,
        ),
    ),
    Kind(
        "capacity",
        "Capacity",
        "The most trains in one direction, anywhere from `at` to `to`",
        "trains an hour",
        needs=("route", "at", "to", "direction"),
        facts=(EXCLUDES, DOUBT),
    ),
)
