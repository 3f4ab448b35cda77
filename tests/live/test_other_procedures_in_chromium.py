import re

import pytest

from drills.processes import eventually

pytestmark = pytest.mark.live


@pytest.mark.slow
@pytest.mark.before_release
def test_a_tovr_with_a_missing_srt_goes_through_option_1_to_acceptance(demo, smtp, planner):
    service = demo
    page = planner.page
    service.start()
    planner.sign_in("GW", "/cases/new/tovr/")
    planner.tick("Crossrail core")
    planner.press("Add train")
    planner.fill(
        {"Title": "A Class 769 to Bond Street", "Headcode": "1Z69", "Timing load": "769", "First date": "2027-02-01"}
    )
    planner.fill(
        {"Origin": "Paddington Elizabeth Line", "Departure time": "23:50", "Calls": "Bond Street", "Platforms": "A"}
    )
    planner.fill({"Service code": "25370002", "TRUST train category": "XX", "Accommodation": "Standard"})
    planner.fill(
        {"Locomotive or unit class": "769", "Length in metres": "80", "Maximum speed": "100", "Route availability": "4"}
    )
    planner.check_page()
    planner.press("Save as a draft")
    planner.sees("there is no SRT for timing load 769")
    planner.follow("Submit")
    planner.press("Submit")
    planner.sees("Paused for missing SRTs")
    planner.check_page()
    tovr = page.url

    page.get_by_role("link", name=re.compile("^SRT-")).click()
    srts = page.url
    planner.follow("Propose the SRTs")
    planner.fill({"Technical value": "2:24", "New value": "2½", "Source data": "Modelled for four cars."})
    planner.check_page()
    planner.press("Propose these SRTs")

    planner.sign_in("RFLI", srts)
    planner.sees("Wed 23 Dec 2026, 17:00")
    planner.follow("Record quality assurance")
    planner.tick("Yes", "Elizabeth line")
    planner.check_page()
    planner.press("Record the result")

    (notice,) = eventually(
        lambda: [sent for sent in smtp.to("planner@xr.example") if "Answer by Wed 23 Dec" in sent["Subject"]]
    )
    assert "1Z69" not in notice.get_body(("plain",)).get_content()
    planner.sign_in("XR", srts)
    planner.follow("Respond")
    planner.tick("Agree")
    planner.press("Send the response")

    service.at("2026-12-22 09:00")
    planner.sign_in("RFLI", srts)
    planner.follow("Decide")
    page.get_by_label("Accept", exact=True).check()
    planner.fill({"Reasons": "The model is sound.", "(j) Efficient use": "It lets the unit run."})
    planner.press("Decide")
    planner.follow("Inform the parties and enter the SRTs")
    planner.press("Inform the parties and enter the SRTs")

    page.goto(tovr)
    planner.sees("No errors found")
    planner.sees("Thu 31 Dec 2026, 17:00 (5 working days left)")
    planner.follow("Answer the request")
    page.get_by_label("Accept", exact=True).check()
    planner.check_page()
    planner.press("Answer the request")
    planner.sees("Decision: accepted")
    page.goto(f"{service.address}/timetable/?day=2027-02-01&q=1Z69")
    planner.sees("23:50 Paddington (PADTLL)")
    planner.check_page()
    eventually(
        lambda: [sent for sent in smtp.to("planner@gw.example") if "Decision: accepted: A Class 769" in sent["Subject"]]
    )
    assert "Traceback" not in service.log


@pytest.mark.slow
def test_suggested_paths_are_taken_by_an_operator_and_by_the_manager(demo, planner):
    service = demo.start()
    page = planner.page
    planner.sign_in("XR", "/cases/?q=Relief")
    page.get_by_role("link", name=re.compile("Relief train")).click()
    page.get_by_role("link", name=re.compile("See on the graph")).last.click()
    planner.sees("Suggested path", within="#graph")
    planner.check_page()
    planner.press("Take these paths")
    planner.sees("Revised to version 2")
    planner.sees("No errors found")

    planner.sign_in("RFLI", "/cases/?q=football")
    page.get_by_role("link", name=re.compile("football match")).click()
    planner.sees("A way out")
    for tick in page.get_by_label("I have checked by other means").all():
        tick.check()
    planner.press("Answer with these paths")
    planner.sees("Modified, or accepted in part")
    planner.sees("As granted", within="#graph")
    assert "Traceback" not in service.log


@pytest.mark.slow
@pytest.mark.before_release
def test_a_psn_amendment_goes_through_an_extension_to_a_decision(demo, smtp, planner):
    service = demo
    page = planner.page
    service.at("2027-03-01 12:00")
    service.start()
    planner.sign_in("NR", "/psns/")
    planner.check_page()
    planner.follow("Record an issued PSN")
    planner.tick("Network Rail")
    planner.press("Add item")
    planner.fill({"Year of": "2029", "Reference": "PSN-W-7", "Title": "Didcot renewals"})
    page.get_by_label("Place", exact=True).last.fill("Didcot East")
    planner.fill({"From": "2029-04-01T01:00", "Until": "2029-04-01T22:00", "Nature": "All lines blocked"})
    planner.check_page()
    planner.press("Record it")

    page.goto(f"{service.address}/cases/new/psn_amendment/")
    planner.tick("Network Rail", "GW200")
    page.get_by_label("Possessions Strategy Notice").select_option("PSN-W-7")
    planner.press("Add change")
    planner.fill({"Title": "A longer block", "Item number": "1", "Until": "2029-04-02T05:00", "Reasons": "More track."})
    planner.check_page()
    planner.press("Submit")
    planner.sees("After: Didcot East, Sun 1 Apr 2029, 01:00 to Mon 2 Apr 2029, 05:00")
    case = page.url
    planner.follow("Notify those affected")
    planner.press("Send the notice")

    planner.sign_in("GW", case)
    planner.sees("Wed 31 Mar 2027, 17:00 (20 working days left)")
    planner.follow("Respond")
    planner.tick("Ask for more time")
    planner.fill({"Details and reasons": "We need a capacity study."})
    planner.press("Send the response")

    planner.sign_in("NR", case)
    planner.follow("Grant more time")
    planner.fill({"New last date": "2027-04-16"})
    planner.check_page()
    planner.press("Grant more time")
    eventually(lambda: [sent for sent in smtp.to("planner@fl.example") if "More time to respond" in sent["Subject"]])

    service.at("2027-04-14 10:00")
    planner.sign_in("GW", case)
    planner.follow("Respond")
    planner.tick("Agree")
    planner.press("Send the response")

    service.at("2027-04-19 10:00")
    eventually(
        lambda: [
            sent for sent in smtp.to("planner@fl.example") if "Deemed agreement: A longer block" in sent["Subject"]
        ]
    )
    planner.sign_in("NR", case)
    planner.sees("Fri 30 Apr 2027, 17:00")
    planner.follow("Decide")
    page.get_by_label("Accept", exact=True).check()
    planner.fill({"Reasons": "Nobody objects.", "(a) Capability": "It renews the junction."})
    planner.check_page()
    planner.press("Decide and notify")
    planner.sees("Version 2 of PSN-W-7 holds these changes.")
    for path in (
        "/psns/notice/PSN-W-7/",
        "/calendar/",
        *(f"/cases/new/{kind}/" for kind in ("eas_change", "rules_revision", "nr_variation")),
    ):
        page.goto(service.address + path)
        planner.check_page()
    assert "Traceback" not in service.log
