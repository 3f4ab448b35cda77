"""Joint investigations and requests for more time are judged from their models, and `facts` says the same."""

from datetime import date
from importlib import import_module

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from consultations.models import Consultee, JointInvestigation
from consultations.refusals import OutOfTurn
from tests.payloads import psn_amendment, record_psn
from tests.world import WORDING

FILLING = "0003_fill_investigations_and_extensions"


def investigating(world):
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="joint_investigation", reasons="Measure it.")
    return world.act("NR", case, "open_investigation", terms="Time ten trains.", report_by="2026-10-30")


def refused_more_time(world):
    record_psn(world)
    case = world.open("NR", "psn_amendment", **psn_amendment())
    world.act("NR", case, "notify", consultees=["GW", "HX"])
    world.act("GW", case, "respond", position="extension", reasons="Busy.")
    return world.act("NR", case, "refuse_extension", reasons="The work cannot wait.")


def asking_for_time(case):
    return [consultee.organisation_id for consultee in case.consultees.all() if consultee.is_asking_for_time]


def test_an_investigation_is_under_way_until_its_outcome_is_recorded(world):
    case = investigating(world)
    assert JointInvestigation.objects.get(case=case).report_by == date(2026, 10, 30)
    assert case.facts["investigation_by"] == "2026-10-30"

    case = world.act("NR", case, "record_investigation", outcome="The mean was 58 seconds.")
    assert not JointInvestigation.is_under_way(case)
    assert "investigation_by" not in case.facts


def test_a_revision_ends_an_investigation(world):
    case = world.act("XR", investigating(world), "revise", **WORDING, what_changed="The reasons.")
    assert not JointInvestigation.is_under_way(case)
    assert "investigation_by" not in case.facts
    world.notify(case, "GW")
    world.act("GW", case, "respond", position="agree")
    assert world.decide(case).stage == "decided"


def test_a_request_for_time_is_answered_once_and_a_further_one_needs_its_own_answer(world):
    case = refused_more_time(world)
    assert asking_for_time(case) == []
    assert case.facts["extensions_answered"] == [world.consultee(case, "GW").answered_request_id]

    world.act("GW", case, "respond", position="extension", reasons="Busier.")
    assert asking_for_time(case) == ["GW"]
    world.act("NR", case, "grant_extension", until="2026-12-01")
    assert asking_for_time(case) == []


def test_the_migration_fills_both_from_facts(world):
    investigated = investigating(world)
    amendment = refused_more_time(world)
    world.act("HX", amendment, "respond", position="extension", reasons="Us too.")
    JointInvestigation.objects.all().delete()
    Consultee.objects.update(answered_request=None)

    models_at_the_time = MigrationLoader(connection).project_state(("consultations", FILLING)).apps
    import_module(f"consultations.migrations.{FILLING}").fill_from_facts(models_at_the_time, None)

    assert list(JointInvestigation.objects.values_list("case", "report_by")) == [(investigated.pk, date(2026, 10, 30))]
    with pytest.raises(OutOfTurn, match="Record its outcome first"):
        world.decide(investigated, answers={"GW": "Done."})
    assert asking_for_time(amendment) == ["HX"]
