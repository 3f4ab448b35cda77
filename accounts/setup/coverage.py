"""How much of a network the loaded rules can check."""

from dataclasses import dataclass

from participants.models import Network
from planning.rules import Rule, Rules
from rulebook.models import BplanTable, PlaceVisits
from rulebook.rules import rules_today


@dataclass(frozen=True)
class Coverage:
    network: Network
    routes: int
    routes_with_geography: int
    has_srts: bool

    @property
    def can_check_running_times(self) -> bool:
        return self.has_srts or self.network.booked_times_count_as_checked

    @property
    def running_times(self) -> str:
        if self.has_srts:
            return "SRTs are loaded."
        if self.network.booked_times_count_as_checked:
            return "No SRTs are loaded, and booked running times count as checked."
        return "No SRTs are loaded, so no new train is deemed accepted. Import BPLAN, or allow booked running times."

    @property
    def timetable_places(self) -> str:
        index = PlaceVisits.objects.filter(generation__timetable=self.network.pk, generation__is_live=True)
        places = set(index.values_list("tiploc", flat=True))
        if not places:
            return "No timetable is imported yet."
        covered = places & rules_today().geography.routes_at.keys()
        return f"{len(covered):,} of its {len(places):,} places are timing points in the rules."


def coverage_of(network: Network) -> Coverage:
    rules = rules_today()
    codes = set(network.routes.values_list("code", flat=True))
    has_timing_links = BplanTable.objects.filter(name="TLK", state=BplanTable.State.LIVE, rows__gt=0).exists()
    # An SRT that a case agreed does not show that the route's own list of SRTs has been loaded.
    listed = (srt for srt in rules.of_kind("srt") if not srt.case)
    lists_srts = any(codes.intersection(_routes_of(srt, rules)) for srt in listed)
    return Coverage(
        network=network,
        routes=len(codes),
        routes_with_geography=len(codes & rules.geography.order.keys()),
        has_srts=has_timing_links or lists_srts,
    )


def _routes_of(srt: Rule, rules: Rules) -> tuple[str, ...]:
    return (srt.route,) if srt.route else rules.geography.routes_joining(srt.at, srt.to)
