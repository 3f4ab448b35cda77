from participants.models import Holiday
from tests.payloads import load_timetable, tovr, train


def declare(world, day, networks=("nr", "ccos"), **more):
    data = {"day": day, "name": "A declared holiday", "networks": networks, **more}
    assert world.pages("admin@nr.example").post("/admin/participants/holiday/add/", data).status_code == 302


def test_a_holiday_at_short_notice_moves_open_deadlines_with_an_event_and_a_notice(world):
    case = world.consulting("GW", "HX")
    world.act("HX", case, "respond", position="agree")
    elsewhere = world.propose(network="hal", routes=[])
    world.at("2026-10-08 10:00")
    world.mailed()
    declare(world, "2026-10-12")
    world.sweep()
    assert {world.due(case, "respond", code) for code in ("GW", "HX")} == {"2026-10-20 17:00 BST"}
    assert world.due(case, "decide") == "2026-10-27 17:00 GMT"
    assert world.due(case, "notify") == world.due(elsewhere, "notify") == "2026-10-19 17:00 BST"
    (notice,) = world.mail("GW")
    assert ("Deadline moved" in notice.subject, "Now: Tue 20 Oct 2026, 17:00" in notice.body) == (True, True)
    assert "A declared holiday" in " ".join(world.deadline(case, "respond", "GW").working)
    assert (world.mailed(), world.sweep().cases) == ({"XR", "NR", "GW", "HX"}, 0)


def test_nobody_is_deemed_at_the_old_time_however_late_the_sweep_is(world):
    case = world.consulting("GW")
    world.at("2026-10-19 16:00")
    declare(world, "2026-10-19")
    world.at("2026-10-20 09:00")
    world.act("GW", case, "respond", position="agree")
    assert world.consultee(case, "GW").position == "agree"


def test_a_deadline_that_had_passed_never_moves(world):
    case = world.consulting("GW")
    world.at("2026-10-19 18:00")
    declare(world, "2026-10-12")
    world.sweep()
    assert (world.due(case, "respond"), world.consultee(case, "GW").position) == (
        "2026-10-19 17:00 BST",
        "deemed_agreed",
    )


def test_removing_a_holiday_brings_deadlines_forward_but_never_into_the_past(world):
    declare(world, "2026-10-12")
    early = world.consulting("GW")
    world.at("2026-10-07 10:00")
    late = world.consulting("GW")
    world.at("2026-10-20 09:00")
    world.pages("admin@nr.example").post(
        f"/admin/participants/holiday/{Holiday.objects.get().pk}/delete/", {"post": "yes"}
    )
    world.sweep()
    assert (world.due(early, "respond"), world.due(late, "respond")) == ("2026-10-20 17:00 BST", "2026-10-21 17:00 BST")


def test_a_built_in_holiday_can_be_cancelled(world):
    world.at("2026-12-18 10:00")
    declare(world, "2026-12-28", is_working_day="on")
    assert world.due(world.propose(), "notify") == "2027-01-05 17:00 GMT"


def test_a_holiday_can_make_a_tovr_one_that_is_never_deemed(world):
    load_timetable()
    case = world.open("XR", "tovr", **tovr(train(day="2026-10-07")))
    world.at("2026-10-05 11:00")
    declare(world, "2026-10-06")
    world.sweep("2026-10-07 10:00")
    assert (world.stage(case), world.deadline(case, "answer").state) == ("submitted", "overdue")
