import json

import pytest
from django.core.management import call_command
from jsonschema import Draft202012Validator
from rest_framework.test import APIClient

from consultations.models import Case
from tests.world import DECISION, WORDING, upload

NEW = {"kind": "tpr_change", **WORDING}
SRT = {"kind": "srt", "origin": "BONDST", "destination": "TOTCTRD", "pattern": "S-S", "technical_seconds": 58}
IN_THE_CORE = {"network": "ccos", "routes": [], "source_data": "Runs."}


def test_a_case_from_submission_to_appeal(world):
    created = world.api("XR").post("/api/v1/cases/", NEW)
    assert (created.status_code, created.json()["stage"]) == (201, "submitted")
    url = f"/api/v1/cases/{created.json()['reference']}/"
    (deadline,) = created.json()["deadlines"]
    assert [deadline[key] for key in ("name", "due_at", "state", "clause")] == [
        *("notify", "2026-10-19T17:00:00+01:00", "open", "National 3.4.4.5")
    ]
    assert "notify" in world.api("NR").get(url).json()["actions"]
    for who, action, body, stage in [
        ("NR", "notify", {"consultees": ["GW"], "supports": False, "comments": "Doubtful."}, "consulting"),
        ("GW", "respond", {"position": "counter_proposal", "reasons": "Peak only."}, "consulting"),
        ("NR", "decide", DECISION | {"answers": {"GW": "No."}}, "decided"),
        ("GW", "appeal", {"grounds": "Wrong."}, "appealed"),
    ]:
        response = world.api(who).post(f"{url}actions/{action}/", body)
        assert (response.status_code, response.json().get("stage")) == (200, stage), response.json()
    assert response.json()["consultees"] == [{"organisation": "GW", "position": "counter_proposal", "may_appeal": True}]
    events = world.api("NR").get(f"{url}events/").json()["results"]
    assert [event["previous_hash"] for event in events[1:]] == [event["hash"] for event in events[:-1]]
    assert events[0]["summary"] == "Submitted by Elizabeth line"


@pytest.mark.parametrize(
    ("who", "action", "status"),
    [
        ("NR", "notify", 409),
        ("NR", "decide", 409),
        ("GW", "appeal", 409),
        ("XR", "decide", 403),
        ("GW", "withdraw", 403),
        ("NR", "respond", 403),
        ("viewer@gw.example", "respond", 403),
        ("FL", "respond", 404),
        ("NR", "dance", 404),
        ("GW", "respond", 400),
    ],
)
@pytest.mark.parametrize("body", [{}, {"unknown": 1}])
def test_refusals(world, who, action, status, body):
    response = world.api(who).post(f"/api/v1/cases/{world.consulting('GW')}/actions/{action}/", body)
    assert response.status_code == status
    assert response.json()["detail"]
    assert status not in (403, 409) or response.json()["clause"].startswith("National")


def test_a_token_is_needed_and_a_leavers_stops_working(world):
    api = world.api("GW")
    assert (APIClient().get("/api/v1/cases/").status_code, api.get("/api/v1/cases/").status_code) == (401, 200)
    type(world.user("GW")).objects.update(is_active=False)
    assert api.get("/api/v1/cases/").status_code == 401


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"kind": "wish"}, "kind"),
        ({"kind": ["tpr_change"]}, "kind"),
        ({"network": "moon"}, "network"),
        ({"title": {"a": 1}}, "title"),
        ({"title": "x" * 201}, "title"),
        ({"title": "a\0b"}, "title"),
        ({"title": "\ud800"}, "title"),
        ({"title": None}, "title"),
        ({"titel": "x"}, "titel"),
        ({"implementation_date": "2030-02-30"}, "implementation_date"),
        ({"implementation_date": "2020-01-01"}, "implementation_date"),
        ({"routes": ["XR001"]}, "routes"),
        ({"evidence": "runs.txt"}, "evidence"),
        ({"changes": "faster"}, "changes"),
        ({"changes": [SRT], **IN_THE_CORE}, "changes[0].new_minutes"),
        ({"changes": [SRT | {"new_minutes": 1}] * 2, **IN_THE_CORE}, "changes"),
        (
            {
                "changes": [SRT | {"new_minutes": 1}, SRT | {"pattern": "S-P", "new_minutes": "quick"}],
                **IN_THE_CORE,
            },
            "changes[1].new_minutes",
        ),
    ],
)
def test_bad_input_names_the_field_and_stores_nothing(world, change, field):
    response = world.api("XR").post("/api/v1/cases/", json.dumps(NEW | change), content_type="application/json")
    assert (response.status_code, list(response.json()["errors"])) == (400, [field])
    assert not Case.objects.exists()


@pytest.mark.parametrize(
    ("body", "status"),
    [("{", 400), ("[]", 400), ("[" * 100_000, 400), ("0" * 3_000_000, 413)],
    ids=["cut short", "list", "deep", "huge"],
)
def test_a_body_that_is_not_a_json_object_is_refused(world, body, status):
    assert world.api("XR").post("/api/v1/cases/", body, content_type="application/json").status_code == status


def test_files_come_as_multipart_with_json_parts(world):
    parts = NEW | {"changes": json.dumps([SRT | {"new_minutes": "1"}]), **IN_THE_CORE}
    parts["evidence"] = [upload("one.txt", "1"), upload("two.txt", "22")]
    case = world.api("XR").post("/api/v1/cases/", parts, format="multipart").json()
    assert [(file["name"], file["size"]) for file in case["files"]] == [("one.txt", 1), ("two.txt", 2)]
    assert case["content"]["changes"][0]["old_seconds"] == 90
    assert (
        world.api("RFLI").get(f"/api/v1/cases/{case['reference']}/files/{case['files'][1]['id']}/").getvalue() == b"22"
    )


def test_a_draft_is_submitted_and_revised_by_giving_only_what_changes(world):
    api = world.api("XR")
    body = NEW | {"changes": [SRT | {"new_minutes": 1}], **IN_THE_CORE, "draft": True}
    draft = api.post("/api/v1/cases/", body).json()
    url = f"/api/v1/cases/{draft['reference']}/actions/"
    assert api.post(f"{url}submit/", {}).json()["content"] == draft["content"]
    revised = api.post(f"{url}revise/", {"title": "New", "what_changed": "The title."}).json()
    assert (revised["version"], revised["content"]) == (2, draft["content"] | {"title": "New"})


def test_the_list_is_filtered_and_paged(world):
    world.propose(title="One"), world.consulting(), world.propose("GW")
    api = world.api("XR")
    assert api.get("/api/v1/cases/?kind=tpr_change&page_size=1").json()["count"] == 2
    assert [case["title"] for case in api.get("/api/v1/cases/?stage=submitted&q=one").json()["results"]] == ["One"]
    assert api.get("/api/v1/cases/?kind=wish").status_code == 400


def test_the_schema_is_valid_and_describes_real_requests_and_responses(world, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    schema = APIClient().get("/api/v1/schema/?format=json").json()

    def faults(shape, value):
        return [error.message for error in Draft202012Validator(schema | shape).iter_errors(value)]

    def body_of(path):
        return schema["paths"][f"/api/v1/cases/{path}"]["post"]["requestBody"]["content"]["application/json"]["schema"]

    assert faults(body_of(""), NEW) == faults(body_of("{reference}/actions/decide/"), DECISION) == []
    assert faults(body_of("{reference}/actions/respond/"), {"position": "maybe"})
    case = world.consulting("GW", "HX")
    shown = world.api("GW").get(f"/api/v1/cases/{case}/").json()
    assert faults({"$ref": "#/components/schemas/CaseDetail"}, shown) == []
    events = world.api("GW").get(f"/api/v1/cases/{case}/events/").json()
    assert faults({"$ref": "#/components/schemas/PaginatedEventList"}, events) == []
