"""A withdrawal or a revision counts from when it arrived. A TOVR of Mon 5 Oct is due on Mon 12 Oct at 17:00."""

import pytest

from consultations.record.step import chain_fault
from rulebook import timetables
from rulebook.models import Edition
from tests.payloads import CRITERIA, load_timetable, study, tovr, train
from tests.proposals.test_capacity_study import QUOTE
from tests.proposals.test_judging import AFTER, DAY, accept, extra_trains, read, request
from tests.world import WORDING

IN_TIME = "2026-10-12T09:00"
either_way = pytest.mark.parametrize("is_swept", [True, False], ids=["swept", "not swept"])


@pytest.fixture
def world(world):
    load_timetable()
    return world


def record(world, case, action, at, **data):
    receipt = {"on_behalf_of": case.proposer_id, "received_at": at, "received_by": "email"}
    sent = world.api(case.network.manager_id).post(f"/api/v1/cases/{case}/actions/{action}/", receipt | data)
    world.work()
    case.refresh_from_db()
    assert chain_fault(case) is None
    return sent


def go_to(world, at, is_swept):
    world.at(at)
    if is_swept:
        world.sweep()


@either_way
def test_a_withdrawal_emailed_before_the_deeming_undoes_it(world, is_swept):
    case = request(world)
    rival = request(world, headcode="9Z02", who="GW")
    go_to(world, AFTER, is_swept)
    assert record(world, case, "withdraw", IN_TIME).status_code == 200
    assert (case.stage, case.outcome, case.decided_at, extra_trains()) == ("withdrawn", "", None, [])
    assert (world.stage(rival), world.deadline(rival, "answer").state) == ("submitted", "overdue")
    assert any("No longer stands: Deemed accepted" in message.body for message in world.mail("XR"))
    shown = world.pages("XR").get(case.get_absolute_url()).context["decision"]
    assert [entry.headline for _, entry in shown] == ["Correction: the outcome is undone"]


def test_one_that_arrived_at_the_deadline_is_refused_and_changes_nothing(world):
    case = request(world)
    world.at(AFTER)
    refused = record(world, case, "withdraw", "2026-10-12T17:00")
    assert (refused.status_code, case.outcome, extra_trains()) == (409, "deemed_accepted", ["9Z01"])
    assert "unless it arrived before Mon 12 Oct 2026, 17:00" in refused.text
    assert world.api("XR").post(f"/api/v1/cases/{case}/actions/withdraw/", {}).status_code == 409


@pytest.mark.slow
def test_undoing_leaves_what_a_later_case_granted_and_tells_the_manager(world):
    case = request(world)
    world.sweep(AFTER)
    (slot,) = (slot for slot in timetables.slots_around(DAY, DAY) if slot.train == "9Z01")
    later = world.open("XR", "tovr", **tovr(train("11:00", uid=slot.uid)))
    assert accept(world, later).status_code == 200
    assert record(world, case, "withdraw", IN_TIME).status_code == 200
    assert (case.stage, extra_trains()) == ("withdrawn", ["9Z01"])
    assert any(later.reference in message.body and "Clash" in message.body for message in world.mail("RFLI"))


@either_way
@pytest.mark.slow
def test_a_revision_emailed_before_the_deeming_undoes_it_and_has_its_own_deadline(world, is_swept):
    case = request(world)
    go_to(world, AFTER, is_swept)
    revised = record(world, case, "revise", IN_TIME, what_changed="Later.", trains=[train("11:00", train="9Z02")])
    assert (revised.status_code, case.stage, case.version, extra_trains()) == (200, "submitted", 2, [])
    assert world.due(case, "answer") == "2026-10-19 17:00 BST"
    world.sweep("2026-10-19 17:00")
    assert (read(world, case)["outcome"], extra_trains()) == ("deemed_accepted", ["9Z02"])


@pytest.mark.slow
def test_a_revision_with_a_fault_undoes_nothing(world):
    case = request(world)
    world.sweep(AFTER)
    refused = record(world, case, "revise", IN_TIME, what_changed="Later.", trains=[train(origin="Nowhere")])
    assert (refused.status_code, case.outcome, extra_trains()) == (400, "deemed_accepted", ["9Z01"])


@pytest.mark.parametrize("then", ["open", "accepted", "withdrawn"])
@pytest.mark.slow
def test_an_older_emailed_revision_is_kept_as_superseded(world, then):
    case = request(world)
    world.at("2026-10-07 09:00")
    world.act("XR", case, "revise", what_changed="Newer.", **tovr(train("11:00", train="9Z02")))
    if then == "accepted":
        accept(world, case)
    if then == "withdrawn":
        world.act("XR", case, "withdraw")
    before = (read(world, case), extra_trains())
    older = record(world, case, "revise", "2026-10-06T09:00", what_changed="Older.", trains=[train(train="9Z03")])
    assert older.status_code == 200
    for name in ("stage", "outcome", "version", "content", "deadlines"):
        assert older.json()[name] == before[0][name]
    assert extra_trains() == before[1]
    assert "Superseded revision" in world.mail("XR")[-1].subject
    assert "9Z03" in world.mail("XR")[-1].body


def test_an_older_revision_does_not_set_responses_aside(world):
    case = world.propose()
    world.at("2026-10-07 09:00")
    world.act("XR", case, "revise", what_changed="Newer.", **WORDING | {"statement": "Plan 2 minutes."})
    world.act("GW", world.notify(case, "GW"), "respond", position="agree")
    world.mailed()
    record(world, case, "revise", "2026-10-06T09:00", what_changed="Older.", statement="Plan 3 minutes.")
    assert (case.stage, case.content["statement"]) == ("consulting", "Plan 2 minutes.")
    assert (world.consultee(case, "GW").position, world.mailed()) == ("agree", {"XR", "NR"})


@pytest.mark.slow
def test_a_withdrawal_emailed_before_a_decision_takes_it_out_of_the_rules(world):
    case = world.consulting("GW")
    world.sweep("2026-10-20 09:00")
    world.decide(case)
    world.sweep("2026-11-10 09:00")
    assert Edition.objects.filter(case=case.reference, withdrawn="").exists()
    assert record(world, case, "withdraw", "2026-10-21T09:00").status_code == 409
    assert record(world, case, "withdraw", "2026-10-19T09:00").status_code == 200
    assert (case.stage, Edition.objects.filter(case=case.reference, withdrawn="").exists()) == ("withdrawn", False)


@pytest.mark.slow
def test_a_revision_emailed_before_a_rejection_ends_the_time_to_appeal_against_that(world):
    case = request(world)
    world.at("2026-10-07 09:00")
    world.act("RFLI", case, "decide", outcome="reject", reasons="Full.", **CRITERIA)
    record(world, case, "revise", "2026-10-06T09:00", what_changed="Later.", trains=[train("11:00")])
    assert (case.stage, [deadline.name for deadline in case.current_deadlines()]) == ("submitted", ["answer"])
    assert (accept(world, case).status_code, extra_trains()) == (200, ["9Z01"])


@either_way
@pytest.mark.slow
def test_a_withdrawal_emailed_before_a_quote_lapsed_is_accepted(world, is_swept):
    case = world.act("NR", world.open("GW", "capacity_study", **study()), "quote", **QUOTE)
    go_to(world, "2026-10-20 09:00", is_swept)
    assert record(world, case, "withdraw", "2026-10-08T09:00").status_code == 200
    assert (case.stage, case.outcome) == ("withdrawn", "")


@either_way
@pytest.mark.parametrize(("action", "stage"), [("withdraw", "withdrawn"), ("revise", "submitted")])
@pytest.mark.slow
def test_post_that_came_before_a_request_lapsed_for_want_of_srts_counts(world, is_swept, action, stage):
    case = world.open("XR", "tovr", **tovr(train(timing_load="387")))
    go_to(world, "2026-10-28 09:00", is_swept)
    revision = {"what_changed": "Other stock.", "trains": [train()]} if action == "revise" else {}
    assert record(world, case, action, "2026-10-26T09:00", **revision).status_code == 200
    assert (case.stage, case.outcome, case.children.get().stage) == (stage, "", "withdrawn")
    assert case.events.get(code="outcome_overtaken").data["outcome"] == "lapsed"


@pytest.mark.slow
def test_a_case_is_not_withdrawn_twice(world):
    case = request(world)
    world.at("2026-10-07 09:00")
    world.act("XR", case, "withdraw")
    assert record(world, case, "withdraw", "2026-10-06T09:00").status_code == 409
