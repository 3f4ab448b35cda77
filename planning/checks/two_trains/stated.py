"""The margins that hold at each place: its own, and then the standard values of its routes."""

from dataclasses import dataclass, replace

from planning.checks.two_trains.requirements import Need
from planning.rules import Rule, Rules
from planning.rules.moves import movement

MARGINS = ("junction_margin", "platform_end")
UNLOADED = "the Rules may give this place values of its own, which are not loaded"


@dataclass(frozen=True, slots=True, eq=False)
class AtPlace:
    """Each list is in order of precedence. `matrix` holds the margins by length and speed, which come last."""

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
        return [need if need.rule.at else replace(need, doubt=need.doubt or self.doubt) for need in needs]


class Stated:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._places: dict[str, AtPlace] = {}
        self._standard: dict[tuple[str, ...], AtPlace] = {}
        self._layouts = {
            place: rule
            for rule in sorted(rules.of_kind("layout"), key=lambda rule: not rule.to)
            for place in (rules.geography.between(rule.route, rule.at, rule.to) if rule.to else (rule.at,))
        }

    def at(self, place: str) -> AtPlace:
        if (found := self._places.get(place)) is None:
            rules = self._rules
            own = [rule for kind in (*MARGINS, "reoccupation", "junction_speed") for rule in rules.at(kind, place)]
            routes = tuple(rules.geography.routes_at.get(place, ()))
            if own or place in self._layouts:
                found = self._gathered(place, own)
            else:
                found = self._standard[routes] = self._standard.get(routes) or self._gathered(place, [])
            self._places[place] = found
        return found

    def _gathered(self, place: str, own: list[Rule]) -> AtPlace:
        standard = [rule for kind in (*MARGINS, "reoccupation") for rule in self._rules.standard(kind, place)]
        margins = [rule for rule in (*own, *standard) if rule.kind in MARGINS]
        reoccupations = [rule for rule in (*own, *standard) if rule.kind == "reoccupation"]
        return AtPlace(
            sorted((rule for rule in margins if not rule["speed"]), key=_precedence),
            [rule for rule in margins if rule["speed"]],
            sorted(reoccupations, key=_precedence),
            _longest(margins) + max((rule.value or 0 for rule in margins if rule["plus_matrix"]), default=0),
            _longest(reoccupations),
            self._layouts.get(place),
            next((rule.value for rule in own if rule.kind == "junction_speed"), None),
            UNLOADED if self._lacks_its_own(place) else "",
        )

    def _lacks_its_own(self, place: str) -> bool:
        routes = self._rules.geography.routes_at.get(place, ())
        gaps = self._rules.standard("unloaded_margins", place)
        return bool(gaps) and not any(route in rule["but_for"].split() for rule in gaps for route in routes)


def _precedence(rule: Rule) -> tuple[bool, int, int]:
    """A place's own rule before a standard one, then the closer description, then the longer value."""
    detail = movement(rule["first"]).detail + movement(rule["second"]).detail
    detail += sum(bool(rule[column]) for column in ("between", "platform", "running", "following", "trains"))
    return not rule.at, -detail, -(rule.value or 0)


def _longest(rules: list[Rule]) -> int:
    return max((max(rule.value or 0, rule.seconds("possibly")) for rule in rules), default=0)
