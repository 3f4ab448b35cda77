"""The script shows only what a form's earlier answers make relevant, and sends nothing that it hides."""

import mimetypes
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders
from playwright.sync_api import expect

from tests import payloads
from tests.loopback import serving

pytestmark = pytest.mark.live


@pytest.fixture
def rendered(world):
    """Django cannot use its database in Playwright's thread, so each page is rendered first."""
    payloads.record_psn(world)
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="agree")
    manager = world.pages("NR")
    return {
        "/decide/": manager.get(f"/cases/{case}/actions/decide/"),
        "/respond/": world.pages("GW").get(f"/cases/{case}/actions/respond/"),
        "/change/": manager.get("/cases/new/tpr_change/"),
        "/variation/": manager.get("/cases/new/nr_variation/"),
        "/amend/": manager.get("/cases/new/psn_amendment/?psn=PSN-1&item=2&operation=amend"),
        "/calendar/": manager.get("/calendar/"),
    }


def test_fields_follow_the_answers_and_assumed_explains_itself(rendered, planner):
    def answer(request, body):
        if response := rendered.get(request.path):
            return 200, dict(response.headers), response.getvalue()
        if path := finders.find(request.path.removeprefix("/static/").lstrip("/")):
            return 200, {"Content-Type": mimetypes.guess_type(path)[0]}, Path(path).read_bytes()
        return 404, {}, b""

    page = planner.page

    def sent():
        return page.evaluate("Object.fromEntries(new FormData(document.querySelector('main form')))")

    with serving(answer) as port:
        address = f"http://127.0.0.1:{port}"
        page.goto(f"{address}/decide/")
        modifications = page.get_by_label("Modifications", exact=True)
        expect(modifications).to_be_hidden()
        planner.tick("Accept with modifications")
        modifications.fill("A month later.")
        planner.tick("Reject")
        assert {"modification", "commentary"} & set(sent()) == set()
        planner.tick("Accept with modifications")
        assert sent()["modification"] == "A month later."

        page.goto(f"{address}/respond/")
        label = page.locator("label", has_text="Details and reasons")
        expect(label).to_have_text("Details and reasons (optional)", use_inner_text=True)
        planner.tick("Make a counter-proposal")
        expect(label).to_have_text("Details and reasons", use_inner_text=True)

        page.goto(f"{address}/change/")
        assert {"tried_first", "observations"} & set(sent()) == set()
        planner.press("Add change")
        planner.fill({"From, or at": "Slough"})
        planner.press("Add calculation")
        page.get_by_label("Calculator", exact=True).select_option("dwell")
        assert {"tried_first", "observations"} <= set(sent())
        planner.press("Remove this change")
        assert "tried_first" not in sent()

        page.goto(f"{address}/variation/")
        planner.fill({"Timetable week": "2027-04-09"})
        assert [name for name in sent() if name.startswith("periods")] == ["periods-respond"]
        planner.fill({"Timetable week": "2027-04-10"})
        expect(page.get_by_text("Periods, at short notice")).to_be_hidden()

        page.goto(f"{address}/amend/")
        assert sent()["items-0-place"] == "Slough"
        page.get_by_label("Change", exact=True).select_option("delete")
        planner.tick("Withdraw the whole notice")
        assert "items-0-item" not in sent()
        page.get_by_label("Withdraw the whole notice").uncheck()
        assert [name for name in sent() if name.startswith("items")] == ["items-0-operation", "items-0-item"]
        page.locator("[name=network][value=hal]").check()
        assert sent()["psn"] == ""

        page.goto(f"{address}/calendar/")
        explanation = page.get_by_text("It has not been checked against the Network Code").first
        expect(explanation).to_be_hidden()
        page.get_by_role("button", name="Assumed").first.press("Enter")
        expect(explanation).to_be_in_viewport(ratio=1)
        planner.check_page()
