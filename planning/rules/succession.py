"""How later editions and decisions take over from earlier ones."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from datetime import date, timedelta

from planning.rules.book import Rules
from planning.rules.geography import Geography
from planning.rules.rule import Edition, Key, Rule


@dataclass(frozen=True)
class Amendment:
    """An edition or a decision, whose values each have their first day.

    `replaces` holds pairs of a kind and a route, all of whose earlier values end when it starts.
    """

    edition: Edition
    values: Sequence[Rule]
    replaces: Set[tuple[str, str]] = frozenset()


def amended(rules: Rules, amendments: Iterable[Amendment]) -> Rules:
    """The rules with each value's last day filled in. Amendments come in the order in which they take effect."""
    editions = list(rules.editions)
    history = _History(rules)
    for amendment in amendments:
        history.apply(amendment)
        editions.append(amendment.edition)
    values = sorted(history.values, key=lambda rule: rule.starts or date.min)
    return replace(rules, editions=tuple(editions), values=tuple(values))


class _History:
    """Every value so far, each ended where a later one takes over from it."""

    def __init__(self, rules: Rules) -> None:
        self.values: list[Rule] = []
        self._indexes_by_family: dict[Key, list[int]] = {}
        self._timing_points = {(rule.route, rule.at): rule for rule in rules.of_kind("timing_point")}
        self._spurs = list(rules.of_kind("spur"))
        for rule in rules.values:
            self._add(rule)

    def apply(self, amendment: Amendment) -> None:
        edition_starts = amendment.edition.starts or date.min
        if amendment.replaces:
            for index, rule in enumerate(self.values):
                if (rule.kind, rule.route) in amendment.replaces:
                    self._end(index, before=edition_starts)
        geography = self._geography_with(amendment)
        count_before = len(self.values)
        for rule in sorted(amendment.values, key=lambda rule: rule.starts or edition_starts):
            starts = rule.starts or edition_starts
            # A value with a last day of its own only covers the earlier one, which then holds again.
            if rule.ends is None:
                for index in self._indexes_by_family.get(_family(rule), ()):
                    earlier = self.values[index]
                    # A headway also ends those of earlier amendments that lie wholly inside its stretch.
                    is_covered = earlier.key == rule.key or (
                        index < count_before and _span(earlier, geography) <= _span(rule, geography)
                    )
                    if is_covered and (earlier.starts or date.min) <= starts:
                        self._end(index, before=starts)
            self._add(rule)

    def _geography_with(self, amendment: Amendment) -> Geography:
        """Takes in its timing points and spurs, and gives the geography of the routes whose headways it changes."""
        self._timing_points |= {(rule.route, rule.at): rule for rule in amendment.values if rule.kind == "timing_point"}
        self._spurs += [rule for rule in amendment.values if rule.kind == "spur"]
        routes = {rule.route for rule in amendment.values if rule.kind == "headway"}
        return Geography((point for point in self._timing_points.values() if point.route in routes), self._spurs)

    def _add(self, rule: Rule) -> None:
        self._indexes_by_family.setdefault(_family(rule), []).append(len(self.values))
        self.values.append(rule)

    def _end(self, index: int, before: date) -> None:
        rule = self.values[index]
        last_day = before - timedelta(1)
        self.values[index] = replace(rule, ends=min(rule.ends or last_day, last_day))


def versions_of(rule: Rule, values: Iterable[Rule], geography: Geography) -> Iterator[Rule]:
    """Those that are this same value at some date. For a headway, that is over any part of its stretch."""
    family = _family(rule)
    span = _span(rule, geography)
    for other in values:
        alike = other.kind == rule.kind and _family(other) == family
        if alike and (other.key == rule.key or len(span & _span(other, geography)) > 1):
            yield other


def _family(rule: Rule) -> Key:
    """Its key or, for a headway, its key on any stretch of the route."""
    return replace(rule, at="", to="").key if rule.kind == "headway" else rule.key


def _span(rule: Rule, geography: Geography) -> set[str]:
    return set(geography.between(rule.route, rule.at, rule.to))
