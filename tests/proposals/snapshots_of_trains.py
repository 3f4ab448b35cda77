"""Asserts that the models of TOVRs, variations, SRT cases and waivers say what a case's JSON says."""

from datetime import date, datetime

from planning.rules.changes import Change
from proposals.models import NetworkRailVariation, NewSrts, Tovr


def instant(stored):
    return datetime.fromisoformat(stored) if stored else None


def check_tovr(case):
    tovr = Tovr.of(case)
    content = case.content
    assert tovr.reasons == content["reasons"]
    assert tovr.urgency == content["urgency"]
    assert tovr.source_data == content["source_data"]
    assert tovr.first_departure == instant(content["first_departure"])
    assert tovr.trains_digest == content["slots_sha256"]
    assert tovr.stock == content.get("stock", "")
    assert tovr.details == content["details"]
    assert tovr.typed_trains == content["trains"]
    assert list(tovr.kept_trains) == content.get("kept_trains", [])
    assert tovr.reading == content.get("reading", [])
    assert tovr.changes() == [Change(**stored) for stored in content["changes"]]
    assert tovr.received_at == instant(case.facts["received_at"])
    assert tovr.missing_srts() == case.facts.get("missing_srts", [])
    actions = [train.action for train in tovr.request.requested_trains.all()]
    assert actions == [line.split()[0].lower() for line in content["slots"]]
    check_trains(case)


def check_new_srts(case):
    srts = NewSrts.of(case)
    assert srts.option == case.content["option"]
    assert srts.source_data == case.content["source_data"]
    assert srts.missing() == case.content["missing"]
    assert srts.changes() == [Change(**stored) for stored in case.content["changes"]]
    assert srts.is_after_answer == case.facts["after_answer"]
    assert (srts.decision.data if srts.decision else None) == case.facts.get("decision")


def check_variation(case):
    variation = NetworkRailVariation.of(case)
    facts = case.facts
    assert variation.week == date.fromisoformat(case.content["week"])
    assert [(row.place, row.starts, row.ends, row.nature) for row in variation.restriction_rows.all()] == [
        (item["place"], instant(item["starts"]), instant(item["ends"]), item["restriction"])
        for item in case.content["items"]
    ]
    assert variation.periods() == case.content["periods"]
    assert {bidder.pk for bidder in variation.bidders()} == set(facts.get("bidders", ()))
    assert {bid.operator_id: bid.details for bid in variation.bids_received()} == facts.get("bids", {})
    assert (variation.bids_by.isoformat() if variation.bids_by else None) == facts.get("bids_by")
    assert variation.is_published == facts.get("published", False)
    check_trains(case)


def check_trains(case):
    """In every version, each packed train has its row."""
    for request in case.slot_requests.all():
        requested = request.requested
        granted_rows = list(request.granted_trains.all())
        assert list(map(from_row, request.requested_trains.all())) == list(map(from_change, requested))
        assert list(map(from_row, granted_rows)) == list(map(from_change, request.granted))
        assert [row.is_as_requested for row in granted_rows] == [change in requested for change in request.granted]


def from_row(row):
    return row.action, row.uid, row.headcode, row.origin, row.departs, row.destination, row.arrives, row.dates


def from_change(change):
    train = change.schedule
    start = train.points[0]
    end = train.points[-1]
    return change.action, train.uid, train.train, start.location, start.left, end.location, end.reached, train.dates


def check_waivers(case):
    waivers = case.waivers.filter(version=case.version)
    assert [(waiver.reasons, {finding.identity for finding in waiver.findings.all()}) for waiver in waivers] == [
        (stored["reasons"], set(stored["findings"])) for stored in case.facts.get("waivers", ())
    ]


CHECKS = {"tovr": check_tovr, "new_srts": check_new_srts, "nr_variation": check_variation}
