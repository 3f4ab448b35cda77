"""A comparison of the rules at two dates or editions, with the commentary that explains it."""

from dataclasses import dataclass
from itertools import groupby

from planning import packs
from planning.errors import InputError, quoted
from planning.formats.cells import parse_date
from planning.phrases import show_date
from planning.rules import Rules
from planning.rules.comparison import Difference, compare
from rulebook.models import Edition
from rulebook.rules import rules_in_force, rules_with

BUNDLED = "bundled"


@dataclass(frozen=True)
class Side:
    name: str
    rules: Rules
    editions: list[Edition]


@dataclass(frozen=True)
class Comparison:
    """`commentary` is each edition or decision that one side has and the other lacks."""

    title: str
    commentary: list[Edition]
    differences: list[Difference]

    @property
    def by_route(self) -> list[tuple[str, list[Difference]]]:
        groups = groupby(self.differences, key=lambda item: item.rule.route)
        return [(route or "Every route", list(items)) for route, items in groups]


def side(asked: str) -> Side:
    """The rules on a date, or as an edition's code or "bundled" left them."""
    editions = list(Edition.objects.filter(withdrawn="").defer("rules"))
    if asked == BUNDLED:
        return Side("the bundled editions", packs.bundled(), [])
    if asked.startswith("edition-"):
        count = next((number for number, edition in enumerate(editions, 1) if edition.code == asked), None)
        if count is None:
            raise InputError(f"There is no edition {quoted(asked)} in the rules.")
        last = editions[count - 1]
        return Side(f"“{last}”", rules_with(editions[:count]).on(last.starts), editions[:count])
    day = parse_date(asked)
    return Side(show_date(day), rules_in_force().on(day), [edition for edition in editions if edition.starts <= day])


def comparison(before: Side, after: Side) -> Comparison:
    between = set(before.editions) ^ set(after.editions)
    return Comparison(
        title=f"Changes to the Timetable Planning Rules, from {before.name} to {after.name}",
        commentary=sorted(between, key=lambda edition: (edition.starts, edition.pk)),
        differences=compare(before.rules, after.rules),
    )
