"""What restrictions of use rule out. A path keeps clear of each that it is, or may be, within."""

from collections.abc import Iterator, Sequence

from planning.checks.findings import Finding, Train
from planning.checks.possessions import POSSESSION, finding_of, surest
from planning.checks.possessions.clock import slack_of
from planning.checks.possessions.encounters import Doubt, Encounter, encounters
from planning.pathing.extent import ANY_AMOUNT, LEFT, REACHED, Extent
from planning.possessions import Possession
from planning.rules import Rules
from planning.trains.schedule import Schedule


def is_restricted(finding: Finding) -> bool:
    """Whether it is about a restriction whose place is known, so that a path could go round it."""
    return finding.rule == POSSESSION and bool(finding.location)


def clashes_with(possession: Possession, train: Schedule, rules: Rules) -> Iterator[tuple[Finding, Extent]]:
    subject = Train(train, train.dates)
    for encounter in encounters(train, subject.dates, possession, rules):
        if encounter.doubt is not Doubt.PLACE:
            yield finding_of(subject, encounter, possession, rules), _extent_of(encounter, possession)


def unplaced_restrictions(train: Schedule, possessions: Sequence[Possession], rules: Rules) -> Iterator[Finding]:
    subject = Train(train, train.dates)
    for possession in possessions:
        for encounter in surest(encounters(train, subject.dates, possession, rules)):
            if encounter.doubt is Doubt.PLACE:
                yield finding_of(subject, encounter, possession, rules)


def _extent_of(encounter: Encounter, possession: Possession) -> Extent:
    """The clash stays while the train enters before the restriction ends, and leaves after it starts."""
    extent = Extent()
    is_at_one_place = encounter.first == encounter.last
    entering, leaving = (REACHED, LEFT) if is_at_one_place else (LEFT, REACHED)
    if slack := slack_of(encounter.span, encounter.dates.ends[0], possession):
        earlier, later = slack
        extent.needs_time(encounter.first, entering, earlier=ANY_AMOUNT, later=later)
        extent.needs_time(encounter.last, leaving, earlier=earlier, later=ANY_AMOUNT)
    else:
        # Which clock the train keeps depends on when it starts.
        extent.needs_time(0, LEFT)
        extent.needs_time(encounter.first, entering)
        extent.needs_time(encounter.last, leaving)
    if possession.lines and possession.has_known_lines:
        if is_at_one_place:
            extent.needs_tracks_at(encounter.first)
        else:
            extent.needs_lines_between(encounter.first, encounter.last)
    return extent
