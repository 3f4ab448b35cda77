from rulebook.models.bplan import BplanEntry, BplanTable
from rulebook.models.editions import Edition
from rulebook.models.imports import Import
from rulebook.models.periods import ChangeDate
from rulebook.models.restrictions import RegisterCorrection, RegisterEntry, RegisterWithdrawal, RestrictionImport
from rulebook.models.rule_imports import RuleImport
from rulebook.models.timetable import (
    BookedLinks,
    Generation,
    ImportedSlot,
    PlaceVisits,
    SlotAssociation,
    SlotGrant,
    Timetable,
)

__all__ = [
    "BookedLinks",
    "BplanEntry",
    "BplanTable",
    "ChangeDate",
    "Edition",
    "Generation",
    "Import",
    "ImportedSlot",
    "PlaceVisits",
    "RegisterCorrection",
    "RegisterEntry",
    "RegisterWithdrawal",
    "RestrictionImport",
    "RuleImport",
    "SlotAssociation",
    "SlotGrant",
    "Timetable",
]
