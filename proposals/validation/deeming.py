"""A network's settings for deemed acceptance, and what a validation run keeps of their result."""

from dataclasses import asdict
from typing import Any

from consultations.clocks.figures import Figure
from participants.models import Network
from planning.checks.deeming import Deeming, Reason, could_bite, would_deem
from planning.checks.findings import MOST_NEAR_SECONDS, NEAR_SECONDS, Report
from planning.pathing.restricted import is_restricted

NEAR = Figure(
    setting="tovr_near",
    label=(
        "TOVR: where a junction margin is not loaded, another train this close bars deemed acceptance "
        f"(at most {MOST_NEAR_SECONDS // 60} minutes)"
    ),
    value=NEAR_SECONDS // 60,
    assumed=True,
    unit="minute",
)


def near_seconds(network: Network) -> int:
    return NEAR.at(network).value * 60


def settings_of(network: Network) -> str:
    """Changes whenever the same findings could have another result."""
    booked = "count" if network.booked_times_count_as_checked else "do not count"
    return f"Booked times {booked} as checked. Near is {near_seconds(network)} s."


def judged(report: Report, network: Network) -> Deeming:
    return would_deem(report, booked_times_count=network.booked_times_count_as_checked)


def to_vouch_for(report: Report, network: Network) -> list[str]:
    """The reason of each item that was not checked and could bite."""
    risks = could_bite(report, booked_times_count=network.booked_times_count_as_checked)
    return list(dict.fromkeys(risk.problem for risk in risks))


def pack(report: Report, network: Network) -> dict[str, Any]:
    in_the_way = [risk for risk in report.risks if risk.other_train or is_restricted(risk)]
    near_misses = {risk.uid: risk for risk in in_the_way if not risk.existing}
    return {
        # One for each train that has any, which is enough to start a search for its path.
        "near_misses": [risk.pack() for risk in near_misses.values()],
        "reasons": [asdict(reason) for reason in judged(report, network).reasons],
        "could_bite": to_vouch_for(report, network),
    }


def unpack(packed: dict[str, Any]) -> Deeming:
    return Deeming(tuple(Reason(**reason) for reason in packed["reasons"]))
