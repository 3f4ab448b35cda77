"""Organisations and people from one sheet."""

import io
import re

import pytest
from django.core import mail
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from accounts.sheet import loading
from accounts.sheet.reading import read_sheet
from participants.models import Organisation, Role, User
from planning.errors import InputError
from planning.formats.csv_export import write_csv
from tests.world import upload

ADMIN = "admin@nr.example"
PAGE = "/settings/sheet/"
HEADING = "Organisation code,Organisation name,Notice address,Routes,Email,Name,Role\n"
SHEET = (
    f"{HEADING}"
    "aw,,,,Lead@AW.example,AW lead,Decision maker\n"
    "AW,Transport for Wales,notices@aw.example,gw900; GW730,planner@aw.example,,\n"
    "Great Western Railway,,,GW103 GW900,viewer@gw.example,,planner\n"
)


def preview(pages, content):
    return pages.post(PAGE, {"do": "preview", "sheet": upload("people.csv", content)})


def confirm(pages, previewed):
    hidden = dict(re.findall(r'name="(kept_upload|previewed)" value="([^"]+)"', previewed.text))
    return pages.post(PAGE, {"do": "load", **hidden}, follow=True)


def problems(world, rows, who=ADMIN):
    with pytest.raises(InputError) as refused:
        read_sheet((HEADING + rows).encode(), world.user(who))
    return refused.value.problems


def test_a_sheet_is_previewed_then_loaded_and_a_second_time_changes_nothing(world):
    pages = world.pages(ADMIN)
    previewed = preview(pages, SHEET)
    assert "The role will change from viewer to planner." in previewed.text
    assert "New routes of interest: GW900." in previewed.text
    assert not Organisation.objects.filter(pk="AW").exists()

    assert "1 organisation added, 2 invitations made, and 2 existing records changed" in confirm(pages, previewed).text
    wales = Organisation.objects.get(pk="AW", name="Transport for Wales", notice_address="notices@aw.example")
    assert [route.code for route in wales.routes.all()] == ["GW730", "GW900"]
    assert list(wales.users.values_list("email", "name", "role")) == [
        ("lead@aw.example", "AW lead", Role.DECISION_MAKER),
        ("planner@aw.example", "", Role.PLANNER),
    ]
    assert world.user("viewer@gw.example").role == Role.PLANNER

    assert "has been loaded already" in confirm(pages, previewed).text
    assert "There is nothing to change" in preview(pages, SHEET).text
    world.work()
    told = {message.to[0]: message.body for message in mail.outbox}
    assert sorted(address for address in told if "/key/" in told[address]) == ["lead@aw.example", "planner@aw.example"]
    assert "lead@aw.example has joined" in told["notices@aw.example"]


def test_with_no_mail_server_each_link_is_shown_and_works(world, settings, client):
    settings.EMAIL_HOST = ""
    pages = world.pages(ADMIN)
    links = re.findall(r"http://\S+/key/[^<]+", confirm(pages, preview(pages, SHEET)).text)
    assert [client.get(link).status_code for link in links] == [302, 302]


def test_every_error_is_given_by_row_and_column_in_one_round(world):
    rows = (
        "AW,Transport for Wales,nobody,GW900 GW9,one@aw.example,,boss\n"
        "AW,TfW,,,not an address,,\n"
        ",,,,two@aw.example,,\n"
        "CH,,,,,Chiltern,\n"
        "HX,,,,planner@gw.example,,\n"
        "X-C,,,,,,\n"
        "SW,Freightliner,,,one@aw.example,#N/A,\n"
        "NR,,,,admin@nr.example,,viewer\n"
    )
    assert [problem.partition(":")[0] for problem in problems(world, rows)] == [
        "Row 2, Notice address",
        "Row 2, Routes",
        "Row 2, Role",
        "Row 3, Organisation name",
        "Row 3, Email",
        "Row 4, Organisation code",
        "Row 5, Organisation name",
        "Row 5, Email",
        "Row 6, Email",
        "Row 7, Organisation code",
        "Row 8, Organisation name",
        "Row 8, Name",
        "Row 8, Organisation code",
        "Row 9, Role",
    ]


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("GW,,,,new@gw.example,,administrator", "only your own organisation"),
        ("AW,Transport for Wales,,,,,", "only your own organisation"),
        ("NR,Ours,,,,,", "only a site administrator can rename"),
        ("NR,,,,admin@nr.example,,viewer", "not yours to change"),
        ("NR,,,,planner@gw.example,,viewer", "not yours to change"),
    ],
)
def test_an_organisations_administrator_can_do_no_more_than_on_its_own_pages(world, row, why):
    (problem,) = problems(world, row, world.admin("NR"))
    assert why in problem


def test_a_failure_part_way_leaves_nothing(world, monkeypatch):
    admin = world.user(ADMIN)
    plan = read_sheet(SHEET.encode(), admin)
    User.objects.create_user("planner@aw.example", organisation_id="GW")
    monkeypatch.setattr(loading, "read_sheet", lambda content, by: plan)
    with pytest.raises(InputError, match="while the sheet was loading"):
        loading.load(SHEET.encode(), admin, plan.digest)
    world.work()
    assert not Organisation.objects.filter(pk="AW").exists()
    assert mail.outbox == []


def test_what_has_changed_since_the_preview_is_shown_again_first(world):
    pages = world.pages(ADMIN)
    previewed = preview(pages, SHEET)
    User.objects.filter(email="viewer@gw.example").update(role=Role.ADMINISTRATOR)
    again = confirm(pages, previewed)
    assert "from administrator to planner" in again.text
    assert not Organisation.objects.filter(pk="AW").exists()
    assert "The sheet is loaded" in confirm(pages, again).text


def test_whatever_is_not_loaded_is_named(world):
    User.objects.filter(email="viewer@gw.example").update(is_active=False)
    workbook = Workbook()
    workbook.active.title = "Staff"
    for row in (["Our list"], ["Code", "Email", "Site administrator"], ["GW", "viewer@gw.example", "yes"]):
        workbook.active.append(row)
    workbook.create_sheet("Notes").append(["Ask about XC"])
    workbook.create_sheet("Old").sheet_state = "hidden"
    workbook.save(content := io.BytesIO())
    plan = read_sheet(content.getvalue(), world.user(ADMIN))
    assert plan.people == []
    assert plan.passed_over == [
        "Sheet 'Staff', row 1 is above the heading: 'Our list'.",
        "Sheet 'Staff', row 2: column 3 is headed 'Site administrator', which is not known here.",
        "Sheet 'Notes' has no heading row that is known here.",
        "Sheet 'Old' is hidden.",
        "Sheet 'Staff', row 3: viewer@gw.example has left, and stays so. Their own page can undo that.",
    ]


def test_the_limits_are_stated_and_kept(world):
    rows = [f"GW,,,,{number}@gw.example,,\n" for number in range(2001)]
    assert len(read_sheet((HEADING + "".join(rows[1:])).encode(), world.user(ADMIN)).people) == 2000
    assert "over the limit of 2,000" in problems(world, "".join(rows))[0]
    assert "over the limit of 1 MB" in problems(world, "," * 2**20)[0]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_template_holds_what_is_there_and_loads_as_no_change(world, ending):
    User.objects.filter(email="viewer@gw.example").update(name="=1+1")
    for who, people in ((ADMIN, User.objects.count() + 1), (world.admin("GW"), 3)):
        plan = read_sheet(world.pages(who).get(f"{PAGE}template.{ending}").content, world.user(who))
        assert plan.organisations == plan.people == plan.passed_over == []
        assert plan.unchanged_people == people


def test_any_cells_give_a_plan_or_problems_that_name_their_row(world):
    admin = world.user(ADMIN)
    cell = st.sampled_from(["", "GW", "AW", "GW900", "a@aw.example", "viewer"]) | st.text(max_size=8)

    @settings(max_examples=40)
    @given(st.lists(st.lists(cell, min_size=7, max_size=7), max_size=3))
    def check(rows):
        content = write_csv([HEADING.strip().split(","), ["GW", "", "", "", "new@gw.example", "", ""], *rows])
        try:
            assert read_sheet(content, admin).people[0].email == "new@gw.example"
        except InputError as error:
            assert all(re.match(r"Row \d|The file is not text", problem) for problem in error.problems)

    check()
