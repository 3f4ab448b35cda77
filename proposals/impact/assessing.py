"""Assesses a case against the stored working timetables."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta

from consultations.actions.deciding import MODIFY
from consultations.models import Case
from foundation import current_time
from participants.models import Route
from planning.dates.running_dates import MAX_DAYS
from planning.dates.working_days import london_date
from planning.impact import restrictions, values
from planning.impact.effects import Impact
from planning.phrases import counted, show_date
from planning.possessions import Possession
from planning.rules import Rules
from planning.trains.schedule import Schedule
from proposals.kind import Assessor, kind_of, proposal_of
from proposals.rule_changes.values import decided
from rulebook import timetables


def has_something_to_assess(case: Case) -> bool:
    assessor = _assessor_of(case)
    return assessor is not None and assessor.has_something_to_assess(case)


def assess(case: Case, rules: Rules, counter: dict[str, int] | None) -> Impact:
    assessor = _assessor_of(case)
    assert assessor is not None, f"A case of the kind {case.kind} has no impact to assess."
    return assessor.assess(case, rules, counter)


def _assessor_of(case: Case) -> Assessor | None:
    kind = kind_of(case)
    if kind.model:
        return kind.impact
    # A plain `Procedure` has nowhere to declare one.
    return OF_RESTRICTIONS if _restricts_use(case) else OF_VALUES


def takes_effect(case: Case) -> date:
    today = london_date(current_time.now())
    return max(proposal_of(case).planned_start() or today, today)


def _changes_values(case: Case) -> bool:
    return bool(proposal_of(case).changes())


def _assess_values(case: Case, rules: Rules, counter: Mapping[str, int] | None) -> Impact:
    proposed = list(decided(proposal_of(case).changes(), MODIFY, counter or {}).values())
    starts = takes_effect(case)
    rules = rules.on(starts)
    places = values.places_of(proposed, rules)
    first = starts
    slots = _running_from(first, timetables.slots_around(first, first + timedelta(MAX_DAYS), places=places))
    if not slots:  # the timetable for that date is often not built yet
        first = london_date(current_time.now())
        slots = _running_from(first, timetables.slots_around(first, starts, places=places))
    impact = values.assess(proposed, rules, slots)
    impact.basis = f"It covers the {counted(impact.examined, 'schedule')} timed there from {show_date(first)}."
    if first != starts:
        impact.basis += f" The timetable has none from {show_date(starts)}, so today's stands in."
    if not timetables.is_complete(case.network, first, first):
        impact.not_checked.append(f"{case.network} has no whole working timetable for {show_date(first)}.")
    return impact


def _running_from(first: date, slots: Iterable[Schedule]) -> list[Schedule]:
    later = (replace(slot, except_on=slot.except_on | slot.dates.before(first)) for slot in slots)
    return [slot for slot in later if slot.dates]


def proposed_possessions(case: Case, rules: Rules) -> list[Possession]:
    """The restrictions that it asks for, as they would be in the register."""
    routes = _routes_of(case)
    reference = f"Proposed in {case.reference}"
    return [restriction.as_possession(rules, routes, reference) for restriction in proposal_of(case).restrictions()]


def _routes_of(case: Case) -> list[str]:
    return list(Route.objects.filter(network=case.network).values_list("code", flat=True))


def _restricts_use(case: Case) -> bool:
    return bool(proposal_of(case).restrictions())


def _assess_restrictions(case: Case, rules: Rules, counter: Mapping[str, int] | None) -> Impact:
    listed = proposal_of(case).restrictions()
    rules = rules.on(london_date(listed[0].starts))
    first = min(london_date(restriction.starts) for restriction in listed)
    last = max(london_date(restriction.ends) for restriction in listed)
    routes = _routes_of(case)
    slots = timetables.slots_around(first, last, places=restrictions.places_of(listed, rules, routes))
    impact = restrictions.assess(listed, rules, slots, routes)
    impact.basis = "It lists the trains that are, or may be, on the lines that are blocked."
    for restriction in listed:
        starts = london_date(restriction.starts)
        if not timetables.is_complete(case.network, starts, london_date(restriction.ends)):
            impact.not_checked.append(
                f"{case.network} has no whole working timetable for {restriction.place} from {show_date(starts)}."
            )
    return impact


# For a kind whose model gives `changes`.
OF_VALUES = Assessor(has_something_to_assess=_changes_values, assess=_assess_values)
# For a kind whose model gives `restrictions`.
OF_RESTRICTIONS = Assessor(has_something_to_assess=_restricts_use, assess=_assess_restrictions)
