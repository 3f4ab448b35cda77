import csv
import io

import openpyxl
import pytest

from tests.payloads import headway, revision, value_change
from tests.world import upload

RESPONSE = 5
VALUE = 6
REASONS = 7


@pytest.fixture
def case(world):
    case = world.open("NR", "rules_revision", **revision())
    world.at("2027-03-25 12:00")
    return world.notify(case, "GW")


def download(world, case):
    content = world.api("GW").get(f"/api/v1/cases/{case}/response-sheet.csv").content
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def saved(rows, encoding="utf-8", **dialect):
    csv.writer(out := io.StringIO(), **dialect).writerows(rows)
    return out.getvalue().encode(encoding)


def send(world, case, content):
    sheet = {"sheet": upload("sheet", content)}
    return world.api("GW").post(f"/api/v1/cases/{case}/response-sheet/", sheet, format="multipart")


def test_a_workbook_is_filled_in_checked_on_the_page_and_sent(world, case):
    pages = world.pages("GW")
    book = openpyxl.load_workbook(io.BytesIO(pages.get(f"/cases/{case}/response-sheet.xlsx").content))
    book.active["F5"] = "Object"
    book.active["H5"] = "Twyford needs 2."
    book.save(file := io.BytesIO())
    page = pages.post(f"/cases/{case}/response-sheet/", {"sheet": upload("r.xlsx", file.getvalue())}).text
    assert ("Nothing has been sent yet" in page, "Twyford needs 2." in page) == (True, True)
    assert world.consultee(case, "GW").position == "awaited"
    assert send(world, case, file.getvalue()).status_code == 200
    assert world.consultee(case, "GW").response.data["items"] == {"3": "Twyford needs 2."}


@pytest.mark.parametrize(
    "saving", [{}, {"encoding": "utf-16", "delimiter": "\t"}, {"encoding": "cp1252", "delimiter": ";"}]
)
def test_a_sheet_comes_back_with_the_response_so_far_however_it_was_saved(world, case, saving):
    rows = download(world, case)
    rows[2][RESPONSE] = "object"
    rows[2][REASONS] = "=2½ is enough."
    assert send(world, case, saved([rows[0], *rows[:0:-1], []], **saving)).status_code == 200
    first = world.consultee(case, "GW").response.data
    assert (first["position"], first["items"]) == ("counter_proposal", {"1": "=2½ is enough."})
    again = download(world, case)
    assert again[2][REASONS] == "'=2½ is enough."
    send(world, case, saved(again))
    assert world.consultee(case, "GW").response.data == first


@pytest.mark.parametrize("value", ["1½", "1.5", "1,5", "1.5E+00"])
def test_a_value_is_read_however_a_spreadsheet_wrote_it(world, value):
    case = world.notify(world.propose(**value_change(headway())), "GW", who="RFLI")
    rows = download(world, case)
    rows[2][RESPONSE] = "object"
    rows[2][VALUE] = value
    rows[2][REASONS] = "Enough."
    assert send(world, case, saved(rows)).status_code == 200
    assert download(world, case)[2][VALUE] == "1½"


def test_a_doubtful_sheet_is_refused_by_row_and_nothing_is_agreed(world, case):
    for column, text, message in [
        (RESPONSE, "maybe", "'maybe' is not understood"),
        (RESPONSE, "object", "give your reasons"),
        (REASONS, "Too long.", "write agree or object"),
        (0, "TPR-2026-0009", "it is for the case"),
        (1, "2", "Download the sheet again"),
        (2, "3", "given twice"),
    ]:
        rows = download(world, case)
        rows[2][column] = text
        assert message in send(world, case, saved(rows)).text
    assert "no row for item 3" in send(world, case, saved(download(world, case)[:-1])).text
    assert world.consultee(case, "GW").position == "awaited"
