from rulebook.models.editions import AgreedSrt, Edition
from rulebook.models.periods import ChangeDate
from rulebook.models.timetable import Timetable, TrainSlot

__all__ = [
    "AgreedSrt",
    "ChangeDate",
    "Edition",
    "Timetable",
    "TrainSlot",
]
