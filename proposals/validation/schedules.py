"""Checks schedules against the rules and the working timetable, and never against another undecided request."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import count

from consultations.models import Case
from participants.models import Network
from planning.checks.findings import Finding, Report
from planning.checks.inherited import set_apart
from planning.checks.schedules import CHECKS, check_schedules
from planning.rules import Rules
from planning.trains.copies import cut_to
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import ADD, AMEND, HIDDEN_OPERATOR, REMOVE, SlotChange, misfit, without
from proposals.kind import Progress as Progress
from proposals.models import SlotRequest, Tovr
from proposals.validation import slots_now
from proposals.validation.deeming import near_seconds
from rulebook import timetables
from rulebook.restrictions import possessions_between
from rulebook.territory import Territory
from rulebook.timetables import holds
from rulebook.timetables.ledger import by_uid
from rulebook.timetables.reading import records_of


def check_requested_trains(case: Case, rules: Rules, progress: Progress) -> Iterator[tuple[str, Report]]:
    """The validator of a TOVR."""
    # Once it is answered its trains are in the timetable, and would be found to clash with themselves.
    if not case.decided_at and (changes := Tovr.of(case).trains_to_grant()):
        report = check_for_case(case, changes, rules, progress)
        _note_networks_not_asked(report, case, changes)
        yield "Trains", report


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
        possessions=possessions_between(first - timedelta(1), last),
    )
    report.findings = list(map(_naming_the_holder, report.findings))
    report.risks = list(map(_naming_the_holder, report.risks))
    _note_missing_timetables(report, schedules, network)
    return report


def _naming_the_holder(finding: Finding) -> Finding:
    case = holds.holder_of(finding.other_uid)
    if not case:
        return finding
    held = f"The path of {finding.other_train} is held for {case}, which is decided and not yet published."
    return replace(finding, message=f"{finding.message} {held}")


def _note_missing_timetables(report: Report, schedules: Sequence[Schedule], own: Network) -> None:
    """Each network on the trains' way needs a whole timetable."""
    territory = Territory(claimant=own.pk)
    trains_on: dict[Network, list[Schedule]] = {}
    for train in schedules:
        for network in territory.networks_of_train(train) or [own]:
            trains_on.setdefault(network, []).append(train)
    for network, trains in trains_on.items():
        first = min(train.runs_from for train in trains)
        last = max(train.runs_to for train in trains)
        if timetables.is_complete(network, first, last):
            continue
        reason = f"{network} has no whole working timetable for these dates to compare the trains with."
        places = (point.location for point in trains[0].points if territory.networks_at(point.location) == [network])
        risk = Finding(
            rule="timetable",
            severity="warning",
            problem=reason,
            message=reason,
            clause="",
            # With several networks, a place says whose manager must vouch for it.
            location=next(places, "") if len(trains_on) > 1 else "",
            mend="The manager must load a whole timetable that covers these dates, or check this and answer.",
        )
        report.skip("timetable", reason, risk=risk)


def _note_networks_not_asked(report: Report, case: Case, changes: Sequence[SlotChange]) -> None:
    """A slot can come to run on another network after the request is made, and silence cannot speak for that one."""
    territory = Territory(claimant=case.network_id)
    slots = timetables.slots_by_uid(case.network, changes)
    replaced = [slot for change in changes for slot in cut_to(slots[change.schedule.uid], change.schedule.dates)]
    trains = [*(change.schedule for change in changes), *replaced]
    for network in dict.fromkeys(network for train in trains for network in territory.networks_of_train(train)):
        if network not in case.deciding_networks:
            report.skip("network", f"A train runs on {network}, whose manager must agree it too.")


def check_slot_changes(
    changes: Sequence[SlotChange], network: Network, rules: Rules, progress: Progress = lambda *_: None
) -> Report:
    """Whether these changes, taken together, can be made to the working timetable."""
    return _check(changes, network, rules, progress, request=None)


def check_for_case(
    case: Case, changes: Sequence[SlotChange], rules: Rules, progress: Progress = lambda *_: None
) -> Report:
    """Also whether their slots are still as they were when the case asked."""
    return _check(changes, case.network, rules, progress, request=SlotRequest.of(case))


def _check(
    changes: Sequence[SlotChange], network: Network, rules: Rules, progress: Progress, request: SlotRequest | None
) -> Report:
    schedules = [change.schedule for change in changes if change.action != REMOVE]
    reference = request.case.reference if request else ""

    def remaining(slots: list[Schedule]) -> list[Schedule]:
        """Without the slots that are to be removed, or the paths that the case itself holds."""
        return [slot for slot in without(slots, changes) if not reference or holds.holder_of(slot.uid) != reference]

    report = check_on_network(schedules, network, rules, progress, remaining=remaining) if schedules else Report()
    records = records_of(network, by_uid(change.schedule for change in changes))
    slots = {uid: slot.schedules if slot else [] for uid, slot in records.items()}
    held = list(slots_as_held(changes, slots))
    if held and (report.findings or report.risks):
        set_apart(report, check_on_network(held, network, rules, lambda *_: None))
    found = request.found if request and not request.is_granted else None
    for change in changes:
        train = change.schedule
        if change.action != ADD and any(slot.operator == HIDDEN_OPERATOR for slot in slots[train.uid]):
            why_not = "The timetable does not name the operator of a freight slot, so check whose it is."
            report.skip_named("slot", why_not, [train.name])
        pathless = slots_now.left_without_a_path(change, records[train.uid], reference)
        if why := misfit(change, [*slots[train.uid], *pathless]):
            report.findings.append(slots_now.slot_error(train, why, train.dates))
        elif slot := records[train.uid]:
            as_found = (found or {}).get(train.uid, [])
            report.findings += slots_now.no_longer_running(change, slot, as_found, reference)
            if found is not None:
                slots_now.note_changes_since(report, change, slot, as_found)
    report.findings += slots_now.held_for_others(changes, records, reference)
    return report


def slots_as_held(changes: Sequence[SlotChange], slots: Mapping[str, Sequence[Schedule]]) -> Iterator[Schedule]:
    """The slots that these changes amend, as they stand, on the dates that are amended."""
    for change in changes:
        if change.action != AMEND:
            continue
        for slot in slots[change.schedule.uid]:
            if slot.dates & change.schedule.dates:
                yield replace(slot, except_on=slot.except_on | (slot.dates - change.schedule.dates))
