"""What differs between the rules at two dates, or in two editions."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from planning.rules import wording
from planning.rules.book import Rules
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
        return "Added" if self.before is None else "Removed" if self.after is None else "Changed"

    def marked(self) -> Iterator[tuple[Mark, str]]:
        """The old text turned into the new, word by word."""
        old, new = _words(self.before), _words(self.after)
        for action, a, b, c, d in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
            if a < b:
                yield "same" if action == "equal" else "deleted", " ".join(old[a:b])
            if c < d and action != "equal":
                yield "new", " ".join(new[c:d])


def compare(before: Rules, after: Rules) -> list[Difference]:
    """A headway that is new on a stretch is set against the one that held there."""
    found = []
    for key, rule in after.by_key.items():
        old = before.by_key.get(key)
        if old is None and rule.kind == "headway":
            earlier = list(versions_of(rule, before.of_kind("headway"), after.geography))
            span = set(after.geography.between(rule.route, rule.at, rule.to))
            spans = [(set(after.geography.between(k.route, k.at, k.to)), k) for k in earlier]
            old = min(((len(own), k) for own, k in spans if span <= own), key=lambda k: k[0], default=(0, None))[1]
        if old is None or _words(old) != _words(rule) or (old.key == key and old.content != rule.content):
            found.append(Difference(wording.subject(rule, after), old, rule))
    found += [
        Difference(wording.subject(k, before), k, None) for key, k in before.by_key.items() if key not in after.by_key
    ]
    kinds = list(KINDS)
    return sorted(found, key=lambda item: (item.rule.route, kinds.index(item.rule.kind)))


def _words(rule: Rule | None) -> list[str]:
    if rule is None:
        return []
    position = f"position {rule['order']}" if rule["order"] else ""
    return ". ".join(filter(None, [wording.value(rule), position, rule.note])).split() or ["applies"]
