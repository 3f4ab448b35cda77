"""Silence is judged on the railway as it stood at the deadline. A request of Mon 5 Oct is due on Mon 12 Oct."""

from datetime import date

import pytest

from consultations import jobs
from consultations.engine.sweep import Swept, sweep
from consultations.models import Heartbeat
from planning.formats.csv_export import write_schedules
from proposals.validation import schedules
from rulebook import timetables
from tests.accounts.test_figures import save as save_figures
from tests.payloads import load_timetable, tovr, train
from tests.world import london, upload
from tpr_workflow.demo.timetable import working_timetable

DAY = date(2026, 11, 16)
AFTER = "2026-10-13 09:00"


@pytest.fixture
def world(world):
    load_timetable()
    return world


@pytest.fixture
def checks(monkeypatch):
    """The headcodes of each check that is made, once a test has cleared the list."""
    made = []
    check_schedules = schedules.check_schedules

    def watched(trains, *arguments, **options):
        made.append([schedule.train for schedule in trains])
        return check_schedules(trains, *arguments, **options)

    monkeypatch.setattr(schedules, "check_schedules", watched)
    return made


def request(world, departs="09:00", headcode="9Z01", who="XR"):
    return world.open(who, "tovr", **tovr(train(departs, train=headcode)))


def read(world, case, part=""):
    return world.api("RFLI").get(f"/api/v1/cases/{case}/{part}").json()


def accept(world, case):
    return world.api("RFLI").post(f"/api/v1/cases/{case}/actions/decide/", {"outcome": "accept"})


def extra_trains():
    return sorted(slot.train for slot in timetables.slots_around(DAY, DAY) if slot.train.startswith("9Z"))


def import_timetable(world, every):
    sheet = upload("timetable.csv", write_schedules(working_timetable(date(2026, 9, 1), date(2027, 12, 1))[::every]))
    sent = world.api("RFLI").post("/api/v1/imports/", {"network": "ccos", "file": sheet}, format="multipart")
    world.work()
    assert world.api("RFLI").get(f"/api/v1/imports/{sent.json()['id']}/").json()["state"] == "done"


def test_an_import_after_the_deadline_does_not_take_the_path(world):
    case = request(world)
    world.at(AFTER)
    import_timetable(world, every=6)  # which has a train at 09:00
    world.sweep()
    assert read(world, case)["outcome"] == "deemed_accepted"


@pytest.mark.slow
def test_an_import_after_the_deadline_does_not_free_the_path(world):
    load_timetable(every=6)
    case = request(world)
    world.at(AFTER)
    import_timetable(world, every=12)
    world.sweep()
    assert (read(world, case)["stage"], world.deadline(case, "answer").state) == ("submitted", "overdue")


def test_a_change_that_only_takes_the_lock_waits_too(world):
    case = request(world)
    world.at(AFTER)
    timetables.lock()
    assert world.stage(case) == "closed"


def test_a_decision_after_the_deadline_cannot_take_the_path(world):
    first = request(world)
    world.at("2026-10-09 09:00")
    second = request(world, headcode="9Z02", who="GW")
    world.at(AFTER)
    assert accept(world, second).status_code == 409
    assert (world.stage(first), extra_trains()) == ("closed", ["9Z01"])


def test_reading_the_later_request_does_not_let_it_overtake(world):
    first = request(world)
    world.at("2026-10-06 09:00")
    second = request(world, headcode="9Z02", who="GW")
    world.at("2026-10-20 09:00")
    read(world, second)
    world.sweep()
    assert [world.stage(case) for case in (first, second)] == ["closed", "submitted"]


@pytest.mark.slow
def test_of_two_that_are_due_together_the_first_received_wins_although_it_was_recorded_second(world):
    online = request(world)
    emailed = tovr(train(train="9Z02"))
    earlier = world.open("RFLI", "tovr", receipt=world.receipt("GW", "2026-10-05 09:00", "email"), **emailed)
    assert world.due(online, "answer") == world.due(earlier, "answer")
    assert world.sweep(AFTER) == Swept(cases=2)
    assert extra_trains() == ["9Z02"]


def test_a_setting_changed_after_a_deadline_does_not_reach_back(world):
    consulted = world.consulting("GW")
    world.at("2026-10-20 09:00")
    assert save_figures(world, close_of_business="16:00").status_code == 302
    assert (world.stage(consulted), Heartbeat.objects.count()) == ("deciding", 0)


@pytest.mark.slow
def test_the_site_administrators_pages_wait_too(world):
    case = request(world)
    world.at(AFTER)
    figure = {"network": "ccos", "figure": "tovr_near", "value": 9}
    assert world.pages("admin@nr.example").post("/admin/consultations/figuresetting/add/", figure).status_code == 302
    assert world.stage(case) == "closed"


@pytest.mark.slow
def test_a_change_to_the_calendar_moves_a_request_in_the_order(world):
    case = request(world)
    world.at("2026-10-12 12:00")
    assert save_figures(world, network="ccos", close_of_business="15:00").status_code == 302
    world.at("2026-10-12 16:00")
    load_timetable(every=6)
    assert (world.stage(case), case.decided_at) == ("closed", london("2026-10-12 15:00"))


@pytest.mark.parametrize("first", ["validator", "sweep"])
@pytest.mark.slow
def test_it_does_not_matter_whether_a_late_validator_or_the_sweep_comes_first(world, first):
    case = world.open("XR", "tovr", work=False, **tovr(train()))
    world.at(AFTER)
    if first == "validator":
        world.work()
    world.sweep()
    assert (world.stage(case), world.deadline(case, "answer").state) == ("submitted", "overdue")


def test_a_run_that_is_still_current_is_enough_for_a_read(world, checks):
    case = request(world)
    checks.clear()
    world.at(AFTER)
    assert (read(world, case)["outcome"], checks) == ("deemed_accepted", [])


def test_a_read_that_would_need_a_check_makes_none_and_wakes_the_sweep(world, checks, monkeypatch):
    case = request(world)
    load_timetable()
    checks.clear()
    woken = []
    monkeypatch.setattr(jobs, "wake", woken.append)
    assert "have changed since it was checked" in read(world, case, "validation/")["deeming"]["reasons"][0]
    assert "Checking whether silence would accept" in world.pages("XR").get(case.get_absolute_url()).text

    world.at(AFTER)
    assert (read(world, case)["stage"], read(world, case)["is_being_worked_out"]) == ("submitted", True)
    assert "being worked out" in read(world, case, "validation/")["deeming"]["reasons"][0]
    assert "being worked out" in world.pages("XR").get(case.get_absolute_url()).text
    assert world.pages("RFLI").get("/").status_code == 200
    assert (checks, jobs.SWEEP in woken, case.events.filter(code="reminded").count()) == ([], True, 0)

    assert sweep() == Swept(cases=1)
    assert (read(world, case)["outcome"], checks) == ("deemed_accepted", [["9Z01"]])


@pytest.mark.slow
def test_a_check_that_crashes_at_the_deadline_is_never_a_pass(world, monkeypatch):
    case = request(world)
    load_timetable()
    monkeypatch.setattr(schedules, "check_schedules", lambda *arguments, **options: 1 / 0)
    world.sweep(AFTER)
    assert "had not checked it when they stopped" in case.events.get(code="overdue").data["why"]
    assert extra_trains() == []
