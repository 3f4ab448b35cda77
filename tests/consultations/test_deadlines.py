from functools import partial

import pytest
from django.core import mail

from consultations.engine import changing
from consultations.engine.sweep import sweep
from consultations.mail import outbox
from consultations.models import FigureSetting, Mail
from consultations.record.step import chain_fault
from consultations.refusals import OutOfTurn
from participants.models import Network
from tests.world import at_once, london


def test_a_response_a_second_before_the_deadline_counts(world):
    case = world.consulting("GW")
    world.at("2026-10-19 16:59:59")
    world.act("GW", case, "respond", position="counter_proposal", reasons="No.")
    world.sweep("2026-10-19 17:00:01")
    consultee = world.consultee(case, "GW")
    assert (consultee.position, consultee.may_appeal) == ("counter_proposal", True)
    assert not case.events.filter(code="deemed_agreed").exists()


@pytest.mark.parametrize("time", ["17:00:00", "17:00:01"])
def test_a_response_from_the_deadline_on_is_late_even_if_the_sweep_has_not_run(world, time):
    case = world.consulting("GW")
    world.at(f"2026-10-19 {time}")
    world.act("GW", case, "respond", position="counter_proposal", reasons="No.")
    consultee = world.consultee(case, "GW")
    assert (consultee.position, consultee.may_appeal) == ("deemed_agreed", False)
    assert case.events.get(code="responded").data["late"] is True
    assert case.events.get(code="deemed_agreed").effective_at == london("2026-10-19 17:00")


def test_a_late_change_leaves_the_response_that_was_in_time(world):
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="agree")
    world.at("2026-10-19 17:00:01")
    world.act("GW", case, "respond", position="counter_proposal", reasons="No.")
    assert (world.consultee(case, "GW").position, world.consultee(case, "GW").may_appeal) == ("agree", True)


def test_a_response_in_time_counts_even_if_the_sweep_wins_the_lock(world, monkeypatch):
    case = world.consulting("GW")
    find_case = changing.find_case

    def sweep_first(*arguments):
        world.sweep("2026-10-19 17:00:01")
        return find_case(*arguments)

    world.at("2026-10-19 16:59:59")
    monkeypatch.setattr(changing, "find_case", sweep_first)
    world.act("GW", case, "respond", position="counter_proposal", reasons="No.")
    consultee = world.consultee(case, "GW")
    assert (consultee.position, consultee.may_appeal) == ("counter_proposal", True)
    assert "Correction" in world.mail("GW")[-1].body


def test_two_sweeps_at_once_deem_once_and_mail_once(committed_world):
    world = committed_world
    cases = [world.consulting("GW") for _ in range(8)]
    world.mailed()
    world.at("2026-10-19 17:00")

    def sweep_and_send():
        failed = sweep().failed
        outbox.send_pending()
        return failed

    assert at_once(sweep_and_send, sweep_and_send) == [0, 0]
    assert [(case.events.filter(code="deemed_agreed").count(), world.stage(case)) for case in cases] == [
        (1, "deciding")
    ] * 8
    assert sorted(message.subject[1:14] for message in world.mail("GW")) == [case.reference for case in cases]
    assert [chain_fault(case) for case in cases] == [None] * 8


def test_of_two_decisions_at_once_only_one_stands(committed_world):
    world = committed_world
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="agree")
    results = at_once(*(partial(world.decide, case, outcome=outcome, work=False) for outcome in ("accept", "reject")))
    assert sum(isinstance(result, OutOfTurn) for result in results) == 1
    assert case.events.filter(code="decided").count() == 1


def test_cases_made_at_once_get_their_own_references(committed_world):
    cases = at_once(*[lambda: committed_world.propose(work=False)] * 4)
    assert sorted(str(case) for case in cases) == [f"TPR-2026-000{number}" for number in (1, 2, 3, 4)]


def test_a_very_late_sweep_settles_each_clock_in_order_at_its_own_time(world):
    case = world.consulting("GW")
    world.sweep("2027-03-01 12:00")
    events = case.events.filter(code__in=("deemed_agreed", "responses_closed", "overdue", "reminded"))
    assert [(event.code, event.effective_at) for event in events] == [
        ("deemed_agreed", london("2026-10-19 17:00")),
        ("responses_closed", london("2026-10-19 17:00")),
        ("overdue", london("2026-10-26 17:00")),
    ]
    assert {event.recorded_at for event in events} == {london("2027-03-01 12:00")}
    assert world.sweep().cases == 0


def test_reading_a_case_never_shows_a_deadline_as_open_after_its_time(world):
    case = world.consulting("GW")
    world.at("2026-10-19 17:00")
    assert world.api("GW").get(f"/api/v1/cases/{case}/").json()["consultees"][0]["position"] == "deemed_agreed"


def test_reminders_go_at_three_days_and_one_day_to_whoever_is_still_awaited(world):
    case = world.consulting("GW", "HX")
    world.act("HX", case, "respond", position="agree")
    world.api("GW").get(f"/api/v1/cases/{case}/")  # or else the manager is told too
    world.mailed()
    for at, left in [
        ("13 16:00", None),
        ("14 09:00", "3 working days"),
        ("15 09:00", None),
        ("16 09:00", "1 working day"),
        ("19 09:00", None),
    ]:
        world.sweep(f"2026-10-{at}")
        assert [message.subject for message in mail.outbox] == [
            f"[{case}] Reminder, {left} left: Dwell at Slough"
        ] * bool(left)
        assert world.mailed() == ({"GW"} if left else set())


def test_after_an_outage_one_reminder_gives_the_true_time_left(world):
    world.consulting("GW")
    world.mailed()
    world.sweep("2026-10-19 08:00")
    world.sweep("2026-10-19 10:00")
    assert [message.subject[16:35] for message in world.mail("GW")] == ["Reminder, due today"]


def test_only_those_with_a_grievance_are_reminded_to_appeal(world):
    case = world.consulting("GW", "HX")
    world.act("GW", case, "respond", position="counter_proposal", reasons="No.")
    world.act("HX", case, "respond", position="agree")
    world.decide(case, answers={"GW": "Yes."})
    world.mailed()
    world.sweep("2026-10-07 09:00")
    assert world.mailed() == {"GW"}


def test_a_missed_manager_deadline_is_escalated_once_and_decides_nothing(world):
    Network.objects.update(escalation_address="head@planning.example")
    case = world.propose()
    world.mailed()
    world.sweep("2026-10-19 17:00")
    assert "Overdue" in world.mail("NR")[0].subject
    assert world.mailed() == {"NR", "PLANNING"}
    world.sweep("2026-11-30 09:00")
    assert (world.mailed(), world.stage(case)) == ({"NR"}, "submitted")
    assert [case.events.filter(code=code).count() for code in ("escalated", "chased")] == [1, 1]
    assert "Overdue" in world.pages("XR").get(case.get_absolute_url()).text
    assert world.deadline(world.notify(case), "notify").state == "met_late"


def test_deeming_is_withheld_if_the_notice_never_left_and_the_case_was_never_opened(world):
    case = world.consulting("GW", "HX", work=False)
    world.pages("HX").get(case.get_absolute_url())
    world.at("2026-10-19 17:30")
    world.work()  # the mail server is back, too late
    world.sweep()
    assert [(consultee.position, consultee.may_appeal) for consultee in case.consultees.all()] == [
        ("awaited", True),
        ("deemed_agreed", False),
    ]
    assert "Great Western Railway loses nothing by its silence" in world.mail("NR")[-1].body
    world.act("NR", case, "add_consultees", consultees=["GW"])
    assert world.due(case, "respond", "GW") == "2026-11-03 17:00 GMT"


def test_an_organisation_that_never_had_its_notice_cannot_be_late(world):
    case = world.consulting("GW", work=False)
    world.at("2026-10-21 10:00")
    world.act("GW", case, "respond", position="counter_proposal", reasons="We have only now heard.")
    assert world.consultee(case, "GW").position == "counter_proposal"


@pytest.mark.parametrize(("counts", "position"), [(False, "awaited"), (True, "deemed_agreed")])
def test_mail_kept_in_the_app_is_notice_only_where_the_network_says_so(world, settings, counts, position):
    settings.EMAIL_HOST = ""
    Network.objects.update(kept_mail_is_notice=counts)
    case = world.consulting("GW")
    assert set(Mail.objects.values_list("state", flat=True)) == {"kept"}
    world.sweep("2026-10-20 09:00")
    assert world.consultee(case, "GW").position == position


def test_a_deadline_explains_itself(world):
    world.at("2026-12-18 17:00")
    working = " ".join(world.deadline(world.propose(), "notify").working)
    for words in (
        "Fri 18 Dec 2026, 17:00",
        "Day 0 is Mon 21 Dec 2026",
        "Day 10 is Thu 7 Jan 2027",
        "Christmas Day",
        "Assumed",
    ):
        assert words in working


def test_a_networks_own_period_applies_to_clocks_that_start_afterwards(world):
    before = world.propose()
    FigureSetting.objects.create(network_id="nr", figure="change_notify", value=3)
    assert world.due(world.propose(), "notify") == "2026-10-08 17:00 BST"
    assert world.due(before, "notify") == "2026-10-19 17:00 BST"


def test_one_bad_case_does_not_stop_the_sweep(world):
    bad = world.consulting("GW")
    good = world.consulting("GW")
    bad.deadlines.filter(name="respond").update(name="unknown")
    world.at("2026-10-20 09:00")
    result = sweep()
    assert (result.cases, result.failed, world.stage(good)) == (1, 1, "deciding")
