"""A real train is amended by keyboard on an installation that was empty, and silence accepts it."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from drills.processes import eventually

pytestmark = pytest.mark.live


def settled(page):
    expect(page.locator("#editor")).not_to_have_attribute("aria-busy", "true")


@pytest.mark.slow
def test_a_real_train_is_amended_in_the_editor_and_deemed_accepted(day_one, planner):
    page = planner.page
    service = day_one.service
    day_one.set_up()
    day_one.accept_invitation("GW")

    page.goto(f"{service.address}/timetable/?day={day_one.friday}&q=2N18")
    planner.follow("2N18")
    train = page.url
    planner.check_page()
    planner.follow("Amend")
    departure = page.locator("#row-0-leaves")
    arrival = page.locator("tbody tr:last-child td.arrives input")
    expect(departure).to_have_value("08:56")
    arrived = arrival.input_value()

    departure.focus()
    page.keyboard.press("+")
    page.keyboard.press("+")
    expect(departure).to_have_value("08:57")
    expect(arrival).not_to_have_value(arrived)
    settled(page)
    page.keyboard.press("ArrowDown")
    expect(page.locator("#row-1-leaves")).to_be_focused()
    # With the new time, these three that CIF lacks make four inputs.
    planner.fill({"Accommodation": "Standard", "Length in metres": "163", "Route availability": "2"})
    page.keyboard.press("Tab")
    planner.sees("it would be deemed accepted", within="#headline")
    planner.check_page()
    planner.press("Submit")
    planner.sees("Silence would accept this request", within="#verdict")
    planner.check_page()
    case = page.url

    service.at(f"{day_one.friday - timedelta(days=3)} 09:00")
    # Nobody opens the case meanwhile, so it is the worker that settles it.
    eventually(lambda: [mail for mail in day_one.smtp.to("notices@gw.example") if "eemed accepted" in mail["Subject"]])
    planner.sign_in("GW", case, day_one.planners_password)
    planner.sees("Deemed accepted")
    page.goto(train)
    planner.sees("08:57 to")
    assert "Traceback" not in service.log
