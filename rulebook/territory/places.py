"""Which networks each place and line of route is on, by their codes."""

from collections import Counter
from functools import lru_cache
from uuid import UUID

from django.utils.functional import cached_property

from participants.models import Route
from planning import packs
from planning.rules import Rules
from planning.rules.changes import UNLISTED
from rulebook.models import Edition, Generation, PlaceVisits
from rulebook.routes import NETWORK_OF_PACK

NATIONAL = "nr"
# The bundled rules list every timing point of these, and each meets only Network Rail.
WHOLLY_LISTED = ("ccos", "hal")
# Both managers print all of GW180, but it is Network Rail's as far as the tunnel portal (Heathrow 5.3, Western 5.3).
SHARED_ROUTE = "GW180"
_ON_THE_HEATHROW_BRANCH = {
    "HTRWAJN": (NATIONAL,),
    "STKYJN": (NATIONAL,),
    "HTRWTJN": ("hal", NATIONAL),
    # BPLAN has the spur beyond Terminal 5, which is no timing point.
    "HTRWT5S": ("hal",),
}


class PlaceRegister:
    """`claimant` is the network that the user chose. It counts only if an administrator added that network."""

    def __init__(self, rules: Rules, claimant: str = "") -> None:
        self.rules = rules
        self.claimant = "" if claimant in (NATIONAL, *WHOLLY_LISTED) else claimant
        self._found: dict[str, tuple[str, ...]] = {}
        self._under: dict[str, tuple[str, ...]] = {}

    def at(self, tiploc: str) -> tuple[str, ...]:
        """Network Rail comes last at a boundary."""
        if tiploc not in self._found:
            self._found[tiploc] = self.listed_at(tiploc) or self._presumed_at(tiploc)
        return self._found[tiploc]

    def listed_at(self, tiploc: str) -> tuple[str, ...]:
        """Those on whose lines of route it is a timing point or a boundary."""
        if tiploc in _ON_THE_HEATHROW_BRANCH:
            return _ON_THE_HEATHROW_BRANCH[tiploc]
        routes = self.rules.geography.routes_at.get(tiploc, ())
        codes = {self.routes[route] for route in routes if route in self.routes}
        if len(codes) == 1 and self.rules.at("boundary", tiploc):
            codes.add(NATIONAL)
        return tuple(sorted(codes, key=lambda code: (code == NATIONAL, code)))

    def under(self, route: str) -> tuple[str, ...]:
        """Those with a line of route whose code begins so. The one with most of them comes first."""
        if route == UNLISTED:
            return ()
        if route not in self._under:
            codes = self._holders_of(route)
            if codes and SHARED_ROUTE.startswith(route) and NATIONAL not in codes:
                codes += (NATIONAL,)
            # A route that is not listed belongs with most of the others of its region.
            self._under[route] = codes or self._first_to_name(route) or self._holders_of(route[:2])[:1]
        return self._under[route]

    @cached_property
    def routes(self) -> dict[str, str]:
        return dict(Route.objects.exclude(code=UNLISTED).values_list("code", "network"))

    def _holders_of(self, start_of_code: str) -> tuple[str, ...]:
        counts = Counter(network for code, network in self.routes.items() if code.startswith(start_of_code))
        return tuple(network for network, _ in counts.most_common())

    def _presumed_at(self, tiploc: str) -> tuple[str, ...]:
        """For a place on no line of route."""
        for named in self.rules.at("place", tiploc):
            if importer := self._sources.get(named.source):
                return (importer,)
        is_in_bplan = self.rules.catalogue is not None and tiploc in self.rules.catalogue.gazetteer.places
        if is_in_bplan or tiploc in self._in_the_national_timetable:
            return (self.claimant or NATIONAL,)
        pack = packs.bundled().derived(_packs_by_place).get(tiploc, "")
        return (NETWORK_OF_PACK[pack],) if pack in NETWORK_OF_PACK else ()

    def _first_to_name(self, route: str) -> tuple[str, ...]:
        """For standard values whose routes are not loaded, such as those of MD9."""
        source = self.rules.derived(_first_sources).get(route, "")
        return (self._sources[source],) if source in self._sources else ()

    @cached_property
    def _sources(self) -> dict[str, str]:
        """The network of each pack and edition."""
        editions = Edition.objects.filter(withdrawn="").only("network")
        return NETWORK_OF_PACK | {edition.code: edition.network_id for edition in editions}

    @cached_property
    def _in_the_national_timetable(self) -> frozenset[str]:
        live = Generation.objects.filter(timetable=NATIONAL, is_live=True).order_by("pk")
        return _places_of(tuple(live.values_list("pk", "token")))


def _first_sources(rules: Rules) -> dict[str, str]:
    """By route, the source of the first value that names it."""
    return {rule.route: rule.source for rule in reversed(rules.values)}


def _packs_by_place(rules: Rules) -> dict[str, str]:
    return {tiploc: rule.source for rule in rules.values for tiploc in (rule.at, rule.to) if tiploc}


@lru_cache(maxsize=1)
def _places_of(generations: tuple[tuple[int, UUID], ...]) -> frozenset[str]:
    visits = PlaceVisits.objects.filter(generation__in=[number for number, _ in generations])
    return frozenset(visits.values_list("tiploc", flat=True))
