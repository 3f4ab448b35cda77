"""Checks schedules against the rules and the working timetable, and never against another undecided request."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, pairwise

from consultations.models import Case
from participants.models import Network, Route
from planning.checks.findings import Finding, Report
from planning.checks.inherited import set_apart
from planning.checks.schedules import CHECKS, check_schedules
from planning.rules import Rules
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import ADD, AMEND, HIDDEN_OPERATOR, REMOVE, SlotChange, misfit, without
from proposals.kind import Progress as Progress
from proposals.models import SlotRequest
from proposals.validation.deeming import near_seconds
from rulebook import timetables


def check_requested_trains(case: Case, rules: Rules, progress: Progress) -> Iterator[tuple[str, Report]]:
    """The validator of a TOVR."""
    # Once it is answered its trains are in the timetable, and would be found to clash with themselves.
    if not case.decided_at and (changes := SlotRequest.of(case).requested):
        yield "Trains", check_slot_changes(changes, case.network, rules, progress)


def check_on_network(
    schedules: list[Schedule],
    network: Network,
    rules: Rules,
    progress: Progress,
    remaining: Callable[[list[Schedule]], Iterable[Schedule]] = list,
) -> Report:
    """`remaining` takes out of the timetable's slots those that would be removed."""
    if not schedules:
        return check_schedules([], rules)
    first = min(train.runs_from for train in schedules)
    last = max(train.runs_to for train in schedules)
    slots = remaining(timetables.slots_near(schedules, rules, network))
    checks_started = count(1)
    report = check_schedules(
        schedules,
        timetables.with_timetable(rules),
        slots,
        progress=lambda activity: progress(activity, next(checks_started) / (len(CHECKS) + 1)),
        near_seconds=near_seconds(network),
    )
    if not timetables.is_complete(network, first, last):
        reason = f"{network} has no whole working timetable for these dates to compare the trains with."
        mend = "The manager must load a whole timetable that covers these dates, or check this and answer."
        risk = Finding(
            rule="timetable",
            severity="warning",
            problem=reason,
            message=reason,
            clause="",
            location="",
            mend=mend,
        )
        report.skip("timetable", reason, risk=risk)
    return report


def check_slot_changes(
    changes: Sequence[SlotChange], network: Network, rules: Rules, progress: Progress = lambda *_: None
) -> Report:
    """Whether these changes, taken together, can be made to the network's working timetable."""
    schedules = [change.schedule for change in changes if change.action != REMOVE]
    remaining = partial(without, changes=changes)
    report = check_on_network(schedules, network, rules, progress, remaining=remaining) if schedules else Report()
    slots = timetables.slots_by_uid(network, changes)
    held = list(slots_as_held(changes, slots))
    if held and (report.findings or report.risks):
        set_apart(report, check_on_network(held, network, rules, lambda *_: None))
    for change in changes:
        train = change.schedule
        if change.action != ADD and any(slot.operator == HIDDEN_OPERATOR for slot in slots[train.uid]):
            why_not = "The timetable does not name the operator of a freight slot, so check whose it is."
            report.skip_named("slot", why_not, [train.name])
        if why := misfit(change, slots[train.uid]):
            report.findings.append(_slot_error(train, why))
    legs = {(start.location, end.location) for train in schedules for start, end in pairwise(train.points)}
    routes = rules.geography.routes_of(legs)
    for route in Route.objects.filter(code__in=routes).exclude(network=network):
        report.skip(
            "network", f"{route.code} is on the {route.network} network, whose manager must agree the trains too."
        )
    return report


def _slot_error(train: Schedule, why: str) -> Finding:
    return Finding(
        rule="slot",
        severity="error",
        problem=why,
        message=why,
        clause="National 2.21.1",
        location=train.points[0].location,
        train=train.train,
        uid=train.uid,
        dates=train.dates,
    )


def slots_as_held(changes: Sequence[SlotChange], slots: Mapping[str, Sequence[Schedule]]) -> Iterator[Schedule]:
    """The slots that these changes amend, as they stand, on the dates that are amended."""
    for change in changes:
        if change.action != AMEND:
            continue
        for slot in slots[change.schedule.uid]:
            if slot.dates & change.schedule.dates:
                yield replace(slot, except_on=slot.except_on | (slot.dates - change.schedule.dates))
