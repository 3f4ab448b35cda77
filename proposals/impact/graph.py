"""The train graph of an impact assessment: the affected trains among their neighbours, the reader's own first."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from consultations.record.visibility import Access
from planning.dates.running_dates import Dates
from planning.graph import train_graph
from planning.impact.effects import STILL
from planning.possessions import Possession
from planning.trains.schedule import Schedule, places_of
from proposals.impact.assessing import proposed_possessions
from proposals.impact.views import visible
from rulebook import timetables
from rulebook.restrictions import possessions_between
from rulebook.rules import rules_in_force


def of_assessment(access: Access, query: Mapping[str, str]) -> dict[str, Any]:
    impact = next((row.impact for row in visible(access) if not row.counter), None)
    if impact is None:
        return {}
    affected = [train for train in impact.of(None) if train.effect != STILL]
    if not affected:
        return {}
    affected.sort(key=lambda train: train.operator != access.organisation.pk)

    day = date.fromisoformat(affected[0].first_day)
    ranks = {train.uid: rank for rank, train in enumerate(affected)}
    there = timetables.slots_around(day, day, places=set(impact.places))
    caught = [train for train in there if train.uid in ranks and train.dates & Dates.of([day])]
    caught.sort(key=lambda train: ranks[train.uid])
    caught = [replace(train, except_on=train.except_on | train.dates.before(day)) for train in caught]
    findings = sorted(impact.findings, key=lambda finding: ranks.get(finding.uid or "", len(ranks)))

    def around(day: date) -> list[Schedule]:
        return timetables.slots_around(day, day, places=places_of(caught))

    rules = rules_in_force()

    def restricted(first: date, last: date) -> list[Possession]:
        """Once the case is decided, the register has whatever came of its own."""
        proposed = [] if access.case.decided_at else proposed_possessions(access.case, rules)
        return [*proposed, *possessions_between(first, last)]

    graph = train_graph(
        rules,
        query,
        caught,
        around,
        findings=findings,
        bold_means="Affected by the proposal",
        possessions=restricted,
    )
    return {"graph": graph}


PANEL = ("cases/graph.html", of_assessment)
