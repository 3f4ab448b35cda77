from proposals.models.adoption import AdoptedValue, AdoptedWording, Adoption
from proposals.models.answers import TrainAnswer
from proposals.models.base import Proposal
from proposals.models.capacity_study import CapacityStudy
from proposals.models.competing import ClaimedPlace, ClaimedSlot, Contest, PathClaim
from proposals.models.eas_change import AccessOpportunity, EasChange
from proposals.models.impact import Assessment, ProposedValue
from proposals.models.new_srts import MissingSrt, NewSrts
from proposals.models.paths import PathSearch
from proposals.models.psn import AccessStatement, Psn, PsnVersion
from proposals.models.psn_amendment import PsnAmendment, PsnItemChange
from proposals.models.restrictions import RestrictionOfUse
from proposals.models.rules_revision import RulesRevision, WordingChange
from proposals.models.slots import GrantedTrain, RequestedTrain, SlotRequest
from proposals.models.stock import StockProfile
from proposals.models.tovr import Tovr
from proposals.models.tpr_change import Calculation, TprChangeProposal
from proposals.models.validation import ValidationRun
from proposals.models.value_changes import ValueChange
from proposals.models.variation import NetworkRailVariation, RequiredBid, VariationPeriod, VariationRestriction
from proposals.models.waivers import WaivedFinding, Waiver

__all__ = [
    "AccessOpportunity",
    "AccessStatement",
    "AdoptedValue",
    "AdoptedWording",
    "Adoption",
    "Assessment",
    "Calculation",
    "CapacityStudy",
    "ClaimedPlace",
    "ClaimedSlot",
    "Contest",
    "EasChange",
    "GrantedTrain",
    "MissingSrt",
    "NetworkRailVariation",
    "NewSrts",
    "PathClaim",
    "PathSearch",
    "Proposal",
    "ProposedValue",
    "Psn",
    "PsnAmendment",
    "PsnItemChange",
    "PsnVersion",
    "RequestedTrain",
    "RequiredBid",
    "RestrictionOfUse",
    "RulesRevision",
    "SlotRequest",
    "StockProfile",
    "Tovr",
    "TprChangeProposal",
    "TrainAnswer",
    "ValidationRun",
    "ValueChange",
    "VariationPeriod",
    "VariationRestriction",
    "WaivedFinding",
    "Waiver",
    "WordingChange",
]
