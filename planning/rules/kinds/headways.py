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
from planning.rules.kinds.train_columns import TRAINS
from planning.rules.trains import parse_selector

EXCLUDES = Column(
    name="excludes",
    meaning="The ends of the section at which the rule does not apply",
    parse=tiplocs,
    words="not at {}",
)
FOLLOWING = Column(
    name="following",
    meaning="The rule applies only behind these trains, such as `freight`",
    parse=parse_selector,
    words="following {}",
)
SPEED = Column(
    name="speed",
    meaning="The first train's speed, in mph",
    parse=whole_number,
    words="at {} mph",
    each=True,
)
DEPART_TO_DEPART = "depart to depart"

KINDS = (
    Kind(
        name="headway",
        label="Headway",
        meaning="The time between two trains on one line, anywhere from `at` to `to`",
        unit=MINUTES,
        needs=("route", "at", "to", "direction"),
        conditions=(FOLLOWING, TRAINS),
        facts=(
            Column(
                name="block",
                meaning=(
                    "yes for absolute block (AB+x): the headway is the first train's time through the section, "
                    "plus the value"
                ),
                parse=yes_or_no,
                words="plus transit",
            ),
            Column(
                name="reduction",
                meaning="yes if the value holds even when it is shorter than the ordinary headway",
                parse=yes_or_no,
                words="as a reduction",
            ),
            EXCLUDES,
            POSSIBLY,
            DOUBT,
        ),
    ),
    Kind(
        name="headway_basis",
        label="Headway basis",
        meaning="How a route's headways are measured, where it is not by the matrix of National 1.5.5",
        needs=("route", "basis"),
        facts=(
            Column(
                name="basis",
                meaning=f"How headways are measured: `{DEPART_TO_DEPART}`, or by the `matrix` of National 1.5.5",
                parse=one_of(DEPART_TO_DEPART, "matrix"),
            ),
        ),
    ),
    Kind(
        name="from_a_stand",
        label="Headway from a stand",
        meaning="The reduced headway for a train that starts behind one passing at `speed` or more",
        unit=MINUTES,
        needs=("route", "headway", "speed"),
        conditions=(
            Column(
                name="headway",
                meaning="The section's ordinary headway",
                parse=minutes,
                words="for a headway of {}",
            ),
            SPEED,
        ),
    ),
    Kind(
        name="single_line",
        label="Single line",
        meaning="Opposing trains cannot be between `at` and `to` together",
        needs=("route", "at", "to"),
        facts=(
            Column(
                name="working",
                meaning="`one train` if a second cannot enter until the first has left",
                parse=one_of("one train"),
            ),
            Column(
                name="dead_end",
                meaning=(
                    "The TIPLOC at which a train that ends there still occupies the section. If empty, the end "
                    "of the route"
                ),
                parse=tiploc,
                words="to {}",
            ),
            EXCLUDES,
            DOUBT,
        ),
    ),
    Kind(
        name="capacity",
        label="Capacity",
        meaning="The most trains in one direction, anywhere from `at` to `to`",
        unit="trains an hour",
        needs=("route", "at", "to", "direction"),
        facts=(EXCLUDES, DOUBT),
    ),
)
