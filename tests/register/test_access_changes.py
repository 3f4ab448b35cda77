"""National 3.4.2: what an access change or a variation settles enters the register, and binds later requests."""

import pytest

from consultations.models import Case
from proposals.eas_change.snapshot import Opportunity
from proposals.eas_change.targets import Targets
from tests.payloads import load_timetable, variation
from tests.register import calls
from tests.register.calls import access, access_decided, act, appealed, block, entries, held, told
from tests.world import DECISION

LATER = {"ends": "2026-11-16T14:00"}


def test_a_request_through_a_decided_block_has_an_error_and_is_not_deemed_accepted(world):
    load_timetable()
    change = calls.agreed(world, "RFLI", "eas_change", **access(block()))
    assert entries(world) == []
    page = world.pages("XR").get(f"/cases/{change}/").text
    assert "(PADTLL) to Whitechapel (WCHAPXR). Blocks all lines." in page

    act(world, "RFLI", change, "decide", **DECISION)
    (entry,) = entries(world)
    assert (entry["source"], entry["week"], entry["lines"], entry["checked"]) == (change, "2026-11-14", [], True)
    assert ["U00012" in told(world, who, change) for who in ("RFLI", "XR")] == [True, False]
    assert "U00012" in world.mail("RFLI")[-1].body
    assert all("Decision" in world.mail(who)[-1].subject for who in ("RFLI", "XR"))

    request = calls.request_train(world)
    assert "error" in calls.possession_findings(world, request)
    world.sweep("2026-11-13 09:00")
    assert Case.objects.get(reference=request).outcome == ""


def test_a_decided_variation_enters_its_places_and_lines_as_given(world):
    item = block("The tunnels", "2027-07-04", from_place="Bond Street", to_place="WCHAPXR", lines="eastbound")
    reference = calls.agreed(world, "RFLI", "nr_variation", **variation(items=[item]))
    assert entries(world) == []
    act(world, "RFLI", reference, "decide", **DECISION)
    (entry,) = entries(world)
    assert (entry["tiplocs"][0], entry["tiplocs"][-1], entry["lines"]) == ("BONDST", "WCHAPXR", ["EB"])


@pytest.mark.slow
def test_a_decision_is_entered_as_modified_and_one_in_words_must_be_confirmed(world):
    modified = [{"change": 1, **LATER}]
    first = access_decided(world, block(), block(day="2026-11-17"), outcome="modify", declined=[2], modified=modified)
    second = access_decided(world, block(day="2026-11-18"), outcome="modify", modification="Only until 07:00.")
    assert held(world) == [(first, 1, "14:00"), (second, 1, "12:00")]

    settled, in_words = entries(world)
    assert (settled["to_confirm"], in_words["to_confirm"]) == (False, True)
    assert "Only until" not in world.pages("GW").get(f"/restrictions/{in_words['id']}/").text
    manager = world.api("RFLI")
    assert manager.post(f"/api/v1/restrictions/{settled['id']}/places/", {"lines": "EB"}).status_code == 409
    corrected = manager.post(f"/api/v1/restrictions/{in_words['id']}/places/", {"ends": "2026-11-18T07:00"}).json()
    assert (corrected["ends"][11:16], corrected["to_confirm"]) == ("07:00", False)


def test_appeals_undo_additions_substitutions_and_deletions_in_any_order(world):
    added = access_decided(world, block(), block(day="2026-11-17"))
    substitute = block(operation="substitute", replaces=f"Item 1 of {added}", **LATER)
    changed = access_decided(world, substitute, block(day="2026-11-17", operation="delete"))
    assert held(world) == [(changed, 1, "14:00")]

    appealed(world, "RFLI", added, "varied", modified=[{"change": 2, "ends": "2026-11-17T09:00"}], declined=[1])
    assert held(world) == [(changed, 1, "14:00")]
    assert f"{changed} has deleted or replaced" in told(world, "RFLI", added)

    appealed(world, "RFLI", changed, "set_aside")
    assert held(world) == [(added, 2, "09:00")]
    assert all(entry["withdrawn_at"] for entry in entries(world, "show=withdrawn"))


@pytest.mark.slow
def test_a_block_that_comes_back_leaves_a_train_that_was_granted_meanwhile_and_tells_the_manager(world):
    load_timetable()
    added = access_decided(world, block())
    deleted = access_decided(world, block(operation="delete", entry=entries(world)[0]["reference"]))
    request = calls.request_train(world)
    act(world, "RFLI", request, "decide", outcome="accept")

    appealed(world, "RFLI", deleted, "set_aside")
    assert held(world) == [(added, 1, "12:00")]
    assert f"A train that {request} granted runs through" in told(world, "RFLI", deleted)
    assert request not in told(world, "XR", deleted)


def test_a_rejection_that_is_set_aside_is_decided_again(world):
    reference = access_decided(world, block(), outcome="reject")
    appealed(world, "RFLI", reference, "set_aside")
    assert entries(world) == []
    act(world, "RFLI", reference, "decide", **DECISION)
    assert held(world) == [(reference, 1, "12:00")]


def test_a_deletion_or_a_substitution_withdraws_only_what_it_clearly_names(world):
    calls.send_sheet(
        world,
        "Paddington to Whitechapel,16/11/2026 05:00,16/11/2026 12:00,All lines blocked",
        "Paddington to Whitechapel,23/11/2026 05:00,23/11/2026 12:00,All lines blocked",
        "Farringdon,30/11/2026 05:00,30/11/2026 12:00,All lines blocked",
    )
    reference = access_decided(world, block(operation="delete", **LATER))
    assert "No entry in the register has that place and those times" in told(world, "XR", reference)
    targets = Targets(Case.objects.get(reference=reference))

    def withdrawn_by(**row):
        stored = block(starts="2026-11-16T05:00Z", ends="2026-11-16T12:00Z", operation="substitute", replaces="") | row
        return [entry.item for entry in targets.of(Opportunity.read(stored))]

    assert withdrawn_by(operation="delete", place="WCHAPXR to PADTLL", restriction="No longer needed") == [1]
    assert withdrawn_by(operation="delete", restriction="Eastbound line blocked") == []
    assert withdrawn_by(replaces="Paddington to Whitechapel on 23 November") == [2]
    assert withdrawn_by(replaces="The block at Farringdon") == [3]
    for doubtful in (
        "Paddington to Whitechapel",
        "Farringdon on 1 December",
        "Bond Street to Farringdon",
        "The old one",
    ):
        assert withdrawn_by(replaces=doubtful) == []


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        (block("Acton West to Southall"), "is on the Network Rail [nr] network"),
        (block(from_place="NOWHERE"), "is not a place in the loaded rules"),
        (block(to_place="Bond Street"), "Give the first place"),
        (block("Abbey Wood", from_place="Bond Street"), "but its first and last places say Bond Street"),
        (block(lines="the wobbly ones"), "is not a list of lines"),
        (block(lines="Platform A"), "A platform is at one place"),
        (block(operation="delete", entry="ROU-99"), "is not in force in the register"),
    ],
)
def test_a_restriction_that_does_not_fit_is_refused(world, item, expected):
    assert expected in calls.start(world, "RFLI", "eas_change", expect=400, **access(item))


def test_neither_a_variation_nor_a_modification_can_block_another_managers_railway(world):
    elsewhere = variation(network="hal", items=[block("Bond Street to Whitechapel", "2027-07-04")])
    assert "[ccos]" in calls.start(world, "NR", "nr_variation", expect=400, **elsewhere)
    reference = calls.agreed(world, "RFLI", "eas_change", **access(block()))
    moved = DECISION | {"outcome": "modify", "modified": [{"change": 1, "place": "Slough"}]}
    assert "[nr]" in act(world, "RFLI", reference, "decide", expect=400, **moved)
