"""The margins that hold at each place: its own, and then the standard values of its routes."""

from collections.abc import Sequence
from dataclasses import replace

from planning.checks.two_trains.requirements import Need
from planning.rules import Rule, Rules
from planning.rules.local_rules import has_local_rules
from planning.rules.moves import movement
from planning.rules.reach import longest_addition, longest_value
from planning.values import entity

MARGINS = ("junction_margin", "platform_end")
UNLOADED = "the Rules may give this place values of its own, which are not loaded"


@entity
class AtPlace:
    """The rules between two trains at one place.

    Each list is in order of precedence. `matrix` holds the margins by length and speed, which come last.
    """

    margins: list[Rule]
    matrix: list[Rule]
    reoccupations: list[Rule]
    longest_margin: int
    longest_reoccupation: int
    layout: Rule | None
    speed: int | None
    # Why a standard value may not be the one that holds here.
    doubt: str

    def as_known(self, needs: list[Need]) -> list[Need]:
        """The same needs, with the place's doubt on each that comes from a standard value."""
        return [need if need.rule.at else replace(need, doubt=need.doubt or self.doubt) for need in needs]


class Stated:
    """Get it with `rules.derived(Stated)`."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._places: dict[str, AtPlace] = {}
        self._standard: dict[tuple[bool, frozenset[str]], AtPlace] = {}
        self._route_prefixes = {rule.route for kind in (*MARGINS, "reoccupation") for rule in rules.at(kind, "")}
        self._layouts = _layouts_by_place(rules)

    def at(self, place: str) -> AtPlace:
        if (found := self._places.get(place)) is None:
            found = self._places[place] = self._with_its_own(place, self._standard_at(place))
        return found

    def _standard_at(self, place: str) -> AtPlace:
        """Shared by all the places that the same standard values cover."""
        rules = self._rules
        routes = rules.geography.routes_at.get(place, ())
        is_loaded = has_local_rules(rules, place)
        prefixes = frozenset(prefix for prefix in self._route_prefixes for route in routes if route.startswith(prefix))
        key = is_loaded, prefixes
        if key not in self._standard:
            margins = [rule for kind in MARGINS for rule in rules.standard(kind, place)]
            nothing = AtPlace(
                margins=[],
                matrix=[],
                reoccupations=[],
                longest_margin=0,
                longest_reoccupation=0,
                layout=None,
                speed=None,
                doubt="" if is_loaded else UNLOADED,
            )
            self._standard[key] = _added(nothing, margins, rules.standard("reoccupation", place))
        return self._standard[key]

    def _with_its_own(self, place: str, standard: AtPlace) -> AtPlace:
        margins = [rule for kind in MARGINS for rule in self._rules.at(kind, place)]
        reoccupations = self._rules.at("reoccupation", place)
        layout = self._layouts.get(place)
        speed = next((rule.value for rule in self._rules.at("junction_speed", place)), None)
        if not (margins or reoccupations or layout or speed):
            return standard
        return replace(_added(standard, margins, reoccupations), layout=layout, speed=speed)


def _layouts_by_place(rules: Rules) -> dict[str, Rule]:
    """A place's own layout takes the place of one for a stretch."""
    layouts = rules.of_kind("layout")
    for_stretches = {
        place: rule for rule in layouts if rule.to for place in rules.geography.between(rule.route, rule.at, rule.to)
    }
    return for_stretches | {rule.at: rule for rule in layouts if not rule.to}


def _added(base: AtPlace, margins: list[Rule], reoccupations: Sequence[Rule]) -> AtPlace:
    """With these rules put ahead of those that it has."""
    return replace(
        base,
        margins=sorted((rule for rule in margins if not rule["speed"]), key=_precedence) + base.margins,
        matrix=[rule for rule in margins if rule["speed"]] or base.matrix,
        reoccupations=sorted(reoccupations, key=_precedence) + base.reoccupations,
        longest_margin=max(base.longest_margin, longest_value(margins)) + longest_addition(margins),
        longest_reoccupation=max(base.longest_reoccupation, longest_value(reoccupations)),
    )


def _precedence(rule: Rule) -> tuple[int, int]:
    """The closer description first, and then the longer value."""
    detail = movement(rule["first"]).detail + movement(rule["second"]).detail
    detail += sum(bool(rule[column]) for column in ("between", "platform", "running", "following", "trains"))
    return -detail, -(rule.value or 0)
