"""One sweep runs with the clock a year ahead, on Mon 5 Oct 2026."""

import pytest
from django.core import mail
from django.db.models import Max

from consultations.corrections import outages
from consultations.engine.sweep import sweep
from consultations.models import Deadline, Heartbeat, Mail, Outage
from consultations.models.deadline import Chaser
from consultations.record.step import chain_fault
from tests.consultations.over_the_api import deadline_of, done, send
from tests.corrections.steps import WHY, a_tovr, listed, position, set_aside
from tests.proposals import crossing
from tests.proposals.test_capacity_study import quoted
from tests.proposals.test_choosing_srts import paused
from tests.proposals.test_outcomes import decided_change
from tests.proposals.test_revised_bids import REQUIRE, answered
from tests.world import WORDING, london
from tpr_workflow.operations import status

NOW = "2026-10-05 11:00"
AHEAD = "2027-10-05 10:30"


@pytest.fixture(autouse=True)
def redis(monkeypatch):
    monkeypatch.setattr(status, "_queue_depths", dict)


def sweep_a_year_ahead(world, *, sends_mail=True, back_to=NOW):
    outages.beat()
    world.at(AHEAD)
    outages.beat()
    assert sweep().failed == 0
    outages.note_all()
    if sends_mail:
        world.work()
    world.at(back_to)


def as_it_stands(case):
    case.refresh_from_db()
    deadlines = case.deadlines.filter(is_current=True).values_list("name", "about", "state", "due_at", "remind_at")
    consultees = case.consultees.values_list("organisation", "position", "may_appeal")
    chased = Chaser.objects.filter(case=case).values_list("due_at")
    return case.stage, case.outcome, case.decided_at, set(deadlines), list(consultees), list(chased)


def test_the_alarm_is_raised_until_every_case_is_put_back(world, client):
    case = world.consulting()
    draft = world.open("GW", "tpr_change", draft=True, **WORDING)
    before = [as_it_stands(case), as_it_stands(draft)]
    sweep_a_year_ahead(world, sends_mail=False)
    health = client.get("/health/")
    assert (health.status_code, health.json()["alarms"]) == (503, ["record_in_the_future"])
    assert "The record lies in the future" in world.pages("GW").get("/").text
    assert [(row["id"], row["cause"]) for row in listed(world)] == [(case.reference, "wrong_clock")]
    assert send(world, "NR", case, "set_aside_deeming", reasons=WHY).status_code == 409
    assert world.api("NR").post("/api/v1/corrections/let-stand/", {"all": True}).status_code == 400

    world.mailed()
    set_aside(world)
    assert [as_it_stands(case), as_it_stands(draft)] == before
    assert all("Correction" in message.subject for message in mail.outbox)
    assert world.mailed() == {"GW", "HX", "XR", "NR"}
    assert (client.get("/health/").status_code, listed(world), Outage.objects.count()) == (200, [], 0)
    assert Heartbeat.objects.aggregate(at=Max("at"))["at"] == london(NOW)
    assert not Mail.objects.filter(state__in=("pending", "held")).exists()
    assert not Deadline.objects.filter(was_missed=True).exists()
    assert chain_fault(case) is None

    done(world, "GW", case, "respond", position="agree")
    world.sweep("2026-10-16 09:00")
    assert "Reminder" in world.mail("HX")[-1].subject
    world.sweep("2026-10-19 17:00")
    assert [position(world, "NR", case, code)[0] for code in ("GW", "HX")] == ["agree", "deemed_agreed"]


WAYS = {
    "a decision that can be appealed": lambda world: [decided_change(world)],
    "a TOVR that waits for SRTs": paused,
    "a quote": lambda world: [quoted(world)],
    "a bid": lambda world: [world.act("RFLI", answered(world), "require_bids", **REQUIRE)],
    "a decided variation": lambda world: [world.decide(answered(world), "RFLI")],
}


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_each_case_is_as_it_was(world, way):
    cases = WAYS[way](world)
    before = [as_it_stands(case) for case in cases]
    sweep_a_year_ahead(world)
    assert [as_it_stands(case) for case in cases] != before
    assert {result["done"] for result in set_aside(world, cases[0].network.manager_id)} == {True}
    world.sweep()
    assert ([as_it_stands(case) for case in cases], crossing.running(), status.read().problems) == (before, [], [])


@pytest.mark.slow
def test_a_tovr_that_was_put_back_is_deemed_when_its_time_truly_ends(world):
    case = a_tovr(world)
    sweep_a_year_ahead(world)
    done(world, "RFLI", case, "put_back", reasons=WHY)
    assert crossing.running() == []
    world.sweep("2026-10-12 17:00")
    assert (world.stage(case), crossing.running()) == ("closed", [("9Z01", "09:06")])


@pytest.mark.slow
def test_a_deadline_that_has_truly_passed_since_gets_more_time(world):
    case = world.consulting()
    sweep_a_year_ahead(world, back_to="2026-10-20 10:00")
    set_aside(world)
    assert deadline_of(world, "GW", case, "respond", "GW") == ("open", "2026-10-27T17:00")
    assert world.stage(case) == "consulting"


@pytest.mark.slow
def test_what_people_did_while_the_clock_was_ahead_stands_and_counts_from_now(world):
    responded = world.consulting()
    world.sweep(AHEAD)
    done(world, "GW", responded, "respond", position="counter_proposal", reasons="Too long.")
    opened = world.consulting("GW")
    world.at(NOW)
    set_aside(world)
    assert position(world, "NR", responded, "GW") == ("counter_proposal", True)
    assert deadline_of(world, "NR", responded, "respond", "GW")[0] == "met"
    assert deadline_of(world, "GW", opened, "respond", "GW") == ("open", "2026-10-19T17:00")
    assert deadline_of(world, "NR", opened, "responses_close") == ("open", "2026-10-19T17:00")
    for case in (opened, responded):
        done(world, "GW", case, "respond", position="agree")
        assert position(world, "NR", case, "GW") == ("agree", True)
