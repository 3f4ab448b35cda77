"""No train may be on a line that a restriction of use blocks (National 3.4.2)."""

from collections.abc import Iterator
from dataclasses import replace

from planning.checks.findings import ANSWER_NEEDED, Finding, Report, Train
from planning.checks.possessions.encounters import Doubt, Encounter, encounters
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.possessions import Possession
from planning.rules import Rules
from planning.trains.schedule import Schedule, show_time

POSSESSION = "possession"
CLAUSE = "National 3.4.2"
# With these the data cannot settle it. With any other doubt it is a warning.
NOT_CHECKED = (Doubt.LINE, Doubt.LINES, Doubt.PLACE)
_GO_ROUND = "Retime it, put it on an open line, leave out those dates, or take a suggested path."
_MENDS = {
    Doubt.NONE: _GO_ROUND,
    Doubt.LINE: "Give its line and platform there, or the manager must check this and answer.",
    Doubt.TIME: "Time it at the ends of the section, or the manager must check this and answer.",
}


def check(trains: list[Train], rules: Rules, report: Report) -> None:
    subjects = [train for train in trains if train.subject]
    for possession in report.possessions:
        for train in subjects:
            for encounter in surest(encounters(train.schedule, train.dates, possession, rules)):
                finding = finding_of(train, encounter, possession, rules)
                if encounter.doubt in NOT_CHECKED:
                    report.skip(POSSESSION, finding.problem, train, risk=finding)
                else:
                    report.add(finding)


def surest(found: list[Encounter]) -> Iterator[Encounter]:
    """One for each degree of doubt, at its first place, with the dates on which nothing surer was found."""
    told = Dates()
    for doubt in Doubt:
        alike = [encounter for encounter in found if encounter.doubt is doubt and encounter.dates - told]
        if alike:
            dates = Dates.union(encounter.dates for encounter in alike) - told
            yield replace(alike[0], dates=dates)
            told |= dates


def finding_of(train: Train, encounter: Encounter, possession: Possession, rules: Rules) -> Finding:
    points = train.schedule.points
    is_certain = encounter.doubt is Doubt.NONE
    is_placed = encounter.doubt is not Doubt.PLACE
    if is_certain:
        problem = f"Runs through the restriction of use {possession.name}"
    elif encounter.doubt in NOT_CHECKED:
        problem = f"The restriction of use {possession.name} was not checked. {encounter.doubt.value}"
    else:
        problem = f"May run through the restriction of use {possession.name}"
    message = (
        f"{train} {whereabouts(train.schedule, encounter, rules)}, "
        f"{'within' if is_certain else 'and may be within'} the restriction of use {possession.name}, "
        f"which holds from {possession.times}. {encounter.doubt.value}"
    )
    return Finding(
        rule=POSSESSION,
        severity="error" if is_certain else "warning",
        problem=problem,
        message=message.strip(),
        clause=CLAUSE,
        location=points[encounter.first].location if is_placed else "",
        to=points[encounter.last].location if is_placed and encounter.last != encounter.first else None,
        train=train.headcode,
        uid=train.uid,
        dates=encounter.dates,
        mend=_MENDS.get(encounter.doubt, ANSWER_NEEDED),
    )


def whereabouts(train: Schedule, encounter: Encounter, rules: Rules) -> str:
    """Such as "leaves A at 08:00 for B"."""
    start = train.points[encounter.first]
    if encounter.first == encounter.last:
        return f"is at {rules.label(start.location)} at {show_time(start.reached)}"
    end = train.points[encounter.last]
    line = f" on line {start.line}" if start.line else ""
    return f"leaves {rules.label(start.location)} at {show_time(start.left)}{line} for {rules.label(end.location)}"


CHECK = Check(
    "restrictions of use",
    check,
    {
        POSSESSION: (
            "A train is on a line that a restriction of use blocks. It is a warning if the train only touches an end "
            "of the section, or its times leave it in doubt",
            CLAUSE,
        )
    },
)
