"""Impact assessments on cases, and waivers."""

import pytest

from consultations.refusals import Invalid, OutOfRole, OutOfTurn
from participants.models import Network
from planning.formats.schedule_sheet import read_schedules
from proposals.impact import assessing
from rulebook import timetables
from rulebook.rules import rules_in_force
from tests.payloads import eas_change, headway, load_timetable, restriction, tovr, train, value_change
from tests.sheets import sheet, shuttle
from tests.world import errors_of


def load_three(last="2027-12-01"):
    """Trains of XR, HX and FL leave Paddington 2 and then 2½ minutes apart."""
    trains = [
        shuttle(f"9A0{number}", 8 * 3600 + late, operator=operator, first="2026-09-01", last=last)
        for number, (operator, late) in enumerate((("XR", 0), ("HX", 120), ("FL", 270)))
    ]
    timetables.load(Network.objects.get(code="ccos"), read_schedules(sheet(*trains), rules_in_force()))


def assessments(world, who, case):
    return world.api(who).get(f"/api/v1/cases/{case}/impact/").json()["assessments"]


def test_the_assessment_suggests_consultees_and_leaving_one_out_needs_a_reason(world):
    load_three()
    case = world.propose(**value_change(headway("3")))
    assert assessments(world, "XR", case)[0]["summary"] == "3 trains newly in breach, 1½ min lost"
    form = world.pages("RFLI").get(f"/cases/{case}/actions/notify/").context["form"]
    assert {"HX", "FL"} <= set(form.initial["consultees"])

    with pytest.raises(Invalid) as caught:
        world.notify(case, "HX", who="RFLI")
    assert "Trains of FL are affected" in errors_of(caught)["left_out"]
    world.notify(case, "HX", who="RFLI", left_out="Its path lapses.")
    notice = world.mail("HX")[-1].body
    assert notice.index("Your trains: 1 train newly in breach, 1 min lost") < notice.index("Notice given to")
    assert "Its path lapses." in notice
    page = world.pages("HX").get(case.get_absolute_url())
    assert page.text.index("Your trains under the proposal") < page.text.index("Trains of ")
    assert [str(row[2].train) for row in page.context["wide_panels"][0][1]["graph"].conflicts] == ["9A01", "9A02"]
    assert "9A02" in world.pages("HX").get(f"/cases/{case}/impact.csv").text


def test_a_counter_proposal_is_assessed_beside_it_for_those_who_may_see_it(world):
    load_three()
    case = world.notify(world.propose(**value_change(headway("3"))), "HX", "FL", who="RFLI")
    with pytest.raises(Invalid, match="Make a counter-proposal"):
        world.act("FL", case, "respond", position="agree", values={"1": "2½"})
    world.act("FL", case, "respond", position="counter_proposal", reasons="Less will do.", values={"1": "2½"})
    both = [(found["counter_proposal_of"], found["summary"]) for found in assessments(world, "RFLI", case)]
    assert both[1:] == [("FL", "2 trains newly in breach, ½ min lost")]
    assert "counter-proposal</th>" in world.pages("FL").get(case.get_absolute_url()).text
    assert 'value="2½"' in world.pages("FL").get(f"/cases/{case}/actions/respond/").text
    assert len(assessments(world, "HX", case)) == len(assessments(world, "XR", case)) == 1
    assert "counter-proposal" not in world.pages("HX").get(f"/cases/{case}/impact.csv").text

    world.act("FL", case, "respond", position="agree")
    assert len(assessments(world, "RFLI", case)) == 1


def test_a_new_timetable_is_assessed_unasked_and_the_manager_hears_who_was_missed(world):
    case = world.notify(world.propose(**value_change(headway("3"))), "HX", who="RFLI")
    assert assessments(world, "XR", case)[0]["summary"] == "No train was assessed"
    load_three(last="2026-11-01")
    assert assessments(world, "XR", case)[0]["stale"]
    world.work()
    assert "today's stands in" in assessments(world, "XR", case)[0]["basis"]
    assert "Trains of FL are affected, and it has had no notice" in world.mail("RFLI")[-1].body
    assert "Your trains: 1 train newly in breach" in world.mail("HX")[-1].body


def test_a_crash_is_never_shown_as_no_effect(world, monkeypatch):
    monkeypatch.setattr(assessing, "assess", lambda *_: 1 / 0)
    case = world.propose(**value_change(headway("3")))
    assert [(found["progress"], found["trains"]) for found in assessments(world, "XR", case)] == [
        ("could_not_assess", None)
    ]
    assert "has no result yet" in world.pages("RFLI").get(f"/cases/{case}/actions/notify/").text


def test_an_access_change_lists_the_trains_through_the_restriction(world):
    load_three()
    items = [restriction("2027-03-06", "PADTLL to Bond Street", operation="add", starts="2027-03-06T08:04")]
    case = world.open("RFLI", "eas_change", **eas_change(network="ccos", items=items))
    (found,) = assessments(world, "RFLI", case)
    assert [(train["operator"], train["dates"]) for train in found["trains"]] == [
        ("HX", "Sat 6 Mar 2027"),
        ("FL", "Sat 6 Mar 2027"),
    ]


def waive(world, case, who="RFLI"):
    form = world.pages("RFLI").get(f"/cases/{case}/actions/waive/").context["form"]
    return world.act(who, case, "waive", problems=list(form.waivable), reasons="Agreed with the signaller.")


def test_a_waived_error_no_longer_bars_acceptance_and_stays_on_record(world):
    load_timetable()
    case = world.open("XR", "tovr", **tovr(train("08:01½")))
    with pytest.raises(OutOfTurn, match="A fresh check found"):
        world.act("RFLI", case, "decide", outcome="accept")
    with pytest.raises(OutOfRole):
        waive(world, case, "XR")
    waive(world, case)
    found = world.api("XR").get(f"/api/v1/cases/{case}/findings/").json()["results"]
    assert {finding["severity"] for finding in found} == {"warning"}
    assert "The manager waived this: Agreed with the signaller." in found[0]["message"]
    assert any("Findings waived" in message.subject for message in world.mail("XR"))
    assert world.act("RFLI", case, "decide", outcome="accept").outcome == "accept"


def test_a_waiver_does_not_deem_a_request_or_cover_other_times(world):
    load_timetable()
    case = waive(world, world.open("XR", "tovr", **tovr(train("08:01½"))))
    world.sweep("2026-10-20 10:00")
    assert world.stage(case) == "submitted"
    closer = {"trains": [{"train": "1", "outcome": "modify", "retime_minutes": "-½"}], "considerations": {"c": "Yes."}}
    with pytest.raises(OutOfTurn, match="A fresh check found"):
        world.act("RFLI", case, "decide", outcome="accept", reasons="Earlier.", **closer)


def test_the_graph_has_the_trains_that_share_only_part_of_an_affected_trains_way(world):
    load_timetable(every=1)
    blocked = restriction("2027-03-06", "Custom House to Abbey Wood", operation="add")
    case = world.open("RFLI", "eas_change", **eas_change(network="ccos", items=[blocked]))
    graph = world.pages("RFLI").get(case.get_absolute_url()).context["wide_panels"][0][1]["graph"]
    assert {row[0][:2] for row in graph.trains} & {"9W", "9Y"}  # these turn at Whitechapel
