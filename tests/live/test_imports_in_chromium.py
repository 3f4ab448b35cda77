"""A manager loads a route of its own and a timetable, through the pages and the imports worker."""

import gzip

import pytest

from tests import cif
from tests.published import GEOGRAPHY, HEADWAYS, table

pytestmark = pytest.mark.live


@pytest.mark.slow
def test_a_published_table_and_a_timetable_are_imported(demo, planner):
    service = demo.start()
    page = planner.page
    planner.sign_in("NR", "/rules/import/")
    planner.check_page()
    geography = table(GEOGRAPHY, "Ashby|–|–||", "Birch Junction|–|–||")
    planner.fill({"Or paste the table": geography + table(HEADWAYS, "Ashby to Birch Jn|21⁄2|3|")})
    planner.press("Read it")
    planner.sees("3 found: 3 understood, 0 to review")
    planner.follow("Places to choose (2)")
    planner.check_page()
    planner.fill({"another name for Ashby": "ASHBY", "another name for Birch": "BIRCHJ"})
    planner.press("Save these answers")
    planner.follow("Go on to store it")
    planner.fill({"Title of the edition": "Ashby 2026", "Takes effect on": "2026-10-05"})
    planner.check_page()
    planner.press("Store the edition")
    page.goto(f"{service.address}/rules/?q=Birch&kind=headway")
    planner.sees("2½ min")

    def upload(name, *records):
        page.goto(f"{service.address}/imports/")
        planner.tick("Network Rail")
        content = gzip.compress("\n".join([*records, "ZZ"]).encode())
        page.get_by_label("File").set_input_files({"name": name, "mimeType": "application/gzip", "buffer": content})
        planner.press("Start the import")

    calls = [cif.lo("SLOUGH", "1000", "1000", "4"), cif.lt("MDNHEAD", "1006", "1006", "3")]
    upload("full.cif.gz", cif.hd("DFROC1A"), cif.bs(), "BX         XRY", *calls)
    planner.sees("Loaded 1 schedule")
    planner.check_page()
    upload("update.cif.gz", cif.hd("DFROC1C", follows="DFROC1B"), cif.cancel())
    planner.sees("Nothing was changed")
    planner.sees("DFROC1B")
    page.goto(f"{service.address}/timetable/?day=2026-11-04&q=C10000")
    planner.sees("10:00 Slough")
    planner.check_page()
    assert "Traceback" not in service.log
