"""Text is measured as it will be stored. SQLite enforces no length, so these tests measure the columns themselves."""

import json

import pytest
from django.apps import apps
from django.db import models
from django.db.models.functions import Length
from hypothesis import example, given
from hypothesis import strategies as st

from consultations.models import Case
from planning.errors import InputError
from planning.formats.cells import parse_code
from planning.formats.csv_export import write_schedules
from proposals.models import SlotRequest
from tests import payloads
from tests.payloads import load_timetable, tovr, train
from tests.world import WORDING, upload

CASES = "/api/v1/cases/"
# Each fits the commonest limits as typed, and grows in capitals, in lower case or in its plain form.
AWKWARD = ("ßİﷺ" * 13, "ßİﷺ" * 66, "a\0b", "a\ud800b")


def overlong_columns():
    found = []
    for model in apps.get_models():
        for field in model._meta.concrete_fields:
            if isinstance(field, models.CharField):
                rows = model._base_manager.alias(length=Length(field.name))
                if rows.filter(length__gt=field.max_length).exists():
                    found.append(str(field))
    return found


def post(client, data):
    """As escaped JSON, which can carry half a character."""
    return client.post(CASES, json.dumps(data), content_type="application/json")


@pytest.mark.parametrize(
    ("request_for", "field"),
    [
        (tovr(train(uid="ß" * 21)), "trains[0].uid"),
        (tovr(train(timing_load="ß" * 21)), "trains[0].timing_load"),
        (tovr(removals=[{"uid": "ß" * 21, "runs_from": "2026-11-16"}]), "removals[0].uid"),
    ],
)
def test_a_code_that_outgrows_its_column_in_capitals_is_refused(world, request_for, field):
    response = post(world.api("XR"), {"kind": "tovr", **request_for})
    assert response.status_code == 400
    assert response.json()["errors"][field] == ["In capitals it has 42 characters, and the limit is 40."]
    assert not Case.objects.exists()


def test_a_uid_in_a_spreadsheet_is_refused_by_its_row_and_one_that_just_fits_is_deemed_accepted(world):
    load_timetable()
    draft = world.open("XR", "tovr", draft=True, work=False, **tovr(train()))
    sheet = write_schedules([SlotRequest.of(draft).requested[0].schedule]).decode("utf-8-sig")
    heading, *rows = sheet.splitlines()
    assert heading.startswith("uid,")

    def submit(uid):
        lines = [heading, *(f"{uid},{row.partition(',')[2]}" for row in rows)]
        data = {"kind": "tovr", "network": "ccos", "schedules": upload("train.csv", "\n".join(lines))}
        return world.api("XR").post(CASES, data, format="multipart")

    refusal = submit("ß" * 21).json()["errors"]["schedules"][0]
    assert "Row 2" in refusal and "over the limit of 40 characters" in refusal
    case = Case.objects.get(reference=submit("ß" * 20).json()["reference"])
    world.work()
    world.sweep("2026-10-13 09:00")
    assert (world.stage(case), case.outcome, overlong_columns()) == ("closed", "deemed_accepted", [])


@given(st.lists(st.sampled_from("ßﬃ½ﷺİŉa1 \0\ud800"), max_size=41).map("".join))
@example("ß" * 21)
def test_no_code_is_read_as_longer_than_its_column(text):
    try:
        code = parse_code(text)
    except InputError as error:
        assert "code" in str(error) or "limit of 40" in str(error)
    else:
        assert len(code) <= 40


def with_each_text_replaced(data, text):
    if isinstance(data, str):
        yield text
    elif isinstance(data, dict):
        for key, value in data.items():
            yield from (data | {key: changed} for changed in with_each_text_replaced(value, text))
    elif isinstance(data, list) and data:
        yield from ([changed, *data[1:]] for changed in with_each_text_replaced(data[0], text))


SUBMISSIONS = {
    "tovr": ("XR", tovr(train(uid="A1"), details={"platform": "A"}, draft=True)),
    "tpr_change": ("XR", WORDING | payloads.value_change(payloads.headway(line="A"))),
    "eas_change": ("NR", payloads.eas_change()),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", SUBMISSIONS)
def test_no_text_of_a_submission_crashes_it_or_outgrows_a_column(world, kind):
    who, data = SUBMISSIONS[kind]
    client = world.api(who)
    assert post(client, data | {"kind": kind}).status_code == 201
    statuses = set()
    for text in AWKWARD:
        for changed in with_each_text_replaced(data, text):
            statuses.add(post(client, changed | {"kind": kind}).status_code)
    assert (statuses, overlong_columns()) == ({201, 400}, [])
