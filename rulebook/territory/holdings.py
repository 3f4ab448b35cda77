"""Whose a leg, a train or a value is, from the networks that its places are on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from participants.models import Network
from planning.phrases import listed_with
from planning.rules import Rule, Rules
from planning.trains.schedule import Schedule
from rulebook.rules import rules_in_force
from rulebook.territory.places import NATIONAL, WHOLLY_LISTED, PlaceRegister


@dataclass(frozen=True)
class Holding:
    """Whose one value or stretch of line is. All three are empty if its places are unknown."""

    # Any one of these may change it.
    owners: tuple[Network, ...] = ()
    # These may not, but it is at their boundary or in their Rules.
    neighbours: tuple[Network, ...] = ()
    # Where it runs from one network into another, and so has no one owner.
    crosses: tuple[Network, ...] = ()

    @property
    def reaches(self) -> tuple[Network, ...]:
        return (*self.owners, *self.crosses, *self.neighbours)

    def why_not_for(self, network: Network) -> str:
        """The rest of a sentence about it, if this network's manager may not change it. Otherwise empty."""
        if self.crosses:
            return f"runs across {in_words(self.crosses)}"
        if self.owners and network not in self.owners:
            return f"is on {in_words(self.owners)}, and not on {network}"
        return ""


def reached_by(holdings: Iterable[Holding], besides: str = "") -> list[Network]:
    """Each network that they reach, apart from the one with that code."""
    reached = dict.fromkeys(network for holding in holdings for network in holding.reaches)
    return [network for network in reached if network.pk != besides]


def in_words(networks: Sequence[Network]) -> str:
    """With the codes, which the API takes."""
    names = listed_with([f"{network} [{network.code}]" for network in networks])
    return f"the {names} network{'s' if len(networks) > 1 else ''}"


class Territory:
    """The networks as they are now.

    A place that only BPLAN or the national timetable knows is Network Rail's. If `claimant` is the code of a network
    that an administrator added, it is taken to be that network's, which may not have imported its geography.
    """

    def __init__(self, rules: Rules | None = None, claimant: str = "") -> None:
        self.rules = rules or rules_in_force()
        self.places = PlaceRegister(self.rules, claimant)
        self.networks = Network.objects.select_related("manager").in_bulk()

    def networks_at(self, tiploc: str) -> list[Network]:
        return list(self._named(self.places.at(tiploc)))

    def networks_under(self, route: str) -> list[Network]:
        """Those of the lines of route whose codes begin so."""
        return list(self._named(self.places.under(route)))

    def networks_of_places(self, tiplocs: Iterable[str]) -> list[Network]:
        places = list(tiplocs)
        if len(set(places)) == 1:
            return self.networks_at(places[0])
        return list(self._named(code for leg in pairwise(places) for code in self._along(*leg)))

    def networks_of_train(self, schedule: Schedule) -> list[Network]:
        return self.networks_of_places(point.location for point in schedule.points)

    def holding_of_places(self, tiplocs: Sequence[str]) -> Holding:
        """Of one place, or of the stretch through several. Only its ends can be at a neighbour's boundary."""
        found = tuple(self.networks_of_places(tiplocs))
        at_ends = self._named(code for end in (*tiplocs[:1], *tiplocs[-1:]) for code in self.places.at(end))
        neighbours = tuple(network for network in at_ends if network not in found)
        if len(found) > 1 and len(set(tiplocs)) > 1:
            return Holding(crosses=found, neighbours=neighbours)
        return Holding(owners=found, neighbours=neighbours)

    def holding_of_rule(self, rule: Rule) -> Holding:
        """Its places decide, whoever printed it. Its route counts where they are unknown, or are all shared."""
        places = [tiploc for tiploc in (rule.at, rule.to) if tiploc]
        by_places = self.holding_of_places(places)
        by_route = tuple(self.networks_under(rule.route)) if rule.route or not places else ()
        if not by_places.reaches:
            return Holding(owners=by_route[:1], neighbours=by_route[1:])
        owners = by_places.owners
        # An SRT is the same value whichever route is given for it.
        if rule.kind != "srt" and not by_places.crosses:
            shared = [network for network in by_route if all(network.pk in self.places.at(end) for end in places)]
            owners = tuple(shared) or owners
        printed_by = by_route[:1] if rule.route in self.rules.geography.routes_at.get(rule.at, ()) else ()
        reached = dict.fromkeys((*by_places.reaches, *printed_by))
        neighbours = tuple(network for network in reached if network not in (*owners, *by_places.crosses))
        return Holding(owners=owners, neighbours=neighbours, crosses=by_places.crosses)

    def _along(self, origin: str, destination: str) -> tuple[str, ...]:
        """The networks of one leg, which has several only if it leaves out the timing point at a boundary."""
        if origin == destination:
            return ()
        start = self.places.at(origin)
        end = self.places.at(destination)
        if not start or not end:
            return _leaving(start or end)
        if shared := [code for code in start if code in end]:
            joining = self.rules.geography.routes_joining(origin, destination)
            by_route = {self.places.routes.get(route) for route in joining}
            return (next((code for code in shared if code in by_route), shared[-1]),)
        sides = (*_leaving(start), *_leaving(end))
        if set(sides) == set(WHOLLY_LISTED):
            return (sides[0], NATIONAL, sides[-1])
        return sides

    def _named(self, codes: Iterable[str]) -> tuple[Network, ...]:
        return tuple(self.networks[code] for code in dict.fromkeys(codes) if code in self.networks)


def _leaving(codes: tuple[str, ...]) -> tuple[str, ...]:
    """The network by which a train leaves a place for somewhere that is on none of the same networks."""
    if len(codes) < 2:
        return codes
    beyond = tuple(code for code in codes if code not in WHOLLY_LISTED)
    return beyond if len(beyond) == 1 else ()
