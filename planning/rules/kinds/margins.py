"""The parts of section 5.3 that hold between two trains."""

from planning.rules.columns import MINUTES, Column, Kind, yes_or_no

KINDS = (
    Kind(
        "junction_margin",
        "Junction margin",
        "The time between two conflicting moves",
        MINUTES,
        facts=(Column("by_platform", "Only platform codes tell the lines apart", yes_or_no, "by platform"),),
    ),
)
