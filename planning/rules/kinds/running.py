"""Section 5.1 of a route's rules."""

from planning.formats.cells import parse_code
from planning.rules.columns import MINUTES, Column, Kind, one_of, yes_or_no
from planning.rules.trains import timing_load_code

PATTERNS = {"S-S": "stop to stop", "S-P": "stop to pass", "P-S": "pass to stop", "P-P": "pass to pass"}

KINDS = (
    Kind(
        name="srt",
        label="SRT",
        meaning="The running time from `at` to `to`",
        unit=MINUTES,
        needs=("at", "to", "pattern", "timing_load"),
        conditions=(
            Column(
                name="pattern",
                meaning="Stop or pass at each end: S-S, S-P, P-S or P-P",
                parse=one_of(*PATTERNS),
                each=True,
            ),
            Column(
                name="timing_load",
                meaning="The timing load that the SRT is for, such as 345",
                parse=lambda typed: timing_load_code(parse_code(typed)),
                words="load {}",
                each=True,
            ),
        ),
        facts=(
            Column(
                name="all_units",
                meaning="yes if the SRT is also the least time for trains of other timing loads",
                parse=yes_or_no,
                words="binds other loads too",
            ),
        ),
    ),
)
