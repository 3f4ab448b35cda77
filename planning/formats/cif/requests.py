"""CIF as a request to change train slots."""

from dataclasses import replace
from typing import NamedTuple

from planning.dates.running_dates import fault_in_dates
from planning.errors import MAX_PROBLEMS, InputError
from planning.formats.cif.extract import ONLY_CHANGES, Extract
from planning.formats.cif.records import by_uid, in_force
from planning.phrases import counted
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import AMEND, HIDDEN_OPERATOR, REMOVE, SlotChange

# By seating class.
_ACCOMMODATION = {"B": "FIRST AND STANDARD", "S": "STANDARD"}


class Request(NamedTuple):
    changes: list[SlotChange]
    warnings: list[str]


def requested(extract: Extract, most: int) -> Request:
    if len(extract.records) > most:
        raise InputError(f"{counted(len(extract.records), 'schedule')} is over the limit of {most:,} in one request.")
    if problems := _problems(extract):
        raise InputError(*problems[:MAX_PROBLEMS])
    stacks = by_uid(extract.records.values())
    found = extract.timetable()
    # An overlay or a cancellation that has its base in the same file may be part of a new train.
    has_base = {uid for uid, stack in stacks.items() if any(record.stp in "PN" for record in stack)}
    changes = [
        SlotChange("" if train.uid in has_base else AMEND, _as_proposed(train), f"Schedule {train.uid}")
        for train in found.schedules
    ]
    for uid, stack in stacks.items():
        for record, dates in in_force(stack):
            if record.stp == "C" and dates:
                removal = Schedule(
                    train="",
                    uid=uid,
                    operator="",
                    runs_from=record.span.starts,
                    runs_to=record.span.ends,
                    days=record.span.days,
                    points=(),
                    except_on=record.span.dates - dates,
                )
                changes.append(SlotChange(REMOVE, removal, f"Cancellation of {uid}", if_held=uid in has_base))
    if not changes:
        raise InputError("The file has no schedules or cancellations.")
    return Request(changes, [warning for warning in found.warnings if warning != ONLY_CHANGES])


def _problems(extract: Extract) -> list[str]:
    problems = [
        f"The delete of {record.uid} gives no dates. To remove a slot, give a cancellation (STP C) for its dates."
        for record in extract.unmatched
    ]
    for record in extract.records.values():
        if not record.by_rail:
            problems.append(f"Schedule {record.uid} is a bus or a ship, which needs no train slot.")
        elif fault := fault_in_dates(record.span.starts, record.span.ends, record.span.days):
            _column, reason = fault
            problems.append(f"Schedule {record.uid}: {reason}")
    return problems


def _as_proposed(train: Schedule) -> Schedule:
    """With the items of Appendix E that CIF has under other names. A hidden operator is left for the form to give."""
    details = dict(train.details)
    if accommodation := _ACCOMMODATION.get(details.get("seating", "")):
        details["accommodation"] = accommodation
    operator = "" if train.operator == HIDDEN_OPERATOR else train.operator
    return replace(train, operator=operator, details=tuple(sorted(details.items())))
