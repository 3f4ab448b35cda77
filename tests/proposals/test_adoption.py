"""A decision changes the rules that the validators use (National 1.3.2(f))."""

from datetime import date

import pytest

from consultations.refusals import Invalid
from planning.rules.changes import Change
from rulebook.rules import rules_in_force
from tests.payloads import headway, load_timetable, tovr, train, value_change
from tests.world import errors_of


def decided(world, *changes, decision=None, **more):
    case = world.notify(world.propose(**value_change(*changes, **more)), "GW", who="RFLI")
    for consultee in case.consultees.all():  # at a boundary, the other manager is consulted too
        world.act(consultee.organisation_id, case, "respond", position="agree")
    return world.decide(case, "RFLI", **decision or {})


def in_force(day, origin="PADTLL", destination="BONDST"):
    return Change("headway", origin, destination).in_force(rules_in_force().on(date.fromisoformat(day)))


def appeal(world, case, effect, **more):
    world.act("GW", case, "appeal", grounds="Too long.")
    outcome = {"appellant": "GW", "outcome": "upheld", "effect": effect, "details": "As asked."}
    return world.act("RFLI", case, "record_appeal_outcome", **outcome | more)


def findings(world, case):
    return world.api("XR").get(f"/api/v1/cases/{case}/findings/").json()["results"]


def test_a_train_passes_the_day_before_a_new_headway_and_fails_on_the_day(world):
    load_timetable()  # one leaves Paddington at 08:00
    request = world.open("XR", "tovr", **tovr(train("08:02½", "2026-11-16", runs_to="2026-11-17")))
    assert findings(world, request) == []

    case = decided(world, headway("3"))
    found = findings(world, request)  # checked again unasked
    assert {(finding["rule"], finding["severity"], finding["case"], *finding["dates"]) for finding in found} == {
        ("headway", "error", case.reference, "2026-11-17")
    }
    assert (found[0]["required_seconds"], found[0]["actual_seconds"]) == (180, 150)
    assert f'<a href="{case.get_absolute_url()}">Open {case}' in world.pages("XR").get(request.get_absolute_url()).text
    assert any("The rules change on Tue 17 Nov 2026" in message.body for message in world.mail("GW"))

    appeal(world, case, "set_aside")
    assert findings(world, request) == []


def test_a_change_covers_only_its_own_stretch_and_direction(world):
    decided(world, headway("3", "BONDST", "FRNDXR"))
    legs = [("PADTLL", "BONDST"), ("BONDST", "TOTCTRD"), ("TOTCTRD", "BONDST"), ("FRNDXR", "LIVSTLL")]
    assert [in_force("2026-11-17", *leg) for leg in legs] == [120, 180, 120, 120]
    assert in_force("2026-11-17", "PADTLL", "TOTCTRD") is None


def test_the_change_that_takes_effect_later_holds_whichever_was_decided_first(world):
    decided(world, headway("4", "PADTLL", "LIVSTLL"), starts="2027-03-01")
    decided(world, headway("3", "BONDST", "TOTCTRD"), starts="2027-01-01")
    days = ("2026-12-31", "2027-01-01", "2027-02-28", "2027-03-01")
    assert [in_force(day, "BONDST", "TOTCTRD") for day in days] == [120, 180, 180, 240]


def test_a_modified_value_and_date_are_the_ones_that_enter(world):
    decided(
        world, headway(), decision={"outcome": "modify", "values": {"1": "2½"}, "implementation_date": "2027-01-04"}
    )
    assert (in_force("2027-01-03"), in_force("2027-01-04")) == (120, 150)


def test_a_rejection_changes_nothing(world):
    decided(world, headway(), decision={"outcome": "reject"})
    assert in_force("2030-01-01") == 120


def test_a_late_decision_is_not_backdated(world):
    case = world.notify(world.propose(**value_change(headway(), starts="2026-10-06")), "GW", who="RFLI")
    world.sweep("2026-10-20 10:00")
    world.decide(case, "RFLI")
    assert (in_force("2026-10-19"), in_force("2026-10-20")) == (120, 180)


def test_an_appeal_can_vary_one_value_and_strike_out_another(world):
    case = decided(world, headway("4"), headway("4", "FRNDXR", "LIVSTLL"), headway("4", "LIVSTLL", "FRNDXR"))
    with pytest.raises(Invalid) as caught:
        appeal(world, case, "stands", values={"1": "1"})
    assert set(errors_of(caught)) == {"effect", "values"}
    outcome = {"appellant": "GW", "outcome": "upheld", "effect": "varied", "details": "Less."}
    world.act("RFLI", case, "record_appeal_outcome", **outcome, values={"1": "3"}, struck_out=["2"])
    legs = [("PADTLL", "BONDST"), ("FRNDXR", "LIVSTLL"), ("LIVSTLL", "FRNDXR")]
    assert [in_force("2026-11-17", *leg) for leg in legs] == [180, 120, 240]


def test_any_value_in_minutes_can_be_picked_from_the_rules_and_changed(world):
    rule = next(headway for headway in rules_in_force().at("headway", "PRTOBJP") if "OTM" in headway["following"])
    page = world.pages("XR").get(f"/cases/new/tpr_change/?rule={rule.id}").text
    assert f'name="changes-0-rule" value="{rule.id}"' in page
    assert "changes-0-origin" not in page
    case = decided(world, {"rule": rule.id, "technical_seconds": "290", "new_minutes": "5"})
    assert case.content["changes"][0]["old_seconds"] == 270
    assert rules_in_force().on(date(2026, 11, 17)).by_key[rule.key].value == 300
    assert in_force("2026-11-17") == 120


def test_a_change_that_could_not_be_entered_is_refused_when_it_is_proposed(world):
    with pytest.raises(Invalid) as caught:
        world.propose(**value_change(headway("3", "PADTLL", "CANWHRF"), {"rule": "none", "new_minutes": "2"}))
    assert "not on the same line of route" in errors_of(caught)["changes[0].destination"]
    assert "not a value in minutes" in errors_of(caught)["changes[1].rule"]


def test_two_open_proposals_on_one_value_warn_of_each_other(world):
    def others(who, case):
        return world.api(who).get(f"/api/v1/cases/{case}/impact/").json()["other_proposals"]

    first = world.propose(**value_change(headway("3", "PADTLL", "TOTCTRD")))
    world.propose(**value_change(headway("3", "TOTCTRD", "FRNDXR"), headway("3", "BONDST", "PADTLL")))
    draft = world.propose("GW", **value_change(headway("4", "WOLWXR", "PLMSEJ"), headway("4")), draft=True)
    assert (others("RFLI", first), others("GW", draft)) == ([], [{"changes": [2], "reference": None}])

    world.act("GW", draft, "submit", **value_change(headway("4")), reasons="Delays.")
    assert others("RFLI", first) == [{"changes": [1], "reference": draft.reference}]
    page = world.pages("XR").get(first.get_absolute_url()).text
    assert "Another open proposal changes the same value" in page
    assert draft.reference not in page
    world.act("GW", draft, "withdraw")
    assert others("RFLI", first) == []


def test_a_change_on_the_through_line_leaves_the_sidings_beside_it_alone(world):
    case = decided(world, headway("3", "WOLWXR", "ABWDXR"))
    assert case.content["changes"][0]["old_seconds"] == 120
    assert (in_force("2026-11-17", "WOLWXR", "PLMSEJ"), in_force("2026-11-17", "PLMSRS", "PLMSEJ")) == (180, 300)
