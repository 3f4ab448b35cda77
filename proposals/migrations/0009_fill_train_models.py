"""Fills the models of TOVRs, variations and SRT cases, their trains, and every case's waivers, from their JSON."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.apps.registry import Apps
from django.db import migrations

CASES_AT_ONCE = 200
# One request may hold 1,000 trains with all their timing points.
REQUESTS_AT_ONCE = 20
ROWS_AT_ONCE = 500
FILLED = (
    "WaivedFinding",
    "Waiver",
    "GrantedTrain",
    "RequestedTrain",
    "MissingSrt",
    "NewSrts",
    "RequiredBid",
    "VariationPeriod",
    "VariationRestriction",
    "NetworkRailVariation",
    "Tovr",
)


def batches(rows: Any, size: int) -> Iterator[list[Any]]:
    last = 0
    while batch := list(rows.filter(pk__gt=last).order_by("pk")[:size]):
        yield batch
        last = batch[-1].pk


def cases_of(apps: Apps, **wanted: str) -> Iterator[list[Any]]:
    return batches(apps.get_model("consultations", "Case").objects.filter(**wanted), CASES_AT_ONCE)


def create(apps: Apps, model_name: str, rows: list[dict[str, Any]]) -> None:
    model = apps.get_model("proposals", model_name)
    model.objects.bulk_create([model(**row) for row in rows], batch_size=ROWS_AT_ONCE)


def instant(stored: str | None) -> datetime | None:
    return datetime.fromisoformat(stored) if stored else None


def missing_srts(case: Any, legs: list[dict[str, str]]) -> list[dict[str, Any]]:
    return [{"case_id": case.pk, "number": number, **leg} for number, leg in enumerate(legs, 1)]


def fill_tovrs(apps: Apps) -> None:
    for cases in cases_of(apps, kind="tovr"):
        tovrs = []
        legs = []
        for case in cases:
            content = case.content
            tovr = {
                "case_id": case.pk,
                "reasons": content["reasons"],
                "urgency": content["urgency"],
                "source_data": content["source_data"],
                "first_departure": instant(content["first_departure"]),
                "received_at": instant(case.facts["received_at"]),
                "trains_digest": content["slots_sha256"],
                "stock": content.get("stock", ""),
                "details": content["details"],
                "typed_trains": content["trains"],
                "kept_train_count": len(content.get("kept_trains", ())),
                "reading": content.get("reading", []),
            }
            tovrs.append(tovr)
            legs += missing_srts(case, case.facts.get("missing_srts", []))
        create(apps, "Tovr", tovrs)
        create(apps, "MissingSrt", legs)


def fill_srt_cases(apps: Apps) -> None:
    decisions = apps.get_model("consultations", "Event").objects.filter(code="srts_decided").order_by("sequence")
    for cases in cases_of(apps, kind="new_srts"):
        decision_of = dict(decisions.filter(case__in=cases).values_list("case", "pk"))
        srt_cases = []
        legs = []
        for case in cases:
            srts = {
                "case_id": case.pk,
                "option": case.content["option"],
                "source_data": case.content["source_data"],
                "is_after_answer": case.facts["after_answer"],
                "decision_id": decision_of.get(case.pk),
            }
            srt_cases.append(srts)
            legs += missing_srts(case, case.content["missing"])
        create(apps, "NewSrts", srt_cases)
        create(apps, "MissingSrt", legs)


def fill_variations(apps: Apps) -> None:
    for cases in cases_of(apps, kind="nr_variation"):
        variations = []
        restrictions = []
        periods = []
        bids = []
        for case in cases:
            variation = {
                "case_id": case.pk,
                "week": case.content["week"],
                "bids_by": case.facts.get("bids_by"),
                "is_published": "published" in case.facts,
            }
            variations.append(variation)
            for number, item in enumerate(case.content["items"], 1):
                restriction = {
                    "variation_id": case.pk,
                    "number": number,
                    "place": item["place"],
                    "starts": instant(item["starts"]),
                    "ends": instant(item["ends"]),
                    "nature": item["restriction"],
                }
                restrictions.append(restriction)
            for clock, working_days in case.content["periods"].items():
                periods.append({"variation_id": case.pk, "clock": clock, "working_days": working_days})
            for code in dict.fromkeys(case.facts.get("bidders", ())):
                bids.append({"variation_id": case.pk, "operator_id": code, "details": case.facts["bids"].get(code, "")})
        create(apps, "NetworkRailVariation", variations)
        create(apps, "VariationRestriction", restrictions)
        create(apps, "VariationPeriod", periods)
        create(apps, "RequiredBid", bids)


def train_row(request: Any, number: int, packed_change: list[Any]) -> dict[str, Any]:
    action, schedule = packed_change
    origin = schedule["points"][0]
    destination = schedule["points"][-1]
    return {
        "request_id": request.pk,
        "number": number,
        "action": action,
        "uid": schedule["uid"],
        "headcode": schedule["train"],
        "origin": origin["location"],
        "departs": first_time(origin, "passing", "depart", "arrive"),
        "destination": destination["location"],
        "arrives": first_time(destination, "passing", "arrive", "depart"),
        "runs_from": schedule["runs_from"],
        "runs_to": schedule["runs_to"],
        "days": schedule["days"],
        "except_on": schedule["except_on"],
    }


def first_time(point: dict[str, Any], *names: str) -> int:
    return int(next(point[name] for name in names if name in point))


def fill_trains(apps: Apps) -> None:
    for requests in batches(apps.get_model("proposals", "SlotRequest").objects, REQUESTS_AT_ONCE):
        requested = []
        granted = []
        for request in requests:
            as_requested = {json.dumps(change, sort_keys=True) for change in request.packed_requested}
            for number, change in enumerate(request.packed_requested, 1):
                requested.append(train_row(request, number, change))
            for number, change in enumerate(request.packed_granted, 1):
                is_as_requested = json.dumps(change, sort_keys=True) in as_requested
                granted.append(train_row(request, number, change) | {"is_as_requested": is_as_requested})
        create(apps, "RequestedTrain", requested)
        create(apps, "GrantedTrain", granted)


def fill_waivers(apps: Apps) -> None:
    """A revision empties a case's facts, so all of these are of its latest version."""
    waivers = apps.get_model("proposals", "Waiver").objects
    for cases in cases_of(apps, facts__has_key="waivers"):
        findings = []
        for case in cases:
            for stored in case.facts["waivers"]:
                waiver = waivers.create(case_id=case.pk, version=case.version, reasons=stored["reasons"])
                findings += [
                    {"waiver_id": waiver.pk, "identity": identity} for identity in dict.fromkeys(stored["findings"])
                ]
        create(apps, "WaivedFinding", findings)


def fill(apps: Apps, schema_editor: object) -> None:
    fill_tovrs(apps)
    fill_srt_cases(apps)
    fill_variations(apps)
    fill_trains(apps)
    fill_waivers(apps)


def empty(apps: Apps, schema_editor: object) -> None:
    for model_name in FILLED:
        apps.get_model("proposals", model_name).objects.all().delete()


class Migration(migrations.Migration):
    dependencies = (("proposals", "0008_train_models"),)
    operations = (migrations.RunPython(fill, empty),)
