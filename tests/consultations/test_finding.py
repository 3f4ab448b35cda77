"""Search, filters, sorting and export."""

import csv
import io

import openpyxl

from consultations.cases import export
from consultations.models import Case
from tests.payloads import load_timetable, tovr, train


def found(world, query, who="XR"):
    return [case["title"] for case in world.api(who).get(f"/api/v1/cases/?{query}").json()["results"]]


def test_a_case_is_found_by_reference_words_headcode_place_route_and_operator(world):
    load_timetable()
    world.open("XR", "tovr", **tovr(train(), title="Train"))
    dwell = world.notify(world.propose(title="Dwell", reasons="King's Cross trains such as 1A23 wait at the café."))
    expected = {
        f"q={dwell.reference.lower()}": ["Dwell"],
        "q=kings+CAFE": ["Dwell"],
        "q=kings+nothing": [],
        "q=%25": [],
        "headcode=9z01": ["Train"],
        "headcode=1A": ["Dwell"],
        "place=bond+street": ["Train"],
        "place=BONDST": ["Train"],
        "place=kings": [],
        "route=GW103": ["Dwell"],
        "operator=GW": ["Dwell"],
        "operator=XR&sort=-title": ["Train", "Dwell"],
        "kind=tovr&stage=open": ["Train"],
    }
    assert {query: found(world, query) for query in expected} == expected
    assert world.pages("GW").get(f"/cases/?q={dwell}").url == dwell.get_absolute_url()
    assert world.pages("GW").get("/cases/?route=nowhere").status_code == 400
    assert list(world.api("GW").get("/api/v1/cases/?sort=colour").json()["errors"]) == ["sort"]


def test_search_finds_neither_hidden_cases_nor_words_that_were_taken_out_or_are_private(world):
    case = world.propose(draft=True, title="Aardvark")
    assert (found(world, "q=aardvark"), found(world, "q=aardvark", "NR")) == (["Aardvark"], [])
    world.act("XR", case, "submit", **case.content | {"title": "Badger", "network": "nr"})
    world.notify(case, "GW", "HX")
    world.act("GW", case, "respond", position="counter_proposal", reasons="Coypu.", confidential=True)
    assert [found(world, f"q={word}", "HX") for word in ("aardvark", "badger", "coypu")] == [[], ["Badger"], []]
    assert found(world, "q=badger", "FL") == found(world, f"q={case}", "FL") == []


def test_paging_and_sorting_keep_the_filters_in_the_address(world):
    case = world.propose()
    for number in range(50):
        case.pk = None
        case.reference = f"TPR-2025-{number:04}"
        case.save()
    page = world.pages("XR").get("/cases/?network=nr&sort=reference").text
    assert "?network=nr&amp;sort=reference&amp;page=2" in page
    assert "?network=nr&amp;sort=-reference" in page
    assert "TPR-2026-0001" in world.pages("XR").get("/cases/?network=nr&sort=reference&page=2").text


def test_an_export_follows_the_filters_and_no_text_becomes_a_formula(world, monkeypatch):
    titles = ["=1+1", "+1", "-1", "@SUM(A1)"]
    for title in titles:
        world.propose(title=title)
    world.propose(network="hal", routes=[])
    pages = world.pages("NR")
    text = pages.get("/cases.csv?network=nr&sort=started").content.decode("utf-8-sig")
    assert [row["Title"] for row in csv.DictReader(io.StringIO(text))] == [f"'{title}" for title in titles]
    sheet = openpyxl.load_workbook(io.BytesIO(pages.get("/cases.xlsx?network=nr&sort=started").content)).active
    assert [(cell.value, cell.data_type) for cell in sheet["C"][1:]] == [(f"'{title}", "s") for title in titles]
    monkeypatch.setattr(export, "MOST_ROWS", Case.objects.count() - 1)
    assert "Narrow the search" in pages.get("/cases.csv").text
