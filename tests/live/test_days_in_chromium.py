"""A day of each role, in the demo."""

import re

import openpyxl
import pytest

from drills.processes import eventually

pytestmark = pytest.mark.live
PASSWORD = "a long pass phrase"


def link_in(smtp, address, subject):
    (found,) = eventually(lambda: [message for message in smtp.to(address) if subject in message["Subject"]])
    return re.search(r"http://\S+", found.get_body(("plain",)).get_content())[0]


def downloaded(planner, name):
    with planner.page.expect_download() as download:
        planner.follow(name)
    download.value.save_as(path := planner.service.folder / download.value.suggested_filename)
    return path


@pytest.mark.slow
def test_an_administrator_a_manager_and_a_new_planner(demo, smtp, planner):
    demo.start()
    administrator_invites(planner, smtp)
    manager_works_through_the_queue(planner)
    operator_answers(planner, smtp)
    planner.sign_in("admin@gw.example", "/settings/people/")
    planner.follow("new@gw.example")
    planner.page.get_by_label("No", exact=True).check()
    planner.press("Save")
    planner.sees("Has left")
    planner.sign_in("new@gw.example", "/", PASSWORD)
    planner.sees("is wrong")
    planner.check_page()
    assert "Traceback" not in demo.log


def administrator_invites(planner, smtp):
    planner.sign_in("admin@gw.example", "/")
    planner.follow("Settings")
    planner.follow("API tokens")
    planner.fill({"What is the token for?": "Our planning system"})
    planner.press("Make a token")
    planner.sees("Copy the token now")
    planner.check_page()
    planner.follow("People")
    planner.fill({"Email address": "new@gw.example"})
    planner.press("Invite")
    planner.page.context.clear_cookies()
    planner.page.goto(link_in(smtp, "new@gw.example", "invited"))
    planner.check_page()
    for box in planner.page.locator("[type=password]").all():
        box.fill(PASSWORD)
    planner.press("Set password")


def manager_works_through_the_queue(planner):
    page = planner.page
    planner.sign_in("NR", "/")
    planner.sees("Still awaited")
    page.get_by_role("listitem").filter(has_text="Pathing at Didcot North").get_by_role("button").click()
    planner.follow("Mine")
    page.get_by_role("link", name="Pathing at Didcot North").click()
    planner.follow("Notify those affected")
    planner.tick("Great Western Railway", "Yes")
    planner.fill({"Your comments": "It saves time."})
    planner.press("Send the notice")
    planner.follow("Notices and their delivery")
    page.get_by_role("row").filter(has_text="planner@gw.example").get_by_role("link", name="Send again").click()
    planner.press("Send it again")
    planner.sees("A notice was sent again to Great Western Railway")
    assert "verifies" in planner.service.tpr("audit", "verify", str(downloaded(planner, "Download the bundle"))).stdout
    planner.follow("To do")
    planner.follow("Team load and record")
    planner.sees("On time, month by month")
    planner.check_page()


def operator_answers(planner, smtp):
    page = planner.page
    planner.sign_in("new@gw.example", "/", PASSWORD)
    planner.sees("You will be deemed to agree")
    planner.check_page()
    notices = eventually(lambda: [sent for sent in smtp.to("new@gw.example") if "Answer by" in sent["Subject"]])
    page.goto(re.search(r"Open the case: (\S+)", notices[0].get_body(("plain",)).get_content())[1])  # the first click
    planner.press("Agree")  # and the second
    planner.sees("Agrees")
    page.get_by_text("Add a comment").click()
    page.get_by_label("Comment", exact=True).fill("Tell the freight desk.")
    planner.press("Add the comment")
    planner.sees("Private to Great Western Railway")

    planner.follow("To do")
    page.get_by_role("button", name="Tick them all").first.click()
    page.get_by_role("button", name="Respond to those ticked").first.click()
    planner.press("Send the responses")
    planner.sees("consultations is recorded")
    assert "You will be deemed to agree" not in page.content()

    page.get_by_role("searchbox", name="Find a case").fill("didcot")
    planner.press("Find")
    sheet = openpyxl.load_workbook(downloaded(planner, "for Excel")).active
    assert "Pathing at Didcot North" in [cell.value for cell in sheet["C"]]
