"""The trains in the timetable that run through a restriction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

from foundation import current_time
from planning.checks.possessions import surest
from planning.checks.possessions.encounters import Doubt, encounters
from planning.dates.running_dates import MAX_DAYS, Dates
from planning.dates.working_days import london_date
from planning.phrases import counted
from planning.possessions import Possession
from planning.rules import Rules
from planning.trains.schedule import Schedule, show_time
from rulebook import timetables
from rulebook.models import RegisterEntry, SlotGrant
from rulebook.restrictions.listing import OVERRUN, Listed, understood
from rulebook.rules import rules_in_force
from rulebook.timetables.holds import holds_of

# Each entry needs its own reading of the timetable, which a decision or an import waits for.
MOST_ENTRIES_AT_ONCE = 30
MOST_TRAINS_NAMED = 20
_MOST_IN_A_MESSAGE = 3


@dataclass(frozen=True)
class BlockedTrain:
    operator: str
    train: str
    uid: str
    journey: str
    dates: str
    # Why it may be clear after all. Empty if it is surely blocked.
    doubt: str
    # The cases that granted it on those dates. None did if it was imported.
    granted_in: tuple[str, ...]

    def __str__(self) -> str:
        granted = f", granted in {', '.join(self.granted_in)}" if self.granted_in else ""
        perhaps = f" Perhaps: {self.doubt}" if self.doubt else ""
        return f"{self.train} ({self.operator}, {self.uid}), {self.journey}, on {self.dates}{granted}.{perhaps}"


@dataclass
class Warnings:
    """What the manager must know of entries that have just come into force, in sentences."""

    blocked: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    # For each case that granted a train which is surely blocked.
    granted: list[str] = field(default_factory=list)

    def in_short(self) -> str:
        """For a message at the head of a page."""
        sentences = []
        if self.blocked:
            first = " ".join(self.blocked[:_MOST_IN_A_MESSAGE])
            sentences.append(f"Trains in the timetable are in the way. {first}")
        if len(self.blocked) > _MOST_IN_A_MESSAGE:
            sentences.append("Each entry's page under Restrictions lists the rest.")
        if self.not_checked:
            unchecked = counted(len(self.not_checked), "restriction")
            sentences.append(f"No train can be checked against {unchecked}: give places and lines under Restrictions.")
        return " ".join(sentences)


def trains_through(listed: Listed) -> list[BlockedTrain]:
    """Those that are yet to run. The surely blocked come first, and among them those that a case granted."""
    possession = listed.understood.possession
    first = max(london_date(possession.starts), london_date(current_time.now()))
    last = min(london_date(possession.ends), first + timedelta(MAX_DAYS))
    if last < first or not (possession.blocks and possession.tiplocs):
        return []
    rules = timetables.with_timetable(rules_in_force()).on(first)
    # A train can cross a stretch without being timed in it.
    places = {place for route in listed.understood.routes for place in rules.geography.order.get(route, ())}
    slots = timetables.slots_around(first, last, places=places | set(possession.tiplocs))
    grants: dict[str, list[SlotGrant]] = defaultdict(list)
    for grant in SlotGrant.objects.filter(runs_to__gte=first - OVERRUN, runs_from__lte=last):
        grants[grant.uid].append(grant)
    found = [train for slot in _staying(slots) for train in _blocked(slot, possession, rules, grants[slot.uid])]
    return sorted(found, key=lambda train: (bool(train.doubt), not train.granted_in, train.journey, train.uid))


def warnings_about(entries: Sequence[RegisterEntry]) -> Warnings:
    warnings = Warnings()
    now = current_time.now()
    coming = understood(entry for entry in entries if entry.terms.ends > now)
    for listed in coming:
        if not listed.understood.is_checked:
            warnings.not_checked.append(f"{listed.entry}: {' '.join(listed.understood.problems)}")
    placed = [listed for listed in coming if listed.understood.possession.tiplocs]
    placed.sort(key=lambda listed: listed.entry.terms.starts)
    for listed in placed[:MOST_ENTRIES_AT_ONCE]:
        trains = trains_through(listed)
        warnings.blocked += _in_words(listed.entry, trains)
        cases = dict.fromkeys(case for train in trains if not train.doubt for case in train.granted_in)
        warnings.granted += [f"A train that {case} granted runs through {listed.entry}, and stays." for case in cases]
    if later := placed[MOST_ENTRIES_AT_ONCE:]:
        warnings.blocked.append(
            f"Trains are not listed here for the {counted(len(later), 'restriction')} after the earliest "
            f"{MOST_ENTRIES_AT_ONCE}. Each one's page in the register lists its own."
        )
    return warnings


def _staying(slots: list[Schedule]) -> list[Schedule]:
    """Leaves out road services, and the dates on which a decided variation is about to change a train."""
    changing: dict[str, Dates] = defaultdict(Dates)
    for held in holds_of(slot.uid for slot in slots):
        changing[held.uid] |= held.schedule.dates
    return [replace(slot, except_on=slot.except_on | changing[slot.uid]) for slot in slots if slot.by_rail]


def _in_words(entry: RegisterEntry, trains: list[BlockedTrain]) -> list[str]:
    sentences = [f"{entry}: {train}" for train in trains[:MOST_TRAINS_NAMED]]
    if more := trains[MOST_TRAINS_NAMED:]:
        sentences.append(f"{entry}: {counted(len(more), 'more train')}, which its page in the register lists.")
    return sentences


def _blocked(slot: Schedule, possession: Possession, rules: Rules, grants: list[SlotGrant]) -> list[BlockedTrain]:
    yesterday = london_date(current_time.now()) - timedelta(days=1)
    to_come = slot.dates - slot.dates.before(yesterday)
    if not to_come:
        return []
    origin = slot.points[0]
    journey = f"{show_time(origin.left)} {rules.label(origin.location)} to {rules.label(slot.points[-1].location)}"
    return [
        BlockedTrain(
            operator=slot.operator,
            train=slot.name,
            uid=slot.uid,
            journey=journey,
            dates=str(encounter.dates),
            doubt="" if encounter.doubt is Doubt.NONE else encounter.doubt.value,
            granted_in=_cases(grants, encounter.dates),
        )
        for encounter in surest(encounters(slot, to_come, possession, rules))
    ]


def _cases(grants: list[SlotGrant], dates: Dates) -> tuple[str, ...]:
    return tuple(dict.fromkeys(grant.case for grant in grants if grant.held(grant.schedule) & dates))
