"""Finding values in the rules, and putting them in words with their sources."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from planning.phrases import show_date
from planning.rules import Rule, Rules, wording
from planning.rules.geography import Geography
from planning.rules.kinds import KINDS


@dataclass(frozen=True)
class Shown:
    """One value, as a page lists it."""

    rule: Rule
    rules: Rules

    def label(self) -> str:
        return KINDS[self.rule.kind].label

    def where(self) -> str:
        return wording.where(self.rule, self.rules)

    def conditions(self) -> str:
        return wording.conditions(self.rule)

    def subject(self) -> str:
        return wording.subject(self.rule, self.rules)

    def value(self) -> str:
        return wording.value(self.rule)

    def edition(self) -> str:
        return next((edition.title for edition in self.rules.editions if edition.pack == self.rule.source), "")

    def dates(self) -> str:
        begun = next((edition.starts for edition in self.rules.editions if edition.pack == self.rule.source), None)
        starts: date | None = self.rule.starts or begun
        if starts and self.rule.ends and self.rule.ends < starts:
            return "Replaced before it took effect"
        until = f" to {show_date(self.rule.ends)}" if self.rule.ends else ""
        return f"From {show_date(starts)}{until}" if starts else f"In effect{until}"


def find(rules: Rules, route: str = "", place: str = "", kind: str = "", words: str = "") -> list[Rule]:
    """Those that hold on a route or at a place, standard values included, by kind and then in running order."""
    geography = rules.geography
    found = list(rules.of_kind(kind) if kind else rules.by_key.values())
    if route:
        found = [rule for rule in found if _holds_on_route(rule, route, geography)]
    if place:
        found = [rule for rule in found if _holds_at_place(rule, place, geography)]
    if wanted := words.lower().split():
        texts = rules.derived(_search_texts)
        found = [rule for rule in found if all(word in texts[rule] for word in wanted)]
    kinds = sorted(KINDS, key=lambda name: (not KINDS[name].unit, name in ("route", "place")))  # figures first

    def position(rule: Rule) -> tuple[int, bool, str, int]:
        order = geography.order.get(route or rule.route, {})
        first = min(order.get(rule.at, 0), order.get(rule.to or rule.at, 0))
        return kinds.index(rule.kind), not rule.at, "" if route else rule.route, first

    return sorted(found, key=position)


def _holds_on_route(rule: Rule, route: str, geography: Geography) -> bool:
    if rule.route == route or _is_standard_for(rule, [route]):
        return True
    # A value that names no route of its own, such as a platform length, is on each route that its places are on.
    places = geography.order.get(route, {})
    return not rule.route and rule.kind != "place" and rule.at in places and (not rule.to or rule.to in places)


def _holds_at_place(rule: Rule, place: str, geography: Geography) -> bool:
    if place in (rule.at, rule.to) or _is_standard_for(rule, geography.routes_at.get(place, [])):
        return True
    is_for_a_section = bool(rule.to) and rule.kind != "srt"
    return is_for_a_section and place in geography.between(rule.route, rule.at, rule.to)


def _is_standard_for(rule: Rule, routes: Iterable[str]) -> bool:
    """A standard value names no place, and holds on every route whose code begins with its own, such as GW."""
    return not rule.at and rule.kind != "route" and any(route.startswith(rule.route) for route in routes)


def _search_texts(rules: Rules) -> dict[Rule, str]:
    return {
        rule: f"{wording.subject(rule, rules)} {wording.value(rule)} {rule.route} {rule.note} {rule.clause}".lower()
        for rule in rules.by_key.values()
    }
