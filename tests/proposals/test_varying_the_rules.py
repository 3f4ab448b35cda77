"""The rules in force are the outcomes that stand, in the order in which they were decided."""

from datetime import date
from random import Random

import pytest

from planning.rules.changes import Change
from proposals.rule_changes.history import proposals_on
from rulebook.models import Edition
from rulebook.rules import rules_in_force
from tests.appeal_outcomes import appeal, determine, refusal, try_to_determine
from tests.payloads import CRITERIA, headway, revision, value_change

HEADWAY = Change("headway", "PADTLL", "BONDST")


def decided(world, *changes, outcome="accept", **more):
    case = world.notify(world.propose(**value_change(*changes, **more)), "GW", who="RFLI")
    world.act("GW", case, "respond", position="agree")
    return world.decide(case, "RFLI", outcome=outcome)


def in_force(day):
    return HEADWAY.in_force(rules_in_force().on(date.fromisoformat(day)))


def wording_of(case):
    return Edition.objects.get(case=case.reference, withdrawn="").wording


@pytest.mark.parametrize(("effect", "variation"), [("set_aside", {}), ("varied", {"values": {"1": "2½"}})])
def test_an_appeal_leaves_a_later_case_alone_and_tells_the_manager(world, effect, variation):
    first = decided(world, headway("3"))
    later = decided(world, headway("4"))
    appeal(world, first, "GW")
    determine(world, first, "GW", effect, **variation)

    assert in_force("2026-11-17") == 240
    clash = f"{later} has changed it since, from Tue 17 Nov 2026"
    assert clash in world.mail("RFLI")[-1].body
    assert clash in world.pages("RFLI").get(first.get_absolute_url()).text
    assert "A later case limits the effect" in world.mail("GW")[-1].body
    assert later.reference not in world.mail("GW")[-1].body + world.pages("GW").get(first.get_absolute_url()).text

    appeal(world, later, "GW")
    determine(world, later, "GW", "set_aside")
    assert in_force("2026-11-17") == (150 if variation else 120)
    assert not later.events.filter(code="outcome_clashed").exists()


@pytest.mark.slow
def test_a_later_date_does_not_put_a_change_over_a_later_case(world):
    first = decided(world, headway("3"), headway("3", "FRNDXR", "LIVSTLL"))
    decided(world, headway("4"), starts="2027-01-04")
    appeal(world, first, "GW")
    determine(world, first, "GW", "varied", implementation_date="2027-03-01")
    assert [in_force(day) for day in ("2026-11-17", "2027-01-04", "2027-03-01")] == [120, 240, 240]
    assert first.facts["adopted"]["values"] == {"2": 180}
    assert "this change is left out of the rules" in world.mail("RFLI")[-1].body


def test_a_variation_cannot_take_effect_before_the_decision_or_change_nothing(world):
    case = decided(world, headway("3"))
    appeal(world, case, "GW", "XR")
    for day in ("2016-01-01", "2026-10-04"):
        assert "before the decision of Mon 5 Oct 2026" in refusal(world, case, "GW", "varied", implementation_date=day)
    assert "would vary nothing" in refusal(world, case, "GW", "varied", values={"1": "3"})

    world.at("2026-10-09 10:00")
    determine(world, case, "GW", "varied", implementation_date="2026-10-05")
    assert (in_force("2026-10-04"), in_force("2026-10-05")) == (120, 180)
    determine(world, case, "XR", "varied", implementation_date="2026-10-05")
    assert "as it was on another appeal" in world.mail("XR")[-1].body
    assert [issued_at.day for issued_at in Edition.objects.order_by("pk").values_list("issued_at", flat=True)] == [5, 9]


def test_an_item_of_wording_can_be_struck_out_varied_or_restored(world):
    wording = [{"subject": "Reading", "text": f"Allow {minutes}."} for minutes in (1, 2, 3)]
    case = world.notify(world.open("NR", "rules_revision", **revision("2027-12-12", wording=wording)), "GW", "FL")
    for consultee in ("GW", "FL"):
        world.act(consultee, case, "respond", position="agree")
    world.act("NR", case, "decide", rejected=["2"], reasons="As below.", **CRITERIA)
    appeal(world, case, "GW", "FL")

    assert "before the timetable change" in refusal(world, case, "GW", "varied", implementation_date="2027-12-11")
    assert "Choose one" in refusal(world, case, "GW", "varied", struck_out=["3"], wording={"3": "Allow 5."})
    determine(world, case, "GW", "varied", struck_out=["3"])
    assert wording_of(case) == [["Reading", "Allow 3."]]
    determine(world, case, "FL", "varied", wording={"4": "Allow 5.", "2": "Allow 1."})
    assert wording_of(case) == [["Reading", "Allow 1."], ["Reading", "Allow 5."]]
    assert "Reading: Allow 5." in world.mail("GW")[-1].body


@pytest.mark.slow
def test_the_wording_of_a_change_proposal_is_the_item_after_its_values(world):
    case = decided(world, headway("3"), statement="Plan no closer.")
    appeal(world, case, "GW")
    determine(world, case, "GW", "varied", struck_out=["2"])
    assert (wording_of(case), in_force("2026-11-17")) == ([], 180)


@pytest.mark.slow
def test_a_values_history_shows_both_decisions(world):
    case = decided(world, headway("3"), outcome="reject")
    appeal(world, case, "XR")
    determine(world, case, "XR", "set_aside")
    world.decide(case, "RFLI")
    (rule,) = HEADWAY.targets(rules_in_force().on(date(2026, 11, 17)))
    assert [happening.words for happening in dict(proposals_on(rule, case.proposer))[case]][1:] == [
        "The decision rejects it",
        "An appeal sends it back, to be decided again",
        "The decision adopts 3 min from Tue 17 Nov 2026",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_rules_equal_a_replay_of_the_outcomes_that_stand(world, seed):
    random = Random(seed)
    days = ["2026-11-17", "2027-01-04"]
    standing = {}
    for minutes in (3, 4, 5):
        starts = random.choice(days)
        case = decided(world, headway(str(minutes)), starts=starts)
        appeal(world, case, "GW", "XR")
        standing[case] = {"starts": starts, "seconds": minutes * 60}
    appeals = [(case, appellant) for case in standing for appellant in ("GW", "XR")]
    random.shuffle(appeals)

    for minutes, (case, appellant) in enumerate(appeals, 6):
        effect, variation, seconds = random.choice(
            [
                ("set_aside", {}, None),
                ("varied", {"struck_out": ["1"]}, None),
                *[("varied", {"values": {"1": str(minutes)}}, minutes * 60)] * 3,
            ]
        )
        may_take_effect = case.outcome != "set_aside" or effect == "set_aside"
        assert (try_to_determine(world, case, appellant, effect, **variation).status_code == 200) == may_take_effect
        if may_take_effect:
            standing[case]["seconds"] = seconds
        for day in days:
            replay = sorted(standing.values(), key=lambda outcome: outcome["starts"])
            held = [outcome["seconds"] for outcome in replay if outcome["seconds"] and outcome["starts"] <= day]
            assert in_force(day) == [120, *held][-1]
