from proposals.models.competing import ClaimedPlace, ClaimedSlot, Contest, PathClaim
from proposals.models.impact import Assessment, ProposedValue
from proposals.models.paths import PathSearch
from proposals.models.psn import AccessStatement, Psn, PsnVersion
from proposals.models.slots import SlotRequest
from proposals.models.stock import StockProfile
from proposals.models.validation import ValidationRun

__all__ = [
    "AccessStatement",
    "Assessment",
    "ClaimedPlace",
    "ClaimedSlot",
    "Contest",
    "PathClaim",
    "PathSearch",
    "ProposedValue",
    "Psn",
    "PsnVersion",
    "SlotRequest",
    "StockProfile",
    "ValidationRun",
]
