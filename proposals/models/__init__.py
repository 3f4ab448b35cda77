from proposals.models.base import Proposal
from proposals.models.competing import ClaimedPlace, ClaimedSlot, Contest, PathClaim
from proposals.models.impact import Assessment, ProposedValue
from proposals.models.paths import PathSearch
from proposals.models.psn import AccessStatement, Psn, PsnVersion
from proposals.models.restrictions import RestrictionOfUse
from proposals.models.slots import SlotRequest
from proposals.models.stock import StockProfile
from proposals.models.validation import ValidationRun
from proposals.models.value_changes import ValueChange

__all__ = [
    "AccessStatement",
    "Assessment",
    "ClaimedPlace",
    "ClaimedSlot",
    "Contest",
    "PathClaim",
    "PathSearch",
    "Proposal",
    "ProposedValue",
    "Psn",
    "PsnVersion",
    "RestrictionOfUse",
    "SlotRequest",
    "StockProfile",
    "ValidationRun",
    "ValueChange",
]
