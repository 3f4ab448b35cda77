"""A case that cannot be settled is set apart and reported, and takes nothing else down."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import DataError, OperationalError

from consultations.engine import changing
from consultations.engine.sweep import Swept, sweep
from consultations.models.set_apart import SetApart
from consultations.procedure import PROCEDURES
from consultations.record.step import chain_fault
from foundation import current_time
from tests.consultations.over_the_api import deadline_of, done, send, shown
from tests.payloads import load_timetable
from tests.proposals.test_judging import AFTER, extra_trains, request
from tests.world import london


class Fault:
    """Makes a clock's expiry fail on the cases in `cases`, after it has done its work."""

    def __init__(self, monkeypatch, kind, name):
        self.cases = []
        self.error = DataError("value too long: the secret is hunter2")
        self.tries = 0
        procedure = PROCEDURES[kind]
        self.on_expiry = procedure.clock(name).on_expiry
        clocks = [replace(clock, on_expiry=self.expire) if clock.name == name else clock for clock in procedure.clocks]
        monkeypatch.setitem(PROCEDURES, kind, replace(procedure, clocks=tuple(clocks)))

    def expire(self, step, deadline):
        state = self.on_expiry(step, deadline)
        if step.case in self.cases:
            self.tries += 1
            raise self.error
        return state


@pytest.fixture
def fault(monkeypatch):
    return Fault(monkeypatch, "tpr_change", "respond")


@pytest.fixture
def bad(world, fault):
    """GW's silence on Mon 19 Oct cannot be settled, and it is the next morning."""
    case = world.consulting("GW")
    fault.cases.append(case)
    world.at("2026-10-20 09:00")
    return case


def alarms(world):
    return world.pages("NR").get("/health/").json()["alarms"]


def told_that_it_is_set_apart(world, who):
    return [message for message in world.mail(who) if "Set apart" in message.subject]


@pytest.mark.parametrize("who", ["NR", "GW"])
def test_every_page_and_list_goes_on_even_before_a_sweep_has_met_the_fault(world, bad, who):
    pages = world.pages(who)
    api = world.api(who)
    for path in ("/", "/cases/", "/calendar/", bad.get_absolute_url()):
        assert pages.get(path).status_code == 200, path
    for path in ("deadlines/", "cases/", f"cases/{bad}/", f"cases/{bad}/events/"):
        assert api.get(f"/api/v1/{path}").status_code == 200, path
    assert shown(world, who, bad)["set_apart_since"].startswith("2026-10-20T09:00")
    page = pages.get(bad.get_absolute_url()).text
    assert "This case is set apart" in page
    assert ("DataError" in page) == (who == "NR")


def test_it_is_reported_once_to_the_manager_and_in_health_with_no_word_of_the_exception(world, bad, caplog):
    for _ in range(3):
        assert sweep() == Swept(cases=0, failed=1)
        world.traveller.shift(timedelta(minutes=10))
    world.work()
    (message,) = told_that_it_is_set_apart(world, "NR")
    assert "The fault: DataError" in message.body and not told_that_it_is_set_apart(world, "GW")
    assert "case_set_apart" in alarms(world)
    assert "A case could not be settled" in world.pages("NR").get("/").text
    assert "hunter2" not in message.body + caplog.text + SetApart.objects.get().reason
    assert bad.events.filter(code="set_apart").count() == 1


def test_it_is_tried_again_at_growing_intervals(world, bad, fault):
    sweep()
    first_tries = fault.tries
    for _ in range(16):
        world.traveller.shift(timedelta(seconds=10))
        sweep()
    assert fault.tries - first_tries == 5  # after 10, 20, 40, 80 and 160 seconds
    world.traveller.shift(timedelta(days=1))
    sweep()
    assert SetApart.objects.get().retry_at == current_time.now() + timedelta(minutes=5)


def test_once_mended_it_is_dated_by_its_deadline_and_the_alarm_ends(world, bad, fault):
    sweep()
    fault.cases.clear()
    world.sweep("2026-10-22 09:00")
    assert bad.events.get(code="deemed_agreed").effective_at == london("2026-10-19 17:00")
    assert (world.stage(bad), chain_fault(bad), SetApart.objects.count()) == ("deciding", None, 0)
    assert "case_set_apart" not in alarms(world)


def test_an_operator_gets_back_the_days_on_which_it_could_not_respond(world, fault):
    case = world.consulting("GW")
    world.at("2026-10-07 10:00")
    done(world, "NR", case, "add_consultees", consultees=["HX"])
    assert deadline_of(world, "HX", case, "respond", "HX") == ("open", "2026-10-21T17:00")
    fault.cases.append(case)
    world.at("2026-10-20 09:00")

    refused = send(world, "HX", case, "respond", position="agree")
    assert refused.status_code == 503 and "this was not recorded" in refused.json()["detail"]
    done(world, "HX", case, "comment", text="We mean to agree.", visibility="shared")

    fault.cases.clear()
    world.sweep("2026-10-23 09:00")
    assert deadline_of(world, "HX", case, "respond", "HX") == ("open", "2026-10-26T17:00")
    assert "Mon 26 Oct" in world.mail("HX")[-1].body
    done(world, "HX", case, "respond", position="agree")
    assert world.consultee(case, "GW").position == "deemed_agreed"


def test_its_proposer_can_still_withdraw_it_which_ends_the_alarm(world, bad):
    sweep()
    assert shown(world, "XR", bad)["actions"] == ["withdraw"]
    assert done(world, "XR", bad, "withdraw", reasons="We will start again.")["stage"] == "withdrawn"
    assert not SetApart.objects.exists()


def test_later_requests_have_their_turns_and_the_stuck_one_is_granted_when_mended(world, monkeypatch):
    load_timetable()
    fault = Fault(monkeypatch, "tovr", "answer")
    stuck = request(world)
    request(world, departs="11:00", headcode="9Z02")
    fault.cases.append(stuck)
    world.at(AFTER)
    assert (sweep(), extra_trains()) == (Swept(cases=1, failed=1), ["9Z02"])
    assert world.api("RFLI").get("/api/v1/deadlines/").status_code == 200
    # The manager cannot use the fault to refuse what silence has accepted.
    assert send(world, "RFLI", stuck, "decide", outcome="reject", reasons="No.").status_code == 503

    fault.cases.clear()
    world.sweep("2026-10-14 09:00")
    assert (world.stage(stuck), stuck.decided_at) == ("closed", london("2026-10-12 17:00"))
    assert (sorted(extra_trains()), SetApart.objects.count()) == (["9Z01", "9Z02"], 0)


def test_a_reminder_that_fails_is_reported_and_blocks_nobody(world, monkeypatch):
    case = world.consulting("GW", "HX")
    world.at("2026-10-16 12:00")
    with monkeypatch.context() as patch:
        patch.setattr(changing, "send_reminders", lambda step, running: 1 / 0)
        assert sweep().failed == 1
        done(world, "GW", case, "respond", position="agree")
        assert SetApart.objects.get().reason == "ZeroDivisionError"
    world.sweep("2026-10-16 12:10")
    assert case.events.filter(code="reminded", about="HX").exists() and not SetApart.objects.exists()


def test_a_busy_database_sets_nothing_apart(world, bad, fault):
    fault.error = OperationalError("database is locked")
    assert (sweep().failed, SetApart.objects.count()) == (1, 0)
