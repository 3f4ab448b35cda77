"""The trains that are, or may be, on the lines that a proposed restriction of use would block."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from planning.checks.possessions import surest, whereabouts
from planning.checks.possessions.encounters import encounters
from planning.dates.running_dates import Dates
from planning.errors import quoted
from planning.impact.effects import RESTRICTED, Affected, Impact, affected
from planning.possessions import Possession, match, matched
from planning.possessions.ways import Ways
from planning.rules import Rules
from planning.trains.schedule import Schedule


@dataclass(frozen=True)
class Restriction:
    """In the words of a proposal."""

    place: str
    starts: datetime
    ends: datetime
    nature: str = "All lines blocked"

    def as_possession(self, rules: Rules, routes: Collection[str] = (), reference: str = "") -> Possession:
        return matched(
            reference=reference,
            place=self.place,
            starts=self.starts,
            ends=self.ends,
            nature=self.nature,
            rules=rules,
            routes=routes,
        )


def places_of(restrictions: Iterable[Restriction], rules: Rules, routes: Collection[str] = ()) -> set[str]:
    """A train that runs through one of them is timed at one of these."""
    places: set[str] = set()
    for restriction in restrictions:
        if section := rules.derived(Ways).section(restriction.as_possession(rules, routes).tiplocs):
            places |= section.near
    return places


def assess(
    restrictions: Sequence[Restriction], rules: Rules, timetable: Sequence[Schedule], routes: Collection[str] = ()
) -> Impact:
    """`routes` are those of the manager's network."""
    impact = Impact(places=sorted(places_of(restrictions, rules, routes)))
    for restriction in restrictions:
        possession = restriction.as_possession(rules, routes)
        impact.not_checked += match(restriction.place, restriction.nature, rules, routes).problems
        if not possession.blocks:
            impact.not_checked.append(
                f"{quoted(restriction.nature)} blocks no line, and the time that trains would lose is not assessed."
            )
        elif possession.tiplocs:
            impact.examined = len(timetable)
            effects = (_effect_on(train, possession, rules) for train in timetable if train.by_rail)
            impact.trains += filter(None, effects)
    return impact


def _effect_on(train: Schedule, possession: Possession, rules: Rules) -> Affected | None:
    found = list(surest(encounters(train, train.dates, possession, rules)))
    if not found:
        return None
    why = f"{possession.place}: it {whereabouts(train, found[0], rules)}. {found[0].doubt.value}"
    dates = Dates.union(encounter.dates for encounter in found)
    return affected(effect=RESTRICTED, train=train, dates=dates, why=why.strip(), rules=rules)
