"""What stops a request from being sent: its dates, and the mandatory items of Appendix E."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from participants.models import Network
from planning.dates.milestones import at_five, d_minus
from planning.phrases import show_date, show_instant
from planning.trains.access_proposal import shortcomings
from planning.trains.slot_changes import REMOVE, SlotChange
from rulebook import timetables
from rulebook.periods import periods_between
from rulebook.rules import rules_in_force

OPENS_AT_D_MINUS = 26


def named(change: SlotChange) -> str:
    """Where the train was given, and its name, to go in front of a fault."""
    return f"{change.source} ({change.schedule.name})" if change.source else change.schedule.name


def bars_to_sending(requested: Sequence[SlotChange], network: Network, at: datetime) -> Iterator[str]:
    """A draft may have any of these."""
    rules = timetables.with_timetable(rules_in_force())
    held = timetables.slots_by_uid(network, requested)
    for change in requested:
        train = change.schedule
        if change.first_departure() <= at:
            yield f"{named(change)}: it first runs on {show_instant(change.first_departure())}, which has passed."
        if change.action != REMOVE:
            amended = [slot for slot in held[train.uid] if slot.dates & train.dates]
            yield from (f"{named(change)}: {fault}" for fault in shortcomings(train, rules, amended))
    if requested:
        last = max(change.schedule.runs_to for change in requested)
        (period,) = periods_between(last, last)
        opens = at_five(d_minus(period.starts, OPENS_AT_D_MINUS))
        if at < opens:
            yield f"{show_date(last)} is in the {period}. It opens at D-26, {show_instant(opens)} (2.21.1)."
