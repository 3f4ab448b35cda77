"""Opens the SRT cases of a TOVR: one for the manager of each network on which it lacks SRTs."""

from dataclasses import asdict
from datetime import datetime

from consultations import engine
from consultations.models import Case
from consultations.procedure import PROCEDURES
from consultations.record.particulars import Particulars
from consultations.record.step import Step
from participants.models import Network
from planning.rules.changes import Change
from proposals.models import Tovr
from proposals.new_srts.missing import Missing
from proposals.new_srts.snapshot import SrtsSnapshot
from proposals.rule_changes.changes import holding_of
from rulebook.territory import Territory, reached_by

KIND = "new_srts"


def by_network(tovr: Case, missing: list[Missing]) -> dict[Network, list[Missing]]:
    """A leg whose places are unknown stays with the request's own network."""
    territory = Territory(claimant=tovr.network_id)
    legs: dict[Network, list[Missing]] = {}
    for leg in missing:
        found = territory.networks_of_places((leg["origin"], leg["destination"]))
        legs.setdefault(found[0] if found else tovr.network, []).append(leg)
    return legs


def has_news(tovr: Case, missing: list[Missing], raised: list[Missing]) -> bool:
    """Whether some network lacks other SRTs than those that were last `raised` with its manager."""
    before = by_network(tovr, raised)
    return any(legs != before.get(network) for network, legs in by_network(tovr, missing).items())


def open_for_each_network(
    tovr: Case, missing: list[Missing], proposed: list[Change], option: str, at: datetime, after_answer: bool = False
) -> list[Case]:
    """`option` is for the SRTs that are proposed. On a network that has none of them, the operator chooses."""
    lacking = by_network(tovr, missing)
    offered = by_network(tovr, [_leg_of(change) for change in proposed])
    return [
        open_for(
            tovr=tovr,
            missing=legs,
            proposed=[change for change in proposed if _leg_of(change) in offered.get(network, ())],
            option=option if network in offered else "",
            at=at,
            after_answer=after_answer,
        )
        for network, legs in (offered | lacking).items()
    ]


def _leg_of(change: Change) -> Missing:
    return Missing(
        origin=change.origin,
        destination=change.destination,
        pattern=change.pattern,
        timing_load=change.timing_load,
        line=change.line,
    )


def open_for(
    tovr: Case, missing: list[Missing], proposed: list[Change], option: str, at: datetime, after_answer: bool = False
) -> Case:
    """For legs of one network. With no `option`, the operator chooses one. `at` is when the manager's time starts."""
    territory = Territory(claimant=tovr.network_id)
    rules = territory.rules
    network = next(iter(by_network(tovr, missing)))
    first = missing[0]
    others = " and others" if len(missing) > 1 else ""
    title = f"New SRT from {rules.label(first['origin'])} to {rules.label(first['destination'])}{others}"
    particulars = Particulars(
        network=network.pk,
        title=title[:200],
        reasons="A Train Operator Variation Request needs SRTs that the rules do not have.",
        routes=sorted(rules.geography.routes_of((leg["origin"], leg["destination"]) for leg in missing)),
    )
    snapshot = SrtsSnapshot(
        missing=missing,
        option=option,
        changes=proposed,
        source_data=Tovr.of(tovr).source_data if proposed else "",
    )
    procedure = PROCEDURES[KIND]
    case = engine.new_case(procedure, network, tovr.proposer, at, parent=tovr)
    values = [*(Change(kind="srt", **leg) for leg in missing), *proposed]
    data = {
        "content": snapshot.over(asdict(particulars)),
        "after_answer": after_answer,
        "other_networks": reached_by((holding_of(change, territory) for change in values), besides=network.pk),
    }
    engine.apply(procedure.action("open"), Step(case, at, data=data))
    return case
