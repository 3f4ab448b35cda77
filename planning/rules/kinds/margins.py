"""The parts of section 5.3 that hold between two trains. docs/conflicts.md says how they are applied."""

from planning.rules.columns import DOUBT, MINUTES, POSSIBLY, Column, Kind, codes, one_of, yes_or_no
from planning.rules.kinds.headways import FOLLOWING, SPEED
from planning.rules.kinds.train_columns import PLATFORM, TRAINS
from planning.rules.moves import parse_move

CROSSING = "crossing moves"
CONVERGING = "converging moves"
DIVERGING = "diverging moves"
ONE_PLATFORM = "moves in one platform"
SAME_WAY = "same direction"
OPPOSITE_WAYS = "opposite directions"

FIRST = Column(
    name="first",
    meaning="The first move, such as `down depart platform 7/8 to RDNGORJ`",
    parse=parse_move,
    words="first move {}",
)
SECOND = Column(
    name="second",
    meaning="The second move. It is timed at `to`, if that is given",
    parse=parse_move,
    words="second move {}",
)
BETWEEN = Column(
    name="between",
    meaning=f"Limits the margin to `{CROSSING}`, `{CONVERGING}`, `{DIVERGING}` or `{ONE_PLATFORM}`",
    parse=one_of(CROSSING, CONVERGING, DIVERGING, ONE_PLATFORM),
    words="between {}",
)
RUNNING = Column(
    name="running",
    meaning=f"Whether the two trains run in the `{SAME_WAY}` or in `{OPPOSITE_WAYS}`",
    parse=one_of(SAME_WAY, OPPOSITE_WAYS),
)

KINDS = (
    Kind(
        name="junction_margin",
        label="Junction margin",
        meaning="The time between two conflicting moves",
        unit=MINUTES,
        conditions=(FIRST, SECOND, BETWEEN, FOLLOWING, TRAINS, SPEED),
        facts=(
            Column(
                name="by_platform",
                meaning="yes if only the trains' platform codes show which lines they are on",
                parse=yes_or_no,
                words="by platform",
            ),
            Column(
                name="plus_matrix",
                meaning="yes if the value is added to the standard margin for the train's length and speed",
                parse=yes_or_no,
                words="plus the matrix",
            ),
            POSSIBLY,
            DOUBT,
        ),
    ),
    Kind(
        name="platform_end",
        label="Platform end margin",
        meaning="The time between a departure and a move that conflicts with it",
        unit=MINUTES,
        needs=("first", "second"),
        conditions=(FIRST, SECOND, BETWEEN, FOLLOWING, TRAINS),
        facts=(POSSIBLY, DOUBT),
    ),
    Kind(
        name="reoccupation",
        label="Platform reoccupation",
        meaning="The time from one train leaving a platform to the next reaching it",
        unit=MINUTES,
        conditions=(PLATFORM, RUNNING, FIRST, SECOND, FOLLOWING, TRAINS),
        facts=(POSSIBLY, DOUBT),
    ),
    Kind(
        name="junction_speed",
        label="Junction speed",
        meaning="The transit speed for a matrix of margins",
        unit="mph",
        needs=("at",),
    ),
    Kind(
        name="layout",
        label="Track layout",
        meaning="The order of the lines across the railway, at `at` or from there to `to`. It shows which moves cross",
        needs=("route", "at", "tracks"),
        facts=(
            Column(
                name="tracks",
                meaning="The lines from one side of the railway to the other, such as DML UML DRL URL",
                parse=codes,
                words="lines {}",
            ),
            Column(
                name="platforms",
                meaning="The platforms from one side of the railway to the other, in the same order as `tracks`",
                parse=codes,
                words="platforms {}",
            ),
            DOUBT,
        ),
    ),
)
