"""Two people, or one in a hurry, at a real browser with its scripts off."""

import pytest
from django.contrib.sessions.models import Session

from consultations.models import Case
from tests.live.conftest import Planner
from tests.world import WORDING, at_once

pytestmark = [pytest.mark.live, pytest.mark.slow]


def aside(job):
    """Django cannot use its database in Playwright's thread."""
    (result,) = at_once(job)
    assert not isinstance(result, Exception), result
    return result


def test_nothing_is_replaced_unseen_done_twice_or_lost(committed_world, live_server, planner):
    world = committed_world
    case = aside(world.consulting)
    page = planner.page.context.browser.new_page(java_script_enabled=False)
    person = Planner(page, service=None)
    person.sign_in("GW", f"{live_server.url}/cases/{case}/", password="password")

    aside(lambda: world.act(world.admin("GW"), case, "respond", position="counter_proposal", reasons="90 seconds."))
    person.press("Agree")
    person.sees("by office@gw.example")
    person.sees("90 seconds.")

    person.fill({"Details and reasons": "We talked it over."})
    aside(Session.objects.all().delete)
    person.press("Send the response")
    person.sees("Your form was NOT sent")
    person.fill({"Email": "planner@gw.example", "Password": "password"})
    person.press("Sign in")
    person.sees("This form has NOT been sent")
    page.get_by_role("button", name="Send the response").dblclick()
    person.sees("The response is recorded")
    responses = aside(lambda: [event.data["reasons"] for event in case.events.filter(code="responded")])
    assert responses == ["90 seconds.", "We talked it over."]

    page.goto(f"{live_server.url}/cases/new/tpr_change/")
    page.locator("[name=network][value=nr]").check()
    page.locator("[name=routes][value=GW103]").dispatch_event("click")
    for name in ("title", "statement", "reasons", "implementation_date"):
        page.locator(f"main [name={name}]").fill(WORDING[name])
    person.press("Submit")
    person.sees("is submitted")
    page.go_back()
    person.press("Submit")
    person.sees("This form was already sent")
    page.go_back()
    page.locator("main [name=title]").fill("Second thoughts")
    person.press("Submit")
    person.sees("You have changed a form that was already sent")
    assert aside(Case.objects.filter(proposer="GW").count) == 1
