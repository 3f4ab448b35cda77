"""A page that is out of date never replaces a colleague's work unseen."""

import pytest

from proposals.models import Tovr
from tests import payloads
from tests.sending.browsing import form_on, opened, words
from tests.world import DECISION, WORDING, upload

COUNTER = {"position": "counter_proposal", "reasons": "Make it 90 seconds."}
DECIDE = {"outcome": "accept", "reasons": "Nobody objects.", "considerations-c": "It cuts delay."}


@pytest.fixture
def colleague(world):
    return world.admin("GW")


def position(world, case):
    return world.consultee(case, "GW").position


def test_a_stale_agree_button_shows_the_counter_proposal_and_asks(world, colleague):
    case = world.consulting()
    agree = opened(world, "GW", f"/cases/{case}/", holding='value="agree"')
    world.act(colleague, case, "respond", **COUNTER)
    asked = agree.send(position="agree")
    assert (asked.status_code, position(world, case)) == (409, "counter_proposal")
    assert f"by {colleague}, on Mon 5 Oct 2026, 10:00 Details and reasons Make it 90 seconds." in words(asked)

    world.act(colleague, case, "respond", **COUNTER | {"reasons": "Or 75."})
    asked = form_on(asked).send()
    assert (position(world, case), "Or 75." in words(asked)) == ("counter_proposal", True)
    form_on(asked).send()
    assert position(world, case) == "agree"


def test_unrelated_events_neither_ask_nor_show(world, colleague):
    case = world.consulting()
    address = f"/cases/{case}/actions/respond/"
    opened(world, "GW", address)  # which is itself recorded, the first time
    form = opened(world, "GW", address)
    world.act("HX", case, "respond", position="counter_proposal", reasons="A rival's secret.")
    assert opened(world, "GW", address).values["last_seen"] == form.values["last_seen"]
    world.act(colleague, case, "comment", text="Looks fine.", visibility="private")
    world.act("NR", case, "add_consultees", consultees=["FL"])
    world.sweep("2026-10-16 12:00")
    assert case.events.filter(code="reminded", about="GW").exists()
    sent = form.send(position="agree")
    assert (position(world, case), "secret" in words(sent)) == ("agree", False)


@pytest.mark.slow
def test_an_older_tab_shows_a_colleagues_draft_and_keeps_its_own_text_and_file(world, colleague):
    case = world.open("GW", "tpr_change", draft=True, **WORDING)
    tab = opened(world, "GW", f"/cases/{case}/actions/edit/")
    world.act(colleague, case, "edit", **WORDING | {"statement": "Plan 2 minutes."})
    asked = tab.send(draft="yes", title="My title", evidence=upload("dwells.txt", "Measured."))
    case.refresh_from_db()
    assert (asked.status_code, case.content["statement"]) == (409, "Plan 2 minutes.")
    assert "Now: Plan 2 minutes. Was: Plan 1 minute." in words(asked)
    form_on(asked).send(draft="yes")
    case.refresh_from_db()
    assert (case.title, case.attachments.get().read()) == ("My title", b"Measured.")


@pytest.mark.slow
def test_a_form_that_fails_for_another_reason_still_shows_what_changed(world, colleague):
    case = world.open("GW", "tpr_change", **WORDING)
    tab = opened(world, "GW", f"/cases/{case}/actions/revise/")
    world.act(colleague, case, "revise", **WORDING | {"title": "Theirs", "what_changed": "The title."})
    assert "Now: Theirs Was: Dwell at Slough" in words(tab.send(preview="yes"))
    assert "Now: Theirs" in words(tab.send(what_changed="Mine."))
    assert case.events.filter(code="revised").count() == 1


def test_a_decision_waits_for_a_later_response_to_be_read(world):
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="agree")
    form = opened(world, "NR", f"/cases/{case}/actions/decide/")
    world.act("GW", case, "respond", **COUNTER)
    asked = form.send(**DECIDE)
    assert (case.events.filter(code="decided").count(), "Make it 90 seconds." in words(asked)) == (0, True)
    form_on(asked).send(**{"answers-GW": "A minute is enough."})
    assert case.events.get(code="decided").data["reasons"] == "Nobody objects."


@pytest.mark.slow
def test_a_bulk_answer_holds_back_only_the_case_that_a_colleague_has_answered(world, colleague):
    answered = world.consulting()
    other = world.consulting()
    address = f"/respond/?case={answered}&case={other}"
    form = opened(world, "GW", address)
    world.act(colleague, answered, "respond", **COUNTER)
    assert "already responded" in words(world.pages("GW").get(address))
    asked = form.send()
    assert [position(world, case) for case in (answered, other)] == ["counter_proposal", "agree"]
    assert "Make it 90 seconds." in words(asked)
    form_on(asked).send()
    assert position(world, answered) == "agree"


@pytest.mark.slow
def test_take_it_does_not_take_a_case_from_a_colleague_unasked(world):
    case = world.propose()
    take = opened(world, "NR", "/", holding='name="assignee"')
    world.act("admin@nr.example", case, "assign", assignee="admin@nr.example")
    assert "Assigned to admin@nr.example" in words(take.send(assignee="planner@nr.example"))
    case.refresh_from_db()
    assert case.assignee.email == "admin@nr.example"


@pytest.mark.slow
def test_an_old_sheet_shows_the_response_that_it_would_replace(world, colleague):
    case = world.notify(world.propose(**payloads.value_change(payloads.headway())), "GW", who="RFLI")
    api = world.api("GW")
    address = f"/cases/{case}/response-sheet"
    sheet = api.get(f"/api/v1{address}.csv").getvalue()
    headers = {"Last-Seen-Event": str(api.get(f"/api/v1/cases/{case}/").json()["last_event"])}
    world.act(colleague, case, "respond", **COUNTER)
    sent = api.post(f"/api/v1{address}/", {"sheet": upload("s.csv", sheet)}, format="multipart", headers=headers)
    assert sent.status_code == 409
    check = opened(world, "GW", f"{address}/").send(sheet=upload("s.csv", sheet))
    assert f"by {colleague}" in words(check)
    form_on(check).send()
    assert position(world, case) == "agree"


@pytest.mark.slow
def test_the_editor_asks_and_then_saves_its_train_among_a_colleagues_changes(world):
    first = payloads.train("09:00")
    second = payloads.train("10:00", train="9Z02")
    case = world.open("XR", "tovr", draft=True, work=False, **payloads.tovr(first, second))
    editor = opened(world, "XR", f"/cases/{case}/trains/edit/?train=9Z02")
    theirs = payloads.tovr(payloads.train("08:00", train="9Z03"), first, second)
    world.act(world.admin("XR"), case, "edit", work=False, **theirs)

    def departures():
        case.refresh_from_db()
        return [change.schedule.points[0].left // 3600 for change in Tovr.of(case).request.requested]

    asked = editor.send(save="draft", **{"row-0-leaves": "11:00"})
    assert (departures(), "by office@xr.example" in words(asked)) == ([8, 9, 10], True)
    form_on(asked).send(save="draft")
    assert departures() == [8, 9, 11]


def test_the_api_checks_only_those_who_say_what_they_saw(world, colleague):
    case = world.consulting("GW")
    api = world.api("GW")
    address = f"/api/v1/cases/{case}/"
    seen = api.get(address).json()["last_event"]
    world.act(colleague, case, "respond", **COUNTER)

    def agree(last_seen):
        return api.post(f"{address}actions/respond/", {"position": "agree"}, headers={"Last-Seen-Event": last_seen})

    refused = agree(str(seen))
    assert (refused.status_code, colleague in refused.json()["detail"]) == (409, True)
    assert list(agree("soon").json()["errors"]) == ["Last-Seen-Event"]
    bulk = {"position": "agree", "cases": [{"reference": case.reference, "last_seen": seen}]}
    assert api.post("/api/v1/responses/", bulk).json()[0]["recorded"] is False
    decision = world.api("NR").post(f"{address}actions/decide/", DECISION, headers={"Last-Seen-Event": str(seen)})
    assert (decision.status_code, position(world, case)) == (409, "counter_proposal")
    assert agree(str(api.get(address).json()["last_event"])).status_code == 200
    assert api.post(f"{address}actions/respond/", COUNTER).status_code == 200
