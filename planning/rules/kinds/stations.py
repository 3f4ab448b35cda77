"""The parts of sections 5.3 to 5.5 that hold for one train."""

from planning.formats.cells import parse_code
from planning.rules.columns import DOUBT, METRES, Column, Kind

PLATFORM = Column("platform", "A platform's number or name", parse_code, "platform {}", each=True)

KINDS = (
    Kind(
        "platform_length",
        "Platform length",
        "The usable length of a platform",
        METRES,
        needs=("at",),
        conditions=(PLATFORM,),
        facts=(DOUBT,),
    ),
)
