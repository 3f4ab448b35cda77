"""The models of TOVRs, variations, SRT cases and waivers, and the migration that fills them from stored cases."""

from datetime import date
from importlib import import_module

import pytest
from django.db import IntegrityError, connection, transaction
from django.db.migrations.loader import MigrationLoader

from consultations.models import Case
from consultations.record.step import chain_fault
from consultations.record.wording import describe
from proposals.models import (
    GrantedTrain,
    NetworkRailVariation,
    NewSrts,
    RequestedTrain,
    SlotRequest,
    Tovr,
    WaivedFinding,
    Waiver,
)
from proposals.validation import runs, waivers
from tests.payloads import CRITERIA, load_timetable, new_srt, tovr, train, variation
from tests.proposals.snapshots_of_trains import CHECKS, check_waivers
from tests.proposals.test_nr_variation import REQUIRE, SHORT, consulting, slot
from tests.world import london

FILLING = "0009_fill_train_models"
PROPOSED = {"proposed_srts": [new_srt()], "source_data": "A model."}


@pytest.fixture
def world(world):
    load_timetable()
    return world


def check_all():
    for case in Case.objects.all():
        CHECKS[case.kind](case)
        check_waivers(case)


def lacking_an_srt(world, **more):
    return world.open("GW", "tovr", **tovr(train("13:00", train="1Z77", timing_load="387"), **more))


def waive_all(world, case):
    form = waivers.WaiveForm(None, None, case=case, organisation=case.network.manager, at=case.created_at)
    return world.act("RFLI", case, "waive", problems=list(form.waivable), reasons="It is a test run.")


def awaiting_bids(world, **more):
    case = consulting(world, "XR", "GW", **more)
    for operator in ("XR", "GW"):
        world.act(operator, case, "respond", position="agree")
    world.act("RFLI", case, "require_bids", consultees=["XR", "GW"], bids_by="2026-10-20", **REQUIRE)
    return world.act("XR", case, "bid", details="Ten minutes later.")


def test_a_tovr_has_typed_fields_and_a_row_for_each_train(world):
    removal = {"uid": "U00024", "runs_from": "2026-11-16", "runs_to": "2026-11-29", "days": "SX"}
    case = world.open("XR", "tovr", **tovr(train("09:00"), removals=[removal], urgency="usual"))
    request = Tovr.of(case)
    assert request.first_departure == london("2026-11-16 09:00")
    assert request.received_at == case.submitted_at
    rows = request.request.requested_trains.all()
    assert [(str(row), row.origin, row.departs, len(row.dates)) for row in rows] == [
        ("Add 9Z01", "PADTLL", 9 * 3600, 1),
        ("Cancel 9U24", "PADTLL", 10 * 3600, 10),
    ]
    check_all()


def test_a_draft_may_have_no_train_and_keeps_only_its_latest(world):
    case = world.open("XR", "tovr", draft=True, **tovr())
    assert Tovr.of(case).first_departure is None
    world.act("XR", case, "edit", **tovr(train("09:00"), train("11:00", train="9Z02")))
    world.act("XR", case, "edit", **tovr(train("11:00", train="9Z02")))
    assert [row.headcode for row in RequestedTrain.objects.all()] == ["9Z02"]
    check_all()


def test_a_waiver_is_kept_but_does_not_hold_for_the_next_version(world):
    case = waive_all(world, world.open("XR", "tovr", **tovr(train("08:01"))))
    assert runs.latest(case).errors == 0
    check_all()
    case = world.act("XR", case, "revise", what_changed="Nothing.", **tovr(train("08:01")))
    assert runs.latest(case).errors > 0
    assert [(waiver.version, waiver.reasons) for waiver in case.waivers.all()] == [(1, "It is a test run.")]
    check_all()


def test_a_revision_sets_aside_a_variations_bids(world):
    case = awaiting_bids(world)
    before = NetworkRailVariation.of(case)
    assert before.bids_by == date(2026, 10, 20)
    assert [(bid.operator_id, bid.details) for bid in before.bids_received()] == [("XR", "Ten minutes later.")]
    assert not before.all_have_bid()
    check_all()
    world.act("RFLI", case, "revise", what_changed="A week later.", **variation("2027-07-10"))
    after = NetworkRailVariation.of(case)
    assert (after.week, after.bids_by, after.bidders()) == (date(2027, 7, 10), None, [])
    check_all()


def test_each_version_of_an_srt_cases_content_is_in_an_event(world):
    srts = lacking_an_srt(world).children.get()
    srts = world.act("GW", srts, "ask_for_srts")
    event = srts.events.get(code="calculation_requested")
    assert event.data["content"] == srts.content
    assert srts.content["option"] == NewSrts.of(srts).option == "2"
    assert "asks the manager to calculate" in describe(event).headline
    assert chain_fault(srts) is None


def test_the_database_refuses_what_no_form_could_give(world):
    case = waive_all(world, world.open("XR", "tovr", **tovr(train("08:01"))))
    lacking_an_srt(world)
    for model, change in (
        (Tovr, {"urgency": "whenever"}),
        (NewSrts, {"option": "4"}),
        (RequestedTrain, {"action": "move"}),
        (RequestedTrain, {"runs_to": date(2020, 1, 1)}),
        (RequestedTrain, {"request": SlotRequest.of(case)}),
        (Waiver, {"reasons": ""}),
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            model.objects.update(**change)


def test_the_migration_fills_the_models_from_the_json_in_batches(world, monkeypatch):
    world.open("XR", "tovr", draft=True, **tovr())
    waive_all(world, world.open("XR", "tovr", **tovr(train("08:01"))))
    answered = world.open("XR", "tovr", **tovr(train("09:00")))
    world.act("XR", answered, "revise", what_changed="One more.", **tovr(train("09:00"), train("11:00", train="9Z02")))
    retimed = [{"train": "2", "outcome": "modify", "retime_minutes": "1"}]
    world.act("RFLI", answered, "decide", outcome="accept", trains=retimed, reasons="Closer.", **CRITERIA)
    srts = lacking_an_srt(world, **PROPOSED).children.get()
    world.act("RFLI", srts, "assure", passed=True, consultees=["XR"])
    world.act("XR", srts, "respond", position="agree")
    world.decide(srts, "RFLI")
    awaiting_bids(world, week="2026-12-05", periods=SHORT)
    published = world.act("XR", consulting(world, "XR"), "respond", position="agree")
    world.decide(published, "RFLI", files=slot(8 * 3600 + 1200))
    world.act("XR", published, "confirm", position="accept")
    world.act("RFLI", published, "publish", commentary="One train is later.")

    migration = import_module(f"proposals.migrations.{FILLING}")
    monkeypatch.setattr(migration, "CASES_AT_ONCE", 2)
    monkeypatch.setattr(migration, "REQUESTS_AT_ONCE", 2)
    apps = MigrationLoader(connection).project_state(("proposals", FILLING)).apps
    migration.empty(apps, None)
    assert not (Tovr.objects.exists() or WaivedFinding.objects.exists())
    migration.fill(apps, None)

    check_all()
    assert [row.is_as_requested for row in GrantedTrain.objects.order_by("request", "number")] == [True, False, True]
    assert NewSrts.of(srts).decision.code == "srts_decided"
    assert Waiver.objects.count() == 1
