"""What stands between two requests, if both were to be granted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from planning.checks import two_trains
from planning.checks.findings import NEAR_SECONDS, Finding
from planning.checks.inherited import set_apart
from planning.checks.schedules import check_schedules
from planning.pathing.obstacles import conflicts_in
from planning.rules import Rules
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import REMOVE, SlotChange
from planning.trains.windows import Windows

SAME_SLOT = "same_slot"
CONFLICT = "conflict"
POSSIBLE_CONFLICT = "possible_conflict"
# Strongest first.
GROUNDS = (SAME_SLOT, CONFLICT, POSSIBLE_CONFLICT)


@dataclass(frozen=True)
class Bid:
    """A request's changes to one network's timetable. `held` are the slots that it amends, as they stand."""

    network: str
    changes: Sequence[SlotChange]
    held: Sequence[Schedule] = ()

    @property
    def trains(self) -> list[Schedule]:
        return [change.schedule for change in self.changes if change.action != REMOVE]


@dataclass(frozen=True)
class Problem:
    ground: str
    first_day: date
    words: str


def problems_between(one: Bid, other: Bid, rules: Rules, near_seconds: int = NEAR_SECONDS) -> list[Problem]:
    """Strongest first. A conflict that their two slots already have in the timetable is not one."""
    problems = [*_same_slots(one, other), *_conflicts(one, other, rules, near_seconds)]
    return sorted(problems, key=lambda problem: GROUNDS.index(problem.ground))


def _same_slots(one: Bid, other: Bid) -> Iterator[Problem]:
    if one.network != other.network:
        return
    theirs: dict[str, list[Schedule]] = {}
    for change in other.changes:
        theirs.setdefault(change.schedule.uid, []).append(change.schedule)
    for train in (change.schedule for change in one.changes):
        for same in theirs.get(train.uid, ()):
            if dates := train.dates & same.dates:
                name = f"{train.train} ({train.uid})" if train.train else train.uid
                yield Problem(SAME_SLOT, next(iter(dates)), f"Both would change the slot {name} on {dates}.")


def _conflicts(one: Bid, other: Bid, rules: Rules, near_seconds: int) -> Iterator[Problem]:
    ours = _near(one.trains, other.trains, rules)
    theirs = _near(other.trains, ours, rules)
    if not (ours and theirs):
        return
    # A uid that both use is marked on one side, so that a finding shows whose each train is.
    our_uids = {train.uid for train in ours}
    theirs = [replace(train, uid=f"{train.uid}*") if train.uid in our_uids else train for train in theirs]
    report = check_schedules([*ours, *theirs], rules, checks=two_trains.CHECKS, near_seconds=near_seconds)
    if one.held and other.held:
        held = [*one.held, *other.held]
        set_apart(report, check_schedules(held, rules, checks=two_trains.CHECKS, near_seconds=near_seconds))

    firsts: dict[object, Finding] = {}
    for finding in conflicts_in(report):
        is_across = finding.other_uid is not None and (finding.uid in our_uids) != (finding.other_uid in our_uids)
        is_one_slot = one.network == other.network and _unmarked(finding.uid) == _unmarked(finding.other_uid)
        if is_across and not is_one_slot:
            firsts.setdefault((finding.problem, frozenset((finding.uid, finding.other_uid))), finding)
    for finding in firsts.values():
        ground = CONFLICT if finding.severity == "error" else POSSIBLE_CONFLICT
        yield Problem(ground, next(iter(finding.dates)), finding.message)


def _near(trains: Sequence[Schedule], others: Sequence[Schedule], rules: Rules) -> list[Schedule]:
    windows = Windows.near(others, rules)
    return [train for train in trains if windows.hold(train)]


def _unmarked(uid: str | None) -> str:
    return (uid or "").removesuffix("*")
