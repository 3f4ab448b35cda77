"""A PSN's Amend buttons, and its items and their changes in spreadsheets."""

import io
import re
from datetime import UTC, datetime
from html import unescape

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from consultations.models import Case
from planning.errors import InputError
from planning.formats.psn_sheet import parse_moment, read_items
from planning.phrases import show_typed_instant
from proposals.models import AccessStatement, Psn
from tests.payloads import record_psn, restriction
from tests.world import london, upload

NOTICE = {"network": "nr", "year": 2028, "reference": "PSN-2", "title": "Renewals"}
AMENDMENT = {"network": "nr", "psn": "PSN-1", "title": "Several", "reasons": "More work."}
ITEMS = "Item,Place,From,Until,Nature of the restriction\n"
CHANGES = f"Change,{ITEMS}"
NEW_CASE = "/cases/new/psn_amendment/"


def problems(page):
    return [problem.message for problem in page.context["problems"]]


def saved(workbook):
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()


def as_sent(form):
    """What a browser would send for the first row, untouched."""
    row = form.rows("items").shown()[0]
    fields = [*(form[name] for name in ("network", "psn", "title")), *row]
    return {field.html_name: field.value() for field in fields if field.value()}


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("04/03/2028 01:00", "2028-03-04T01:00"),
        ("Sat 1 Jul 2028, 0130", "2028-07-01T00:30"),
        ("1/7/28 1:30 PM", "2028-07-01T12:30"),
        ("2028-03-04 24:00", "2028-03-05T00:00"),
        ("46816.04166667", "2028-03-04T01:00"),
        ("2028-10-29 01:30+00:00", "2028-10-29T01:30"),
    ],
)
def test_a_time_is_read_as_planners_and_spreadsheets_write_it(text, utc):
    assert parse_moment(text).timestamp() == datetime.fromisoformat(utc).replace(tzinfo=UTC).timestamp()


@pytest.mark.parametrize("text", ["04/03/2028", "4 Mar 2028", "01:00", "03/14/2028 01:00", "4/3/2028 27:00", "46816"])
def test_a_missing_or_impossible_time_is_never_guessed(text):
    with pytest.raises(InputError):
        parse_moment(text)


@given(
    st.datetimes(datetime(2028, 1, 1), datetime(2029, 1, 1))
    | st.datetimes(datetime(2028, 10, 28, 23), datetime(2028, 10, 29, 3))
)
def test_a_downloaded_time_reads_back_as_the_same_instant(naive):
    instant = naive.replace(microsecond=0, tzinfo=UTC)
    assert parse_moment(show_typed_instant(instant)).timestamp() == instant.timestamp()


def test_a_sheet_over_the_limit_is_refused_whole():
    with pytest.raises(InputError, match="1,001 rows is over the limit of 1,000"):
        read_items((ITEMS + ",A,1/1/2028 01:00,1/1/2028 02:00,Blocked\n" * 1001).encode())


def test_the_template_filled_in_records_a_notice_and_keeps_its_numbers(world):
    pages = world.pages("NR")
    workbook = load_workbook(io.BytesIO(pages.get("/psns/items-template.xlsx").content))
    workbook.active.append([None, "Slough", datetime(2028, 7, 1, 1), datetime(2028, 7, 2), "Reliefs blocked"])
    workbook.active.append([40, "Acton", "04/03/2028 01:00", "04/03/2028 22:00", "Blocked"])
    typed = {f"items-0-{name}": value for name, value in restriction(place="Reading").items()}

    page = pages.post("/psns/new/", NOTICE | typed | {"sheet": upload("psn.xlsx", saved(workbook))}, follow=True)

    items = Psn.objects.get().latest.items
    assert {number: item["place"] for number, item in items.items()} == {"40": "Acton", "41": "Slough", "42": "Reading"}
    assert datetime.fromisoformat(items["41"]["ends"]) == london("2028-07-02 00:00")
    assert "PSN-2 is recorded as version 1, with 3 items." in page.text


def test_every_fault_of_a_sheet_and_its_form_is_reported_at_once_by_row_and_column(world):
    sheet = ITEMS + "1,Acton,soon,04/03/2028 22:00,\n1,Slough,04/03/2028 22:00,04/03/2028 01:00,Blocked\n"
    response = world.api("NR").post(
        "/api/v1/psns/", NOTICE | {"title": "", "sheet": upload("a.csv", sheet)}, format="multipart"
    )
    assert response.json()["errors"] == {
        "title": ["This field is required."],
        "sheet": [
            "a.csv: Row 2, From: 'soon' is not a date and time. Write it day first, like 04/03/2028 01:00.",
            "a.csv: Row 2, Nature of the restriction: an item needs this.",
            "a.csv: Row 3, Item: 1 is given already (Row 2).",
            "a.csv: Row 3, Until: it must be after the start.",
        ],
    }
    assert not Psn.objects.exists()


def test_a_column_or_sheet_that_is_not_read_must_be_acknowledged_and_the_file_is_kept_meanwhile(world):
    workbook = Workbook()
    workbook.active.append(["Place", "From", "Until", "Nature", "Diversion"])
    workbook.active.append(["Acton", "04/03/2028 01:00", "04/03/2028 22:00", "Blocked", "Via Greenford"])
    workbook.create_sheet("Notes").append(["Draft"])
    pages = world.pages("NR")
    assert "skip_unread" not in pages.get("/psns/new/").text

    page = pages.post("/psns/new/", NOTICE | {"sheet": upload("psn.xlsx", saved(workbook))})

    assert ["'Diversion'" in problems(page)[0], "Sheet 'Notes'" in problems(page)[1]] == [True, True]
    assert 'name="skip_unread"' in page.text
    assert not Psn.objects.exists()
    pages.post("/psns/new/", NOTICE | {"kept_upload": page.context["kept"][0].pk, "skip_unread": "on"})
    assert Psn.objects.get().latest.items["1"]["place"] == "Acton"


def test_the_downloaded_items_with_their_change_column_filled_in_are_an_amendment(world):
    record_psn(world)
    api = world.api("NR")
    heading, first, second, third = api.get("/api/v1/psns/PSN-1/items.csv").content.decode().splitlines()
    added = "add,,'=Didcot,29/10/2028 00:30,2028-10-29 01:30+00:00,Blocked"
    sheet = "\n".join([heading, first, "Amend" + second.replace("22:00", "23:00"), f"delete{third}", added])
    data = AMENDMENT | {"kind": "psn_amendment", "draft": True, "sheet": upload("changes.csv", sheet)}
    reference = api.post("/api/v1/cases/", data, format="multipart").json()["reference"]

    # The draft opens with the sheet's rows, and is sent as the page shows it.
    pages = world.pages("NR")
    form = pages.get(f"/cases/{reference}/actions/submit/").context["form"]
    rows = {field.html_name: field.value() for row in form.rows("items").shown() for field in row if field.value()}
    assert pages.post(f"/cases/{reference}/actions/submit/", AMENDMENT | rows).status_code == 302
    case = world.notify(Case.objects.get(), "GW")
    world.act("GW", case, "respond", position="agree")
    decision = {"outcome": "accept", "reasons": "Agreed.", "considerations-c": "It cuts delay."}
    page = pages.post(f"/cases/{reference}/actions/decide/", decision, follow=True)

    assert "The decision is issued: accepted. Version 2 of PSN-1 is issued." in page.text
    items = Psn.objects.get().latest.items
    assert {number: (item["place"], item["ends"]) for number, item in items.items()} == {
        "1": ("Acton", "2028-03-04T22:00:00Z"),
        "2": ("Slough", "2028-03-04T23:00:00Z"),
        "4": ("=Didcot", "2028-10-29T01:30:00Z"),
    }


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (",1,Acton West,,,", "Row 2: it is not item 1 as version 1 has it. To change it, write amend"),
        ("delete,1,Slough,,,", "Row 2: it is not item 1 as version 1 has it. Check its number."),
        ("amend,9,Slough,,,", "Row 2: PSN-1 has no item 9."),
        ("amend,1,Acton,,,", "Row 2: item 1 is as it was."),
        ("amend,1,,,04/03/2028 00:30,", "Row 2: item 1 would end before it starts."),
        ("amend,2,Langley,,,", "Row 2: item 2 is changed twice."),
        ("move,1,,,,", "Row 2, Change: 'move' is not add, amend, substitute or delete."),
        (",,Didcot,,,", "Row 2, Change: write add for a new item"),
        (",1,Acton,,,", "It changes nothing."),
    ],
)
def test_no_row_of_an_amendments_sheet_is_misread_or_dropped(world, row, fault):
    record_psn(world)
    typed = {"items-0-operation": "delete", "items-0-item": "2"}
    page = world.pages("NR").post(NEW_CASE, AMENDMENT | typed | {"sheet": upload("a.csv", CHANGES + row)})
    (problem,) = problems(page)
    assert problem.startswith(f"a.csv: {fault}")
    assert page.context["kept"] == []


def test_an_items_amend_button_opens_the_form_filled_in_with_it(world):
    record_psn(world)
    pages = world.pages("NR")
    (link,) = re.findall(r'href="([^"]*item=2&amp;operation=amend)"', pages.get("/psns/notice/PSN-1/").text)
    page = pages.get(unescape(link))
    sent = as_sent(page.context["form"]) | {"reasons": "More work."}
    assert "Item 2 is now: Slough, Sat 4 Mar 2028, 01:00" in page.text

    assert problems(pages.post(NEW_CASE, sent)) == ["Change 1: item 2 is as it was. Change the parts that differ."]
    pages.post(NEW_CASE, sent | {"items-0-ends": "2028-03-05T22:00"})

    case = Case.objects.get()
    (change,) = case.content["changes"]
    assert case.title == "Amend item 2 of PSN-1: Slough"
    assert change["after"] == change["before"] | {"ends": "2028-03-05T22:00:00Z"}


def test_only_those_who_can_amend_a_notice_see_its_buttons(world):
    record_psn(world)

    def has_buttons(who):
        return "operation=amend" in world.pages(who).get("/psns/notice/PSN-1/").text

    assert [has_buttons(who) for who in ("NR", "RFLI", "GW")] == [True, False, False]
    AccessStatement.objects.create(network_id="nr", year=2028, version_one_on="2026-10-01")
    assert not has_buttons("NR")
