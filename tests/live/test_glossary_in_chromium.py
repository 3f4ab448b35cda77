import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.live


@pytest.mark.slow
def test_the_first_use_of_an_abbreviation_leads_to_its_entry(demo, planner):
    demo.start()
    planner.sign_in("NR", "/rules/bplan/")
    linked = planner.page.locator("main a.term")
    # The page has each several times, and BPLAN is its heading too.
    expect(linked).to_have_text(["SRTs", "BPLAN"])
    planner.check_page()

    with planner.page.context.expect_page() as opened:
        linked.first.click()
    expect(opened.value.locator(":target")).to_contain_text("Sectional running time.")

    planner.page.goto(f"{demo.address}/calendar/")
    expect(linked).to_have_text(["D-n", "TOVRs", "TRUST", "TW-30"])

    planner.follow("Glossary")
    planner.sees("Train Operator Variation Request")
    expect(linked).to_have_count(0)
    planner.check_page()
