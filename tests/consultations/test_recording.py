"""What came by email or post is judged by its true time of receipt."""

import pytest

from consultations.record.step import chain_fault
from consultations.refusals import OutOfRole, OutOfTurn
from tests.world import WORDING, london

OBJECTION = {"position": "counter_proposal", "reasons": "No."}


def test_a_letter_that_came_in_time_corrects_a_deemed_agreement_and_erases_nothing(world):
    case = world.consulting("GW")
    world.sweep("2026-10-21 09:00")
    world.mailed()
    case = world.act("NR", case, "respond", receipt=world.receipt("GW", "2026-10-19 16:59"), **OBJECTION)
    consultee = world.consultee(case, "GW")
    event = case.events.get(code="responded")
    assert (consultee.position, consultee.may_appeal, chain_fault(case)) == ("counter_proposal", True, None)
    assert (event.actor_email, event.organisation_id, event.effective_at) == (
        "planner@nr.example",
        "GW",
        london("2026-10-19 16:59"),
    )
    assert case.events.filter(code__in=("deemed_agreed", "deeming_corrected")).count() == 2
    assert "By post, on Mon 19 Oct 2026, 16:59" in world.mail("GW")[0].body


def test_one_found_after_the_case_closed_gives_a_full_time_to_appeal(world):
    case = world.consulting("GW")
    world.sweep("2026-10-20 09:00")
    world.decide(case)
    world.sweep("2026-11-10 09:00")
    case = world.act("NR", case, "respond", receipt=world.receipt("GW", "2026-10-16 09:00"), **OBJECTION)
    assert (case.stage, world.due(case, "appeal", "GW")) == ("decided", "2026-11-17 17:00 GMT")
    with pytest.raises(OutOfTurn, match="ended on Tue 27 Oct"):
        world.act("XR", case, "appeal", grounds="Me too.")
    world.sweep("2026-11-17 17:00")
    assert world.stage(case) == "closed"


def test_a_letter_that_came_late_is_late(world):
    case = world.consulting("GW")
    world.at("2026-10-21 09:00")
    world.act("NR", case, "respond", receipt=world.receipt("GW", "2026-10-19 17:00"), **OBJECTION)
    assert world.consultee(case, "GW").position == "deemed_agreed"


def test_an_earlier_letter_does_not_replace_a_later_response(world):
    case = world.consulting("GW")
    world.at("2026-10-09 09:00")
    world.act("GW", case, "respond", position="agree")
    world.act("NR", case, "respond", receipt=world.receipt("GW", "2026-10-07 09:00"), **OBJECTION)
    assert world.consultee(case, "GW").position == "agree"


def test_an_appeal_that_came_in_time_reopens_a_closed_case(world):
    case = world.consulting("GW")
    world.decide(world.act("GW", case, "respond", position="agree"))
    world.sweep("2026-10-14 09:00")
    with pytest.raises(OutOfTurn):
        world.act("NR", case, "appeal", receipt=world.receipt("GW", "2026-10-12 17:00"), grounds="No.")
    assert (
        world.act("NR", case, "appeal", receipt=world.receipt("GW", "2026-10-12 16:00"), grounds="No.").stage
        == "appealed"
    )


def test_a_recorded_proposal_runs_from_its_true_receipt_even_if_that_is_overdue(world):
    receipt = {"on_behalf_of": "GW", "received_at": "2026-09-14T09:00", "received_by": "email"}
    case = world.api("NR").post("/api/v1/cases/", {"kind": "tpr_change", **WORDING, **receipt}).json()
    assert (case["proposer"], case["deadlines"][0]["due_at"], case["deadlines"][0]["state"]) == (
        "GW",
        "2026-09-28T17:00:00+01:00",
        "overdue",
    )


def test_only_the_manager_records_and_only_for_a_party_at_a_possible_time(world):
    case = world.consulting("GW", "HX")
    for who, code in (("HX", "GW"), ("NR", "FL"), ("NR", "XR")):
        with pytest.raises(OutOfRole):
            world.act(who, case, "respond", receipt=world.receipt(code, "2026-10-05 10:00"), position="agree")
    with pytest.raises(OutOfTurn):
        world.act("NR", case, "respond", receipt=world.receipt("GW", "2026-10-05 09:59"), position="agree")
    form = {"on_behalf_of": "GW", "received_at": "2026-10-05T10:01", "received_by": "post", "position": "agree"}
    url = f"/cases/{case}/actions/respond/?record"
    assert "That is in the future." in world.pages("NR").post(url, form).text
    world.at("2026-10-05 11:00")
    assert [world.pages(who).post(url, form).status_code for who in ("HX", "NR")] == [403, 302]
