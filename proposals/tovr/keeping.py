"""Trains that a request holds as they stand, and not as a row of its form or in a file.

`content["kept_trains"]` gives their indexes in the request, so that a later revision starts from them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from consultations.models import Case
from planning.trains.slot_changes import SlotChange
from proposals import slots
from rulebook.periods import periods_between

# The editor gives the form its trains under this name, which is no field's.
EDITED = "edited_trains"


@dataclass(frozen=True)
class EditedTrains:
    """All the trains of a request, in place of its rows and files. `reading` says how they were read and timed."""

    changes: Sequence[SlotChange]
    reading: Sequence[str] = ()


def about_trains(requested: list[SlotChange]) -> dict[str, Any]:
    """The part of a request's content that follows from its trains."""
    first = min((change.first_departure() for change in requested), default=None)
    periods = periods_between(first.date(), max(change.schedule.runs_to for change in requested)) if first else []
    return slots.summary(requested) | {"first_departure": first, "timetable_periods": list(map(str, periods))}


def schedule_files(case: Case) -> list[int]:
    return list(case.attachments.filter(in_proposal=True, purpose="schedules").values_list("pk", flat=True))


def as_they_stand(case: Case, changes: list[SlotChange]) -> dict[str, Any]:
    """Input for a step that makes these the request's trains. Its files stay on the case, outside the proposal."""
    trains = {"trains": [], "removals": [], "kept_trains": list(range(len(changes)))}
    return {"content": case.content | about_trains(changes) | trains, "remove_files": schedule_files(case)}
