"""The train graph of a case. Its neighbours are the working timetable, and never another undecided request."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from consultations.models import Case
from consultations.record.visibility import Access
from planning.checks.findings import Finding
from planning.graph import train_graph
from planning.trains.schedule import Schedule, places_of
from planning.trains.slot_changes import REMOVE, SlotChange, without
from proposals.impact.graph import of_assessment
from proposals.models import SlotRequest, Tovr, ValidationRun
from proposals.paths import views as paths
from proposals.validation import runs
from rulebook import timetables
from rulebook.restrictions import possessions_between
from rulebook.rules import rules_in_force

TEMPLATE = "cases/graph.html"
_TrainsOn = Callable[[date], list[Schedule]]


def _timetable(case: Case, shown: Sequence[SlotChange], applied: Sequence[SlotChange] = ()) -> _TrainsOn:
    """The slots at the places of the `shown` trains, less any that the `applied` changes remove."""
    places = places_of(change.schedule for change in shown)
    return lambda day: without(timetables.slots_on(day, places, case.network), applied)


def _running(changes: Sequence[SlotChange]) -> list[Schedule]:
    return [change.schedule for change in changes if change.action != REMOVE]


def _findings(access: Access) -> list[Finding]:
    run = runs.latest_for(access)
    if run is None or run.state != ValidationRun.State.DONE:
        return []
    return [Finding.unpack(row["finding"]) for row in run.findings]


def _suggested(access: Access) -> dict[str, Schedule]:
    search = paths.visible(access)
    ways_out = search.ways_out if search else []
    return {path.id: path.schedule for way in ways_out for path in way.paths}


def of_tovr(access: Access, query: Mapping[str, str]) -> dict[str, Any]:
    case = access.case
    rules = timetables.with_timetable(rules_in_force())
    request = SlotRequest.of(case)
    # One manager may have modified the trains while another is awaited.
    changes = request.granted or Tovr.of(case).trains_to_grant() or request.requested
    trains = _running(changes)
    draw = partial(train_graph, rules, query, possessions=possessions_between)
    if request.is_granted:  # the findings were about the times asked for
        graph = draw(trains, _timetable(case, changes), bold_means="As granted")
    elif trains:
        timetable = _timetable(case, changes, applied=changes)
        graph = draw(trains, timetable, findings=_findings(access), suggested=_suggested(access))
    else:
        removed = [change.schedule for change in changes]
        graph = draw(removed, _timetable(case, changes), bold_means="To be removed")
    return {"graph": graph}


def of_variation(access: Access, query: Mapping[str, str]) -> dict[str, Any]:
    """The varied slots once they are decided. Until then, the trains that run through the restrictions."""
    changes = SlotRequest.of(access.case).in_effect
    varied = _running(changes)
    if not varied:
        return of_assessment(access, query)
    rules = timetables.with_timetable(rules_in_force())
    timetable = _timetable(access.case, changes, applied=changes)
    graph = train_graph(rules, query, varied, timetable, bold_means="Varied slot", possessions=possessions_between)
    return {"graph": graph}


TOVR_PANEL = (TEMPLATE, of_tovr)
VARIATION_PANEL = (TEMPLATE, of_variation)
