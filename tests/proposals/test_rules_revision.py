"""For the change on Sun 21 May 2028: D-64 is 26 Feb 2027, D-59 2 Apr, D-54 7 May and D-44 16 Jul."""

from datetime import date

import pytest

from consultations.refusals import Invalid, OutOfTurn
from rulebook.models import ChangeDate, Edition
from rulebook.periods import periods_between
from tests.payloads import CRITERIA, revision
from tests.world import errors_of


def test_a_revision_is_answered_and_decided_item_by_item_and_makes_an_edition(world):
    case = world.open("NR", "rules_revision", **revision())
    assert world.due(case, "notify") == "2027-04-02 17:00 BST"
    with pytest.raises(OutOfTurn, match="opens on Fri 26 Feb 2027"):
        world.notify(case)
    with pytest.raises(Invalid, match="already revising"):
        world.open("NR", "rules_revision", **revision())

    world.at("2027-03-25 12:00")
    world.notify(case, "GW", "FL")
    assert (world.due(case, "respond", "GW"), world.due(case, "decide")) == (
        "2027-05-07 17:00 BST",
        "2027-07-16 17:00 BST",
    )
    assert (world.deadline(case, "respond", "GW").assumed, world.deadline(case, "decide").assumed) == (False, True)
    world.act("GW", case, "respond", position="counter_proposal", items={"1": "2½ is enough.", "3": "Keep it."})
    world.sweep("2027-05-10 09:00")
    assert (world.consultee(case, "FL").position, world.consultee(case, "FL").may_appeal) == ("no_response", True)

    world.at("2027-07-16 12:00")
    final = {"rejected": ["3"], "values": {"1": "2½"}, "reasons": "As below.", **CRITERIA}
    with pytest.raises(Invalid) as caught:
        world.act("NR", case, "decide", **final)
    assert set(errors_of(caught)) == {"answers.GW_1", "answers.GW_3"}
    final["answers"] = {"GW_1": "Agreed.", "GW_3": "Kept."}
    with pytest.raises(Invalid, match=r"1\.2\.6"):
        world.act("NR", case, "decide", **final | {"values": {"1": "2"}})
    world.act("NR", case, "decide", **final)
    edition = Edition.objects.get(starts="2028-05-21")
    assert ([rule["value"] for rule in edition.rules], edition.wording) == ([150], [["Reading", "Allow 4."]])
    assert "answer to Great Western Railway, on item 3" in world.mail("GW")[-1].body
    assert "Reading: Allow 4." in world.pages("HX").get("/rules/editions/").text
    assert world.due(case, "appeal", "FL") == "2027-08-06 17:00 BST"

    world.act("FL", case, "appeal", grounds="Item 2.")
    world.act("NR", case, "record_appeal_outcome", appellant="FL", outcome="upheld", effect="set_aside", details="Yes.")
    assert Edition.objects.get().withdrawn == "Set aside on appeal."


def test_a_late_draft_is_escalated_and_costs_consultees_none_of_their_weeks(world):
    case = world.open("NR", "rules_revision", **revision())
    world.sweep("2027-04-20 10:00")
    assert any("] Overdue:" in message.subject for message in world.mail("NR"))
    assert world.due(world.notify(case, "GW"), "respond") == "2027-05-25 17:00 BST"


def test_a_published_change_date_replaces_the_usual_one(world):
    ChangeDate.objects.create(day=date(2027, 6, 6))
    periods = periods_between(date(2027, 6, 5), date(2027, 6, 6))
    assert [(str(period.starts), str(period.ends), period.confirmed) for period in periods] == [
        ("2026-12-13", "2027-06-05", False),
        ("2027-06-06", "2027-12-11", True),
    ]
    page = world.pages("GW").get("/calendar/?day=2027-07-05").text
    assert "Fri 4 Dec 2026" in page  # its D-26, and TW-30 of that week
    assert "Timetable week from Sat 3 Jul 2027" in page
