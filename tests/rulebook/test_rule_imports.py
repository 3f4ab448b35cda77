from datetime import date

import pytest

from participants.models import Route
from planning.checks.schedules import check_schedules
from planning.formats.schedule_sheet import read_schedules
from rulebook.models import Edition, RuleImport
from rulebook.rules import rules_in_force
from tests.published import GEOGRAPHY, HEADWAYS, table
from tests.sheets import sheet, train
from tests.world import upload

TABLES = table(GEOGRAPHY, "<u>Ashby</u>|–|–||", "<u>Birch Junction</u>|–|–||", "Cole|–|–|S|") + table(
    HEADWAYS, "Ashby to Birch Jn|34|3|", "Birch Jn to Cole|2|2|", "Ask the signaller about any long train <script>|||"
)
PLACES = {"typed-ashby": "ASHBY", "typed-birchjn": "BIRCHJ", "place-cole": "-"}


def start(pages, text=TABLES, network="nr"):
    return pages.post("/rules/import/", {"network": network, "text": text}).url


def store(pages, url, **more):
    version = RuleImport.objects.first().version
    return pages.post(f"{url}store/", {"version": version, "title": "Ashby 2027", "starts": "2026-11-02", **more})


def headway_errors(day):
    rules = rules_in_force()
    trains = [
        train(code, f"ASHBY,,08:0{minute}", f"BIRCHJ,08:1{minute}", first=day)
        for code, minute in (("2A01", 0), ("2A03", 3))
    ]
    report = check_schedules(read_schedules(sheet(*trains), rules), rules, (), None)
    return [
        (finding.location, finding.required_seconds)
        for finding in report.findings
        if (finding.rule, finding.severity) == ("headway", "error")
    ]


def test_a_new_route_is_imported_and_trains_are_checked_against_it(world):
    planner = world.pages("assistant@nr.example")
    decider = world.pages("NR")
    assert "Import rules" in planner.get("/rules/").text
    url = start(planner)
    page = planner.get(url).text
    assert "6 found: 4 understood, 2 to review" in page
    assert "two values run together" in page
    assert "train <script>" not in page

    cells = {"route": "ZZ100", "place": "Ashby to Birch Jn", "down": "4", "up": "3", "action": "read"}
    assert "down, 4 min" in planner.post(f"{url}row/8/", cells, follow=True).text
    planner.post(url, {"all_text": ""})
    assert "Places to choose (3)" in planner.get(url).text
    planner.post(url, PLACES)
    assert "Headway, ASHBY to BIRCHJ, down" in planner.get(f"{url}?show=changes").text
    assert store(planner, url).status_code == 403
    assert not Edition.objects.exists()

    assert store(decider, url).url == "/rules/editions/"
    assert ("ASHBY", 240) in headway_errors("2026-11-02")
    assert headway_errors("2026-11-01") == []
    stored = Edition.objects.get()
    assert (stored.title, stored.starts) == ("Ashby 2027", date(2026, 11, 2))
    assert {rule.get("at") for rule in stored.rules} == {None, "ASHBY", "BIRCHJ"}
    assert Route.objects.get(code="ZZ100").name == "Ashby to Dunmore"
    assert store(decider, url).url == "/rules/editions/"
    assert Edition.objects.count() == 1


def test_open_rows_and_changes_since_the_page_was_opened_stop_a_store(world):
    pages = world.pages("NR")
    pages.post(url := start(pages, TABLES.replace("34", "4")), PLACES)
    assert "Tick this" in store(pages, url).text
    assert "Someone has changed" in store(pages, url, leave_out="on", version=0).text
    assert not Edition.objects.exists()
    assert store(pages, url, leave_out="on").status_code == 302


def test_a_bad_answer_is_shown_and_the_good_ones_are_kept(world):
    pages = world.pages("NR")
    page = pages.post(f"{start(pages)}?show=places", PLACES | {"typed-birchjn": "birch"})
    assert page.status_code == 400
    assert 'value="birch"' in page.text
    assert RuleImport.objects.get().places == {"ashby": "ASHBY"}
    pages.post(RuleImport.objects.get().get_absolute_url(), {"forget": "ashby"})
    assert RuleImport.objects.get().places == {}


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_the_template_is_a_rules_spreadsheet_that_imports(world, extension):
    pages = world.pages("NR")
    file = upload(f"rules.{extension}", pages.get(f"/rules/import/template.{extension}").content)
    url = pages.post("/rules/import/", {"network": "nr", "file": file}).url
    assert "7 new, 0 changed" in pages.get(url).text
    store(pages, url)
    assert [rule.value for rule in rules_in_force().at("headway", "ALPHA")] == [150, 150]


def test_a_spreadsheet_row_is_compared_and_can_be_corrected(world):
    pages = world.pages("RFLI")
    row = "headway,XR001,PRTOBJP,SPNYGNJ"
    url = start(pages, f"kind,route,at,to,direction,value\n{row},down,2\n{row},up,two\n", "ccos")
    assert "Column value" in pages.get(url).text
    cells = dict(zip(("kind", "route", "at", "to"), row.split(","), strict=True))
    pages.post(f"{url}row/3/", cells | {"direction": "up", "value": "3"})
    assert "0 new, 1 changed and 1 the same" in pages.get(url).text


def test_only_a_networks_own_managers_import_its_rules(world):
    url = start(world.pages("NR"))
    assert "Import rules" not in world.pages("GW").get("/rules/").text
    assert world.pages("GW").get("/rules/import/").status_code == 403
    other = world.pages("RFLI")
    assert other.get(url).status_code == other.post(f"{url}discard/").status_code == 404
    assert other.post("/rules/import/", {"network": "nr", "text": TABLES}).status_code == 400
    url = start(other, "kind,route,at,to,direction,value\nheadway,GW103,PADTON,LDBRKJ,down,9\n", "ccos")
    assert "The rules for GW103 are another manager" in store(other, url).text


def test_what_cannot_be_read_is_refused_and_the_text_is_kept(world):
    page = world.pages("NR").post("/rules/import/", {"network": "nr", "text": "Ashby to Birch 3 3"})
    assert page.status_code == 400
    assert "Include its heading row" in page.text
    assert "Ashby to Birch 3 3" in page.text
