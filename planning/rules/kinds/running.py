"""Section 5.1 of a route's rules."""

from planning.formats.cells import parse_code
from planning.rules.columns import MINUTES, Column, Kind, one_of, yes_or_no
from planning.rules.trains import timing_load_code

PATTERNS = {"S-S": "stop to stop", "S-P": "stop to pass", "P-S": "pass to stop", "P-P": "pass to pass"}

KINDS = (
    Kind(
        "srt",
        "SRT",
        "The running time from `at` to `to`",
        MINUTES,
        needs=("at", "to", "pattern", "timing_load"),
        conditions=(
            Column("pattern", "Stop or pass at each end: S-S, S-P, P-S or P-P", one_of(*PATTERNS), each=True),
            Column("timing_load", "Such as 345", lambda typed: timing_load_code(parse_code(typed)), "load {}", True),
        ),
        facts=(Column("all_units", "It binds other timing loads too", yes_or_no, "binds other loads too"),),
    ),
)
