"""The schedule template."""

from datetime import date

import pytest
from django.core.files.base import ContentFile

from planning.formats.workbooks import read_sheets
from proposals.models import SlotRequest
from proposals.validation import runs
from tpr_workflow.demo import western


def submitted_unchanged(world, code, ending):
    content = world.pages(code).get(f"/example-schedules.{ending}").content
    files = {"schedules": ContentFile(content, f"example-schedules.{ending}")}
    return world.open(code, "tovr", files=files, network="nr", title="The template as it comes")


def test_the_template_says_first_that_it_is_made_up(world):
    client = world.pages("NR")
    first_line = client.get("/example-schedules.csv").content.decode().splitlines()[0]
    (sheet,) = read_sheets(client.get("/example-schedules.xlsx").content, 100).values()
    assert "made up" in first_line
    assert "made up" in sheet[0][0]


@pytest.mark.parametrize(("code", "ending"), [("GW", "xlsx"), ("XR", "csv")])
def test_any_operator_can_submit_it_unchanged_where_no_srt_is_loaded(world, code, ending):
    case = submitted_unchanged(world, code, ending)
    trains = [change.schedule for change in SlotRequest.of(case).requested]
    assert [(train.operator, train.points[-1].location) for train in trains] == [(code, "RDNGSTN"), (code, "PADTON")]
    assert runs.latest(case).state == "done"
    assert runs.latest(case).findings == []


def test_it_fits_the_demos_timetable_and_srts(world):
    western.install(date(2026, 10, 1), date(2026, 12, 31))
    run = runs.latest(submitted_unchanged(world, "GW", "csv"))
    assert run.findings == []
    assert {"srt", "timetable"}.isdisjoint(item["rule"] for item in run.parts[0]["not_checked"])
