"""The train graph of a case. Its neighbours are the working timetable, and never another undecided request."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

from consultations.models import Case
from consultations.record.visibility import Access
from planning.checks.findings import Finding
from planning.graph import train_graph
from planning.trains.schedule import Schedule, places_of
from planning.trains.slot_changes import REMOVE, SlotChange, without
from proposals.impact.graph import of_assessment
from proposals.models import SlotRequest, ValidationRun
from proposals.paths import views as paths
from proposals.validation import runs
from rulebook import timetables
from rulebook.rules import rules_in_force

TEMPLATE = "cases/graph.html"


def _timetable(case: Case, changes: Sequence[SlotChange] = ()) -> Callable[[date], list[Schedule]]:
    request = SlotRequest.of(case)
    places = places_of(change.schedule for change in request.granted or request.requested)
    return lambda day: without(timetables.slots_on(day, places, case.network), changes)


def _running(changes: Sequence[SlotChange]) -> list[Schedule]:
    return [change.schedule for change in changes if change.action != REMOVE]


def of_tovr(access: Access, query: Mapping[str, str]) -> dict[str, Any]:
    case, rules, request = access.case, timetables.with_timetable(rules_in_force()), SlotRequest.of(access.case)
    if granted := request.granted:  # the findings were about the times asked for
        return {"graph": train_graph(rules, query, _running(granted), _timetable(case), bold_means="As granted")}
    run, search, changes = runs.latest_for(access), paths.visible(access), request.requested
    rows = run.findings if run and run.state == ValidationRun.State.DONE else ()
    findings = [Finding.unpack(row["finding"]) for row in rows]
    suggested = {path.id: path.schedule for way in (search.ways_out if search else ()) for path in way.paths}
    if not (trains := _running(changes)):
        removed = [change.schedule for change in changes]
        return {"graph": train_graph(rules, query, removed, _timetable(case), bold_means="To be removed")}
    return {"graph": train_graph(rules, query, trains, _timetable(case, changes), findings, suggested)}


def of_variation(access: Access, query: Mapping[str, str]) -> dict[str, Any]:
    """The varied slots once they are decided. Until then, the trains that run through the restrictions."""
    case, rules, request = access.case, timetables.with_timetable(rules_in_force()), SlotRequest.of(access.case)
    changes = request.granted or request.requested
    if varied := _running(changes):
        return {"graph": train_graph(rules, query, varied, _timetable(case, changes), bold_means="Varied slot")}
    return of_assessment(access, query)


TOVR_PANEL, VARIATION_PANEL = (TEMPLATE, of_tovr), (TEMPLATE, of_variation)
