"""The parts of section 5.3 that hold between two trains. docs/conflicts.md says how they are applied."""

from planning.rules.columns import DOUBT, MINUTES, POSSIBLY, Column, Kind, codes, one_of, yes_or_no
from planning.rules.kinds.headways import FOLLOWING, SPEED
from planning.rules.kinds.stations import PLATFORM, TRAINS
from planning.rules.moves import parse_move

CROSSING, CONVERGING, DIVERGING = "crossing moves", "converging moves", "diverging moves"
ONE_PLATFORM = "moves in one platform"
SAME_WAY, OPPOSITE_WAYS = "same direction", "opposite directions"

FIRST = Column("first", "The first move, such as `down depart platform 7/8 to RDNGORJ`", parse_move, "first move {}")
SECOND = Column("second", "The second move. It is timed at `to`, if that is given", parse_move, "second move {}")
BETWEEN = Column(
    "between",
    f"Only `{CROSSING}`, `{CONVERGING}`, `{DIVERGING}` or `{ONE_PLATFORM}`",
    one_of(CROSSING, CONVERGING, DIVERGING, ONE_PLATFORM),
    "between {}",
)
RUNNING = Column("running", f"`{SAME_WAY}` or `{OPPOSITE_WAYS}`", one_of(SAME_WAY, OPPOSITE_WAYS))

KINDS = (
    Kind(
        "junction_margin",
        "Junction margin",
        "The time between two conflicting moves",
        MINUTES,
        conditions=(FIRST, SECOND, BETWEEN, FOLLOWING, TRAINS, SPEED),
        facts=(
            Column("by_platform", "Only platform codes tell the lines apart", yes_or_no, "by platform"),
            Column("plus_matrix", "The value is added to that for the length and speed", yes_or_no, "plus the matrix"),
            POSSIBLY,
            DOUBT,
        ),
    ),
    Kind(
        "platform_end",
        "Platform end margin",
        "The time between a departure and a move that conflicts with it",
        MINUTES,
        needs=("first", "second"),
        conditions=(FIRST, SECOND, BETWEEN, FOLLOWING, TRAINS),
        facts=(POSSIBLY, DOUBT),
    ),
    Kind(
        "reoccupation",
        "Platform reoccupation",
        "The time from one train leaving a platform to the next reaching it",
        MINUTES,
        conditions=(PLATFORM, RUNNING, FIRST, SECOND, FOLLOWING, TRAINS),
        facts=(POSSIBLY, DOUBT),
    ),
    Kind("junction_speed", "Junction speed", "The transit speed for a matrix of margins", "mph", needs=("at",)),
    Kind(
        "layout",
        "Track layout",
        "The order of the lines across the railway, at `at` or from there to `to`. It shows which moves cross",
        needs=("route", "at", "tracks"),
        facts=(
            Column("tracks", "From one side to the other, such as DML UML DRL URL", codes, "lines {}"),
            Column("platforms", "In the same order", codes, "platforms {}"),
            DOUBT,
        ),
    ),
)
