"""From an empty installation to the first consultation, by the checklist, on a real timetable."""

import pytest

pytestmark = pytest.mark.live


@pytest.mark.slow
def test_the_checklist_leads_from_an_empty_installation_to_the_first_cases(day_one, planner):
    day_one.set_up()
    day_one.consult_on_gw900()
    day_one.expect_status("Consult on a change", "Completed")
    day_one.expect_status("Receive a TOVR", "Not yet started")
    planner.sees("8 of 9 steps completed")

    day_one.accept_invitation("GW")
    planner.sees("Dwell at Newport")
    assert "Traceback" not in day_one.service.log
