"""What differs between the rules at two dates, or in two editions."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from planning.rules import wording
from planning.rules.book import Rules
from planning.rules.geography import Geography
from planning.rules.kinds import KINDS
from planning.rules.rule import Rule
from planning.rules.succession import versions_of

Mark = Literal["same", "deleted", "new"]


@dataclass(frozen=True)
class Difference:
    subject: str
    before: Rule | None
    after: Rule | None

    @property
    def rule(self) -> Rule:
        rule = self.after or self.before
        assert rule is not None
        return rule

    @property
    def change(self) -> str:
        if self.before is None:
            return "Added"
        return "Removed" if self.after is None else "Changed"

    def marked(self) -> Iterator[tuple[Mark, str]]:
        """The old text turned into the new, word by word."""
        old = _words(self.before)
        new = _words(self.after)
        steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
        for action, old_start, old_end, new_start, new_end in steps:
            if old_words := old[old_start:old_end]:
                yield "same" if action == "equal" else "deleted", " ".join(old_words)
            if action != "equal" and (new_words := new[new_start:new_end]):
                yield "new", " ".join(new_words)


def compare(before: Rules, after: Rules) -> list[Difference]:
    """A headway that is new on a stretch is set against the one that held there."""
    found = []
    for key, rule in after.by_key.items():
        old = before.by_key.get(key)
        if old is None and rule.kind == "headway":
            old = _shortest_headway_over(rule, before, after.geography)
        if old is None or _words(old) != _words(rule) or (old.key == key and old.content != rule.content):
            found.append(Difference(wording.subject(rule, after), before=old, after=rule))
    for key, rule in before.by_key.items():
        if key not in after.by_key:
            found.append(Difference(wording.subject(rule, before), before=rule, after=None))
    kinds = list(KINDS)
    return sorted(found, key=lambda difference: (difference.rule.route, kinds.index(difference.rule.kind)))


def _shortest_headway_over(headway: Rule, rules: Rules, geography: Geography) -> Rule | None:
    """Of those in `rules` for the same trains whose stretch takes in the whole of this one's."""

    def places(rule: Rule) -> set[str]:
        return set(geography.between(rule.route, rule.at, rule.to))

    versions = versions_of(headway, rules.of_kind("headway"), geography)
    covering = [version for version in versions if places(headway) <= places(version)]
    return min(covering, key=lambda version: len(places(version)), default=None)


def _words(rule: Rule | None) -> list[str]:
    if rule is None:
        return []
    position = f"position {rule['order']}" if rule["order"] else ""
    return ". ".join(filter(None, [wording.value(rule), position, rule.note])).split() or ["applies"]
