"""A rule in a planner's words."""

from planning.durations import show_duration
from planning.rules.book import Rules
from planning.rules.columns import METRES, MINUTES, Column
from planning.rules.kinds import KINDS
from planning.rules.kinds.running import PATTERNS
from planning.rules.rule import Rule


def where(rule: Rule, rules: Rules) -> str:
    if rule.at:
        return " to ".join(rules.label(tiploc) for tiploc in (rule.at, rule.to) if tiploc)
    if rule.kind == "route" or rule.route in rules.geography.order:
        return rule.route
    return f"{rule.route} routes" if rule.route else "Every route"


def conditions(rule: Rule) -> str:
    """Which trains and moves it is for."""
    own = _in_words(rule, KINDS[rule.kind].conditions)
    line = f"line {rule.line}" if rule.line else ""
    return ", ".join(filter(None, [rule.direction, line, *own]))


def subject(rule: Rule, rules: Rules) -> str:
    return ", ".join(filter(None, [KINDS[rule.kind].label, where(rule, rules), conditions(rule)]))


def value(rule: Rule) -> str:
    """The figure, and whatever qualifies it, without the note."""
    kind = KINDS[rule.kind]
    figure = ""
    if rule.value is not None:
        unit = "m" if kind.unit == METRES else kind.unit
        figure = show_duration(rule.value) if kind.unit == MINUTES else f"{rule.value} {unit}"
    return ", ".join(filter(None, [figure, *_in_words(rule, kind.facts)]))


def _in_words(rule: Rule, columns: tuple[Column, ...]) -> list[str]:
    """A phrase for each of these columns that it has, with a stopping pattern spelled out."""
    return [column.words.format(PATTERNS.get(term, term)) for column in columns if (term := rule[column.name])]
