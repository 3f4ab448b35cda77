"""What an import did with the slots that cases have granted, in words."""

from collections.abc import Mapping

from planning.trains.slot_changes import ADD, AMEND, REMOVE
from rulebook.timetables.grants import CAUGHT_UP, KEPT, KEPT_AGAIN

OUTCOMES = {KEPT_AGAIN: "No longer in the file", KEPT: "Not yet in the file", CAUGHT_UP: "Now in the file"}
_DONE = {ADD: "added", AMEND: "amended", REMOVE: "removed"}


def in_words(told: Mapping[str, str]) -> str:
    slot = f"{told['train']} ({told['uid']}), {_DONE[told['action']]} on {told['dates']}"
    if told["outcome"] != CAUGHT_UP:
        return f"{slot}. The case's decision is kept."
    if told["imported_as"]:
        return f"{slot}. The file agrees, and calls it {told['imported_as']}."
    return f"{slot}. The file agrees."
