"""The cases that have changed the same values since one was decided."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from planning.phrases import show_date
from planning.rules.changes import Change
from planning.rules.succession import versions_of
from rulebook.models import Edition
from rulebook.rules import rules_in_force, values_of


@dataclass(frozen=True)
class Overlap:
    """One change of a case, and the edition of a later case on the same value. Every organisation sees editions."""

    number: str
    subject: str
    edition: Edition

    def in_words(self, *, is_left_out: bool = False) -> str:
        later = (
            f"Change {self.number} ({self.subject}): {self.edition.case} has changed it since, "
            f"from {show_date(self.edition.starts)}."
        )
        if is_left_out:
            return f"{later} The panel's date would overwrite that, so this change is left out of the rules."
        return f"{later} That decision stands."


def on(changes: Mapping[str, Change], starts: date, *, after: Edition | None) -> list[Overlap]:
    """`changes` are by number, and hold from `starts`. `after` is their case's own edition, if it has one."""
    if after is None:
        return []
    rules = rules_in_force()
    rules_then = rules.on(starts)
    others = Edition.objects.filter(pk__gt=after.place, withdrawn="").exclude(case__in=("", after.case))
    later = [(edition, values_of(edition)) for edition in others if edition.place > after.place]
    overlaps = []
    for number, change in changes.items():
        entered = change.as_rules(rules_then, "")
        for edition, its_values in later:
            if any(True for rule in entered for _ in versions_of(rule, its_values, rules.geography)):
                overlaps.append(Overlap(number=number, subject=change.subject(rules), edition=edition))
    return overlaps
