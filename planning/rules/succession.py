"""How later editions and decisions take over from earlier ones."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from datetime import date, timedelta

from planning.rules.book import Rules
from planning.rules.geography import Geography
from planning.rules.rule import Edition, Key, Rule


@dataclass(frozen=True)
class Amendment:
    """Each value has its first day. `replaces` holds the kinds and routes whose earlier values all end."""

    edition: Edition
    values: Sequence[Rule]
    replaces: Set[tuple[str, str]] = frozenset()


def amended(rules: Rules, amendments: Iterable[Amendment]) -> Rules:
    """The rules with each value's last day filled in. Amendments come in the order in which they take effect."""
    editions, values = list(rules.editions), list(rules.values)
    geography = {(rule.route, rule.at): rule for rule in rules.of_kind("timing_point")}
    spurs = list(rules.of_kind("spur"))
    held: dict[Key, list[int]] = {}
    for index, rule in enumerate(values):
        held.setdefault(_family(rule), []).append(index)

    def end(index: int, before: date) -> None:
        last = before - timedelta(1)
        values[index] = replace(values[index], ends=min(values[index].ends or last, last))

    for amendment in amendments:
        first, starts = len(values), amendment.edition.starts or date.min
        for index, rule in enumerate(values if amendment.replaces else ()):
            if (rule.kind, rule.route) in amendment.replaces:
                end(index, starts)
        geography |= {(rule.route, rule.at): rule for rule in amendment.values if rule.kind == "timing_point"}
        routes = {rule.route for rule in amendment.values if rule.kind == "headway"}
        spurs += [rule for rule in amendment.values if rule.kind == "spur"]
        order = Geography((point for point in geography.values() if point.route in routes), spurs)
        for rule in sorted(amendment.values, key=lambda rule: rule.starts or starts):
            family = held.setdefault(_family(rule), [])
            # A value with a last day of its own only covers the earlier one, which then holds again.
            for index in family if rule.ends is None else ():
                earlier = values[index]
                covered = earlier.key == rule.key or (index < first and _span(earlier, order) <= _span(rule, order))
                if covered and (earlier.starts or date.min) <= (rule.starts or starts):
                    end(index, rule.starts or starts)
            family.append(len(values))
            values.append(rule)
        editions.append(amendment.edition)
    return replace(rules, editions=tuple(editions), values=tuple(sorted(values, key=lambda k: k.starts or date.min)))


def versions_of(rule: Rule, values: Iterable[Rule], geography: Geography) -> Iterator[Rule]:
    """Those that are this same value at some date. For a headway, that is over any part of its stretch."""
    family, span = _family(rule), _span(rule, geography)
    for other in values:
        alike = other.kind == rule.kind and _family(other) == family
        if alike and (other.key == rule.key or len(span & _span(other, geography)) > 1):
            yield other


def _family(rule: Rule) -> Key:
    """Its key or, for a headway, its key on any stretch of the route."""
    return replace(rule, at="", to="").key if rule.kind == "headway" else rule.key


def _span(rule: Rule, geography: Geography) -> set[str]:
    return set(geography.between(rule.route, rule.at, rule.to))
