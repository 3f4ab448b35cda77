"""Holds an import of rules to its own network, and finds the other managers that must hear of it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from participants.models import Network
from planning.rules import Rule, Rules
from planning.rules.geography import Geography
from rulebook.territory.holdings import Holding, Territory
from rulebook.territory.places import WHOLLY_LISTED


class Importer:
    """A network that is importing `values`. It may also give those of a network whose agent its manager is."""

    def __init__(self, network: Network, values: Sequence[Rule], rules: Rules) -> None:
        self.network = network
        self._before = Territory(rules, claimant=network.pk)
        self._own = [other for other in self._before.networks.values() if network.manager in other.managers]
        points = [rule for rule in values if rule.kind == "timing_point"]
        routes = {point.route for point in points}
        held = {rule.key: rule for rule in rules.of_kind("timing_point") if rule.route in routes}
        self._geography = Geography((held | {point.key: point for point in points}).values())
        # Its other values are judged once the places that it may add to its routes are on them.
        added = [point for point in points if not self._foreign_point(point)]
        self._after = Territory(rules.changed(added), claimant=network.pk) if added else self._before
        for point in added:
            self._after.places.routes.setdefault(point.route, network.pk)

    def foreign_holding(self, rule: Rule) -> Holding | None:
        """Whose the value is, if it is not the importer's to change."""
        if rule.kind == "timing_point":
            return self._foreign_point(rule)
        holding = self._after.holding_of_rule(rule)
        if not self._may_change(holding):
            return holding
        # An SRT is the same value whichever route is given for it.
        return None if rule.kind == "srt" else self._foreign_route(rule.route)

    def _foreign_route(self, route: str) -> Holding | None:
        holding = Holding(owners=tuple(self._before.networks_under(route))) if route else Holding()
        return None if self._may_change(holding) else holding

    def _foreign_point(self, point: Rule) -> Holding | None:
        if foreign := self._foreign_route(point.route):
            return foreign
        holding = self._before.holding_of_places([point.at])
        return None if self._may_change(holding) or self._may_add(point) else holding

    def _may_add(self, point: Rule) -> bool:
        """Whether a route may take in a place that is not yet its network's: as a new place, or as a junction."""
        places = self._before.places
        route = list(self._geography.order[point.route])
        holders = places.listed_at(point.at)
        if self.network.pk in WHOLLY_LISTED:
            return not holders and any(self.network.pk in places.listed_at(tiploc) for tiploc in route)
        if any(code in WHOLLY_LISTED for code in holders):
            return False
        # A junction is one place. Two in a row would be a stretch of the other's railway.
        position = route.index(point.at)
        beside = [tiploc for tiploc in route[max(position - 1, 0) : position + 2] if tiploc != point.at]
        return not holders or all(places.listed_at(tiploc) != holders for tiploc in beside)

    def _may_change(self, holding: Holding) -> bool:
        if holding.crosses:
            return all(network in self._own for network in holding.crosses)
        return not holding.owners or any(network in self._own for network in holding.owners)


def reaching_others(values: Iterable[Rule], network: Network, rules: Rules) -> dict[Network, list[Rule]]:
    """Those of a network's values that are at the boundary of another manager's, or were given as its agent."""
    territory = Territory(rules, claimant=network.pk)
    reached = defaultdict(list)
    for rule in values:
        for other in territory.holding_of_rule(rule).reaches:
            if other.manager_id != network.manager_id:
                reached[other].append(rule)
    return dict(reached)
