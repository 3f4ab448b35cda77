"""Assesses a case against the stored working timetables."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from consultations.actions.deciding import MODIFY
from consultations.models import Case
from foundation import current_time
from planning.dates.running_dates import MAX_DAYS
from planning.dates.working_days import london_date
from planning.impact import restrictions, values
from planning.impact.effects import Impact
from planning.impact.restrictions import Restriction
from planning.phrases import counted, show_date
from planning.rules import Rules
from planning.trains.schedule import Schedule
from proposals.rule_changes import changes
from rulebook import timetables


def has_something_to_assess(case: Case) -> bool:
    return bool(restrictions_of(case.content) or (case.kind != "psn_amendment" and case.content.get("changes")))


def restrictions_of(content: Mapping[str, Any]) -> list[Restriction]:
    """What a case would impose. An item that it deletes restricts nothing."""
    if "psn" in content:
        items = [change["after"] for change in content["changes"] if change["after"]]
    else:
        items = [item for item in content.get("items", ()) if item.get("operation") != "delete"]
    return [Restriction(k["place"], *(datetime.fromisoformat(k[end]) for end in ("starts", "ends"))) for k in items]


def takes_effect(case: Case) -> date:
    today, planned = (
        london_date(current_time.now()),
        case.content.get("implementation_date") or case.content.get("change_date"),
    )
    return max(date.fromisoformat(planned), today) if planned else today


def assess(case: Case, rules: Rules, counter: dict[str, int] | None) -> Impact:
    if listed := restrictions_of(case.content):
        return _of_restrictions(case, listed, rules.on(london_date(listed[0].starts)))
    proposed, starts = list(changes.decided(case.content, MODIFY, counter or {}).values()), takes_effect(case)
    rules, first = rules.on(starts), starts
    places = values.places_of(proposed, rules)
    slots = _from(first, timetables.slots_around(first, first + timedelta(MAX_DAYS), places=places))
    if not slots:  # the timetable for that date is often not built yet
        first = london_date(current_time.now())
        slots = _from(first, timetables.slots_around(first, starts, places=places))
    impact = values.assess(proposed, rules, slots)
    impact.basis = f"It covers the {counted(impact.examined, 'schedule')} timed there from {show_date(first)}."
    if first != starts:
        impact.basis += f" The timetable has none from {show_date(starts)}, so today's stands in."
    if not timetables.is_complete(case.network, first, first):
        impact.not_checked.append(f"{case.network} has no whole working timetable for {show_date(first)}.")
    return impact


def _from(first: date, slots: Iterable[Schedule]) -> list[Schedule]:
    later = (replace(slot, except_on=slot.except_on | slot.dates.before(first)) for slot in slots)
    return [slot for slot in later if slot.dates]


def _of_restrictions(case: Case, listed: list[Restriction], rules: Rules) -> Impact:
    days = [(london_date(item.starts), london_date(item.ends)) for item in listed]
    first, last = min(pair[0] for pair in days), max(pair[1] for pair in days)
    slots = timetables.slots_around(first, last, places=restrictions.places_of(listed, rules))
    impact = restrictions.assess(listed, rules, slots)
    impact.basis = "It lists trains on every line there, whichever lines the restriction leaves open."
    impact.not_checked += [
        f"{case.network} has no whole working timetable for {item.place} from {show_date(pair[0])}."
        for item, pair in zip(listed, days, strict=True)
        if not timetables.is_complete(case.network, *pair)
    ]
    return impact
