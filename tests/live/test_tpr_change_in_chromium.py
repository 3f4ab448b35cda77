"""Chromium, the web server, Celery workers and beat on Redis, and SMTP on loopback."""

import json
import re

import pytest

from drills.processes import eventually

pytestmark = pytest.mark.live


@pytest.mark.slow
def test_a_proposal_from_an_operators_form_to_a_decision(demo, smtp, planner, elizabeth_line):
    service = demo
    page = planner.page

    def mail(code, words):
        subject = re.compile(f"{words}.*Faster to Tottenham")
        found = eventually(
            lambda: [sent for sent in smtp.to(f"planner@{code}.example") if subject.search(sent["Subject"])]
        )
        return found[0].get_body(("plain",)).get_content()

    service.at("2026-12-18 10:00")
    service.start()
    planner.sign_in("XR", "/")
    planner.check_page()
    planner.follow("Start a case")
    planner.follow("TPR change proposal")
    planner.tick("Crossrail core")
    planner.press("Add change")
    page.get_by_label("Stop or pass").select_option("Stop to stop")
    planner.fill(
        {"Title": "Faster to Tottenham Court Road", "Source data": "Recorded runs.", "Reasons": "Trains wait."}
    )
    page.get_by_label("From, or at", exact=True).fill("Bond Street")
    page.get_by_label("To", exact=True).fill("Tottenham Court Road")
    planner.fill({"Technical value": "0:58", "New value": "one", "Implementation date": "2027-05-16"})
    page.get_by_label("Schedules to check").set_input_files(elizabeth_line)
    planner.press("Submit")
    planner.sees("Change 1, New value: 'one' is not a number of minutes")
    planner.sees("elizabeth-line-core.csv (kept from your last try)")
    planner.check_page()
    planner.fill({"New value": "1"})
    planner.press("Submit")

    planner.sees("359 errors in 3 problems")
    planner.sees("under the SRT of 1½ min (stop to stop) (353 findings)")
    planner.check_page()
    url = page.url
    reference = url.split("/")[-2]
    alone = json.loads(service.tpr("check", str(elizabeth_line), "--rules", "ccos", "--json").stdout)["findings"]
    attached = service.api("XR", f"cases/{reference}/findings/?page_size=2000")["results"]
    assert attached == [{"part": elizabeth_line.name, **finding} for finding in alone]

    assert "Wed 6 Jan 2027, 17:00" in mail("rfli", "Submitted")
    planner.sign_in("RFLI", url)
    planner.follow("Notify those affected")
    planner.tick("Great Western Railway", "Freightliner", "Yes")
    planner.fill({"Your comments": "The runs bear it out."})
    planner.check_page()
    planner.press("Send the notice")

    notice = mail("gw", "Answer by Wed 6 Jan 2027, 17:00")
    planner.sign_in("GW", re.search(r"Open the case: (\S+)", notice)[1])
    planner.follow("Respond")
    planner.tick("Make a counter-proposal")
    planner.fill({"Details and reasons": "Keep 1½ in the peak."})
    planner.check_page()
    planner.press("Send the response")
    planner.sees("Makes a counter-proposal")

    assert "Silence is deemed agreement" in mail("fl", "Answer by")
    service.at("2027-01-05 09:00")
    mail("fl", "Reminder, 1 working day left")
    service.at("2027-01-07 11:00")
    assert "lost its right of appeal" in mail("fl", "Deemed agreement")
    events = service.api("RFLI", f"cases/{reference}/events/")["results"]
    (deemed,) = [event for event in events if event["code"] == "deemed_agreed"]
    assert (deemed["about"], deemed["effective_at"], deemed["recorded_at"][:10]) == (
        "FL",
        "2027-01-06T17:00:00Z",
        "2027-01-07",
    )

    planner.sign_in("RFLI", url)
    planner.sees("Wed 13 Jan 2027, 17:00 (4 working days left)")
    planner.follow("Decide")
    page.get_by_label("Accept", exact=True).check()
    planner.fill({"Reasons": "The runs are consistent.", "Answer to Great Western": "Peak runs are no slower."})
    planner.fill({"(d) Short journey times": "It saves half a minute."})
    planner.check_page()
    planner.press("Decide and notify")
    planner.sees("Decision: accepted")
    planner.check_page()

    assert "Thu 14 Jan 2027, 17:00" in mail("gw", "Decision: accepted")
    assert "YOUR DEADLINE" not in mail("fl", "Decision: accepted")
    assert len(smtp.seen_ids) == len(set(smtp.seen_ids))
    for path in ("/cases/", "/rules/", "/mail/", "/cases/new/"):
        page.goto(service.address + path)
        planner.check_page()
    assert "Traceback" not in service.log
