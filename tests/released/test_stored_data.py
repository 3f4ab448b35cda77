"""What the release stored opens whole: its backup, its data folder, its bundles and its rules spreadsheet."""

import json
import sqlite3
import tarfile
from contextlib import closing

import psycopg
import pytest
from django.apps import apps
from django.conf import global_settings

from consultations.feed import webhooks
from consultations.models import Case, Delivery, Mail
from planning.audit.bundle import verify
from proposals import tasks
from rulebook.models import Import
from tests.proposals import snapshots
from tests.released.calls import PASSWORD
from tests.released.installation import Installation, files_in, rows_in
from tests.released.records import RECORDED

KINDS = {
    "tovr",
    "new_srts",
    "tpr_change",
    "eas_change",
    "psn_amendment",
    "rules_revision",
    "nr_variation",
    "capacity_study",
}
# A job's column for when it is next due has one name. Where it was empty, a migration may fill it.
RENAMED_COLUMNS = {"next_attempt_at": "due_at", "leased_until": "due_at"}
# Filling the register and the held paths raises this, so that open requests are checked against them.
VERSION_STAMP = ("rulebook_timetable", "version")


def losses(backup):
    """Each released row or value that a later backup lacks."""
    later = rows_in(backup)
    primary_keys = {
        model._meta.db_table: model._meta.pk.attname for model in apps.get_models(include_auto_created=True)
    }
    found = []
    for table, rows in rows_in(RECORDED / "backup.zip").items():
        if not rows:
            continue
        key = primary_keys[table]
        kept = {row[key]: row for row in later[table]}
        for row in rows:
            if row[key] not in kept:
                found.append(f"{table} {row[key]} is gone")
            else:
                columns = [column for column in changed(row, kept[row[key]]) if (table, column) != VERSION_STAMP]
                found += [f"{table} {row[key]} has another {column}" for column in columns]
    return found


def changed(released, kept):
    for column, value in released.items():
        if column in kept:
            if kept[column] != value:
                yield column
        elif column not in RENAMED_COLUMNS or value not in (None, kept[RENAMED_COLUMNS[column]]):
            yield column


def in_any_order(rows):
    """A migration may write its rows in any order, and so give them any ids."""
    return sorted(json.dumps(row | {"id": None}, sort_keys=True) for row in rows)


def test_the_backup_has_every_kind_of_case_and_work_that_is_waiting():
    rows = rows_in(RECORDED / "backup.zip")
    cases = rows["consultations_case"]
    assert {case["kind"] for case in cases if case["stage"] not in ("closed", "withdrawn")} == KINDS
    assert {case["kind"] for case in cases if case["decided_at"]} == KINDS
    assert {"waivers", "adopted", "bids", "missing_srts"} <= {fact for case in cases for fact in case["facts"]}
    for table in ("consultations_mail", "consultations_delivery", "proposals_validationrun", "rulebook_import"):
        assert {row["state"] for row in rows[table]} & {"pending", "queued"}, table


def test_the_backup_restores_with_every_row_and_file_and_its_chains_verify(restored):
    assert "Restored 79 cases" in restored.printed
    assert "Every event chain verifies." in restored.printed
    assert losses(restored.backup) == []
    assert files_in(restored.backup) == files_in(RECORDED / "backup.zip")


def test_a_restore_fills_every_kinds_models_from_its_json(upgraded):
    assert Case.objects.count() == 79
    snapshots.check_every_case()


def test_a_restored_event_still_cannot_be_changed_or_deleted(restored):
    url = restored.installation.database_url
    for statement in ("UPDATE consultations_event SET code = 'x'", "DELETE FROM consultations_event"):
        database = psycopg.connect(url) if url else sqlite3.connect(restored.installation.folder / "tpr.sqlite3")
        with closing(database), pytest.raises(database.IntegrityError, match="append"):
            database.execute(statement)


@pytest.mark.tour
@pytest.mark.slow
def test_the_data_folder_upgrades_in_place_to_what_a_restore_gives(restored, tmp_path):
    with tarfile.open(RECORDED / "data-folder.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    installation = Installation(tmp_path / "data")
    key = (installation.folder / "secret-key").read_text()
    installation.tpr("migrate")  # as `tpr serve` does first
    backup = installation.backup()
    assert losses(backup) == []
    assert files_in(backup) == files_in(RECORDED / "backup.zip")
    assert (installation.folder / "secret-key").read_text() == key
    # The tables that migrations fill, such as each kind's models.
    rows = rows_in(backup)
    restored_rows = rows_in(restored.backup)
    for table in rows.keys() - rows_in(RECORDED / "backup.zip").keys():
        assert in_any_order(rows[table]) == in_any_order(restored_rows[table]), table


def test_a_released_password_still_signs_in(upgraded, client, settings):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS  # the tests have a faster one
    assert client.post("/accounts/login/", {"login": "planner@gw.example", "password": PASSWORD}).status_code == 302
    assert client.get("/").status_code == 200


@pytest.mark.parametrize("path", sorted((RECORDED / "bundles").iterdir()), ids=lambda path: path.stem)
def test_a_released_bundle_verifies(path):
    verdict = verify(path, [])
    assert (verdict.case, verdict.faults) == (path.stem, [])
    assert verdict.events > 2


def test_a_new_bundle_of_a_released_case_verifies_against_the_hash_in_its_released_bundle(upgraded, tmp_path):
    for path in (RECORDED / "bundles").iterdir():
        released = verify(path, [])
        manager = Case.objects.get(reference=released.case).network.manager_id
        (tmp_path / path.name).write_bytes(
            upgraded.api(manager).get(f"/api/v1/cases/{released.case}/bundle/").getvalue()
        )
        verdict = verify(tmp_path / path.name, [released.head])
        assert (verdict.faults, verdict.found) == ([], {released.head: released.events})


def test_the_work_that_was_waiting_is_done(upgraded, mailoutbox):
    waiting = {mail.pk for mail in Mail.objects.filter(state="pending")}
    assert waiting and tasks.is_waiting()
    upgraded.work()
    assert {mail.state for mail in Mail.objects.filter(pk__in=waiting)} == {"sent"}
    assert len(mailoutbox) >= len(waiting)
    assert Import.objects.latest("id").state == "done"
    assert not tasks.is_waiting()
    for title, route, state in (
        ("It is yet to be checked", "validation", "done"),
        ("Its paths are yet to be found", "paths", "done"),
    ):
        case = Case.objects.get(title=title)
        assert upgraded.api("RFLI").get(f"/api/v1/cases/{case}/{route}/").json()["state"] == state
    case = Case.objects.get(title="It is yet to be assessed")
    (assessment,) = upgraded.api("RFLI").get(f"/api/v1/cases/{case}/impact/").json()["assessments"]
    assert assessment["progress"] == "finished"
    webhooks.send_pending()  # its host is unknown here, so one delivery is tried and the rest wait
    assert Delivery.objects.filter(attempts=1, last_error="That host name could not be found.").count() == 1
