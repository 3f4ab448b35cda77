"""National 3.4 and 3.5, walked through time. Unless a test moves it, the clock starts on Mon 5 Oct 2026."""

import pytest

from consultations.record.step import chain_fault
from consultations.refusals import Invalid, OutOfRole, OutOfTurn
from tests.world import errors_of, london

HEADWAY = {
    "kind": "headway",
    "origin": "Paddington Elizabeth Line",
    "destination": "WCHAPXR",
    "technical_seconds": "103",
}


def test_an_operators_proposal_from_submission_to_appeal_across_christmas(world):
    world.at("2026-11-27 16:59")
    case = world.propose("XR")
    assert world.due(case, "notify") == "2026-12-11 17:00 GMT"
    assert "Receipt acknowledged" in world.mail("XR")[0].body
    assert world.mailed() == {"XR", "NR"}

    world.act("assistant@nr.example", case, "acknowledge", proposal_number="WW-14")
    assert world.mailed() == {"XR", "NR"}

    world.at("2026-12-01 09:00")
    case = world.notify(case, "GW", "HX", "FL")
    assert (case.proposal_number, world.deadline(case, "notify").state) == ("WW-14", "met")
    assert world.due(case, "respond", "HX") == "2026-12-15 17:00 GMT"
    assert world.due(case, "decide") == "2026-12-22 17:00 GMT"
    assert world.mailed() == {"XR", "NR", "GW", "HX", "FL"}

    world.act("GW", case, "respond", position="counter_proposal", reasons="Peak only.")
    assert world.mailed() == {"GW", "NR"}
    world.act("FL", case, "respond", position="agree")
    world.mailed()

    world.sweep("2026-12-17 08:00")
    assert world.stage(case) == "deciding"
    assert case.events.get(code="deemed_agreed").effective_at == london("2026-12-15 17:00")
    assert world.mailed() == {"HX", "NR"}

    world.at("2026-12-21 12:00")
    case = world.decide(case, answers={"GW": "It is needed all day."})
    assert world.mailed() == {"XR", "NR", "GW", "HX", "FL"}
    appeal = world.deadline(case, "appeal", "GW")
    assert (world.due(case, "appeal", "GW"), appeal.assumed) == ("2027-01-07 17:00 GMT", True)
    with pytest.raises(OutOfRole, match="lost its right of appeal"):
        world.act("HX", case, "appeal", grounds="We were busy.")

    world.at("2027-01-07 16:59:59")
    world.act("GW", case, "appeal", grounds="The peak was not considered.", panel_reference="TTP1")
    world.sweep("2027-01-08 09:00")
    assert world.stage(case) == "appealed"
    outcome = {"appellant": "GW", "outcome": "upheld", "effect": "set_aside", "details": "Consult again."}
    case = world.act("NR", case, "record_appeal_outcome", **outcome)
    assert (case.stage, case.outcome, chain_fault(case)) == ("closed", "set_aside", None)


def test_the_managers_own_proposal_has_no_notify_clock_and_closes_with_no_appeal(world):
    case = world.propose("NR")
    assert not case.deadlines.exists()
    world.act("NR", case, "notify", consultees=["GW"])
    world.act("GW", case, "respond", position="agree")
    world.decide(case)
    assert world.due(case, "appeal", "GW") == "2026-10-12 17:00 BST"
    assert not world.deadline(case, "appeal", "GW").assumed
    world.sweep("2026-10-12 16:59:59")
    assert world.stage(case) == "decided"
    world.at("2026-10-12 17:00")
    with pytest.raises(OutOfTurn, match="The time to appeal ended on Mon 12 Oct 2026, 17:00"):
        world.act("GW", case, "appeal", grounds="Too late.")
    assert world.stage(case) == "closed"


def test_an_appeal_determined_early_leaves_others_their_time(world):
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="agree")
    world.decide(case, outcome="reject")
    world.act("GW", case, "appeal", grounds="Wrong.")
    with pytest.raises(OutOfTurn, match="already appealed"):
        world.act("GW", case, "appeal", grounds="Again.")
    world.act("NR", case, "record_appeal_outcome", appellant="GW", outcome="withdrawn", effect="stands", details="-")
    assert world.act("XR", case, "appeal", grounds="Also wrong.").stage == "appealed"


def test_a_decision_waits_for_the_deadline_or_for_every_answer(world):
    case = world.consulting("GW", "HX")
    world.act("GW", case, "respond", position="agree")
    with pytest.raises(OutOfTurn, match="awaited from Heathrow Express"):
        world.decide(case)
    world.act("HX", case, "respond", position="agree")
    assert world.due(case, "decide") == "2026-10-26 17:00 GMT"
    with pytest.raises(OutOfRole, match="decision maker"):
        world.decide(case, "assistant@nr.example")
    assert world.decide(case).stage == "decided"


def test_a_decision_needs_reasons_criteria_and_an_answer_to_each_objection(world):
    case = world.consulting("GW", "HX")
    world.act("GW", case, "respond", position="counter_proposal", reasons="Peak only.")
    world.act("HX", case, "respond", position="joint_investigation", reasons="Time it together.")
    with pytest.raises(Invalid) as caught:
        world.decide(case, reasons="", considerations={})
    assert set(errors_of(caught)) == {"reasons", "considerations", "answers.GW", "answers.HX"}


def test_a_consultee_added_later_gets_a_full_period_and_moves_the_decision(world):
    case = world.consulting("GW")
    world.sweep("2026-10-27 10:00")
    assert (world.stage(case), world.deadline(case, "decide").state) == ("deciding", "overdue")
    world.mailed()
    case = world.act("NR", case, "add_consultees", consultees=["FL"])
    assert (case.stage, world.due(case, "respond", "FL")) == ("consulting", "2026-11-10 17:00 GMT")
    assert world.due(case, "decide") == "2026-11-17 17:00 GMT"
    assert world.consultee(case, "GW").position == "deemed_agreed"
    assert world.mailed() == {"FL", "NR"}
    world.sweep("2026-11-10 17:00")
    assert world.stage(case) == "deciding"


def test_a_response_can_be_changed_and_every_version_is_kept(world):
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="agree")
    world.at("2026-10-19 12:00")
    world.act("GW", case, "respond", position="counter_proposal", reasons="On reflection, no.")
    assert world.consultee(case, "GW").position == "counter_proposal"
    assert [event.data["position"] for event in case.events.filter(code="responded")] == ["agree", "counter_proposal"]


def test_a_revision_after_notice_restarts_the_consultation(world):
    case = world.consulting("GW", "HX")
    world.act("GW", case, "respond", position="agree")
    world.sweep("2026-10-20 10:00")
    world.mailed()
    case = world.act("XR", case, "revise", **case.content | {"statement": "Plan 2.", "what_changed": "Longer."})
    assert (case.stage, case.version, world.due(case, "notify")) == ("submitted", 2, "2026-11-03 17:00 GMT")
    assert {(consultee.position, consultee.may_appeal) for consultee in case.consultees.all()} == {("awaited", True)}
    assert world.mailed() == {"XR", "NR", "GW", "HX"}
    with pytest.raises(Invalid, match="HX had the earlier version"):
        world.notify(case, "GW")
    world.notify(case, "GW", "HX")
    assert world.due(case, "respond", "GW") == "2026-11-03 17:00 GMT"
    with pytest.raises(Invalid, match="revised while you were writing"):
        world.act("GW", case, "respond", position="agree", version=1)


def test_a_revision_before_notice_does_not_move_the_managers_deadline(world):
    case = world.propose()
    world.at("2026-10-15 10:00")
    world.act("XR", case, "revise", **case.content, what_changed="A typing slip.")
    assert world.due(case, "notify") == "2026-10-19 17:00 BST"


def test_withdrawal_stops_every_clock_and_tells_everyone(world):
    case = world.consulting("GW")
    world.mailed()
    world.act("XR", case, "withdraw")
    assert world.mailed() == {"XR", "NR", "GW"}
    assert world.sweep("2027-01-01 10:00").cases == 0
    assert world.consultee(case, "GW").position == "awaited"


def test_a_draft_can_be_incomplete_and_starts_no_clock(world):
    case = world.open("XR", "tpr_change", draft=True, network="nr", title="An idea", changes=[HEADWAY])
    assert (case.stage, case.deadlines.count(), world.mailed()) == ("draft", 0, set())
    with pytest.raises(Invalid) as caught:
        world.act("XR", case, "submit", network="nr", title="An idea")
    assert set(errors_of(caught)) == {"reasons", "implementation_date", "statement"}


def test_a_change_of_value_takes_its_old_value_and_route_from_the_rules(world):
    data = {"network": "ccos", "routes": [], "changes": [HEADWAY | {"new_minutes": "2½"}]}
    with pytest.raises(Invalid) as caught:
        world.propose(**data)
    assert set(errors_of(caught)) == {"source_data", "tried_first"}
    case = world.propose(**data, source_data="A model.", tried_first="Driver briefings.")
    change = case.content["changes"][0]
    assert (change["origin"], change["old_seconds"], change["new_seconds"]) == ("PADTLL", 120, 150)
    assert case.content["routes"] == ["XR001"]
    assert world.deadline(case, "notify").assumed  # the National periods, on another manager's network


def test_no_decision_can_adopt_a_headway_below_its_technical_value(world):
    case = world.propose(network="ccos", routes=[], changes=[HEADWAY | {"new_minutes": 1.5}], source_data="A model.")
    world.notify(case, "GW", who="RFLI")
    world.act("GW", case, "respond", position="agree")
    with pytest.raises(Invalid, match=r"1\.2\.6"):
        world.decide(case, "RFLI")
    world.decide(case, "RFLI", outcome="modify", values={"1": "2"})
    assert "Decided at 2 min" in world.mail("XR")[-1].body


def test_network_rail_may_act_for_heathrow_but_not_for_the_crossrail_core(world):
    assert world.notify(world.propose(network="hal", routes=[]), "HX", who="NR").stage == "consulting"
    case = world.notify(world.propose(network="ccos", routes=[]), "NR", who="RFLI")
    with pytest.raises(OutOfRole):
        world.act("NR", case, "add_consultees", consultees=["GW"])
