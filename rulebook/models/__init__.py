from rulebook.models.editions import Edition
from rulebook.models.periods import ChangeDate
from rulebook.models.timetable import Timetable, TrainSlot

__all__ = [
    "ChangeDate",
    "Edition",
    "Timetable",
    "TrainSlot",
]
