"""A chain that the release made can be redacted, and a backup and restore keeps that."""

import zipfile

import pytest

from consultations.models import Case
from consultations.record.step import chain_fault
from planning.audit.bundle import verify
from tests.released.installation import Installation, empty_database
from tests.released.records import RECORDED

REDACT = """
from consultations import engine
from consultations.models import Case
from participants.models import User
case = Case.objects.filter(kind="tpr_change", decided_at__isnull=False)[0]
user = User.objects.filter(organisation=case.network.manager, role__gte=3, is_active=True)[0]
engine.perform(case, "redact", user, {"text": case.title, "reasons": "Sent in error."})
"""


@pytest.mark.slow
def test_a_released_case_of_each_kind_verifies_against_its_released_hash_once_redacted(upgraded, tmp_path):
    for path in (RECORDED / "bundles").iterdir():
        released = verify(path, [])
        case = Case.objects.get(reference=released.case)
        api = upgraded.api(case.network.manager_id)
        asked = {"text": case.title, "reasons": "Sent in error."}
        answer = api.post(f"/api/v1/cases/{case}/actions/redact/", asked)
        assert answer.status_code == 200, answer.json()
        assert (answer.json()["title"], answer.json()["outcome"]) == ("[redacted]", case.outcome)
        assert not case.mails.filter(subject__contains=case.title).exists()
        assert upgraded.pages(case.proposer_id).get(f"/cases/{case}/").status_code == 200
        assert chain_fault(Case.objects.get(pk=case.pk)) is None
        (tmp_path / path.name).write_bytes(api.get(f"/api/v1/cases/{case}/bundle/").getvalue())
        verdict = verify(tmp_path / path.name, [released.head])
        assert verdict.faults == [] and verdict.redacted_events


@pytest.mark.slow
@pytest.mark.before_release
def test_a_backup_and_restore_keeps_a_redaction(restored, tmp_path):
    with empty_database() as first_url, empty_database() as second_url:
        first = Installation(tmp_path / "first", first_url)
        first.tpr("restore", restored.backup)
        first.tpr("shell", "-c", REDACT)
        second = Installation(tmp_path / "second", second_url)
        second.tpr("restore", first.backup())  # which fails if a chain does not verify
        with zipfile.ZipFile(second.backup()) as archive:
            assert b'"title":"[redacted]"' in archive.read("tables/consultations_event.jsonl")
