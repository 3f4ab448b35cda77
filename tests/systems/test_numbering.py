"""After a restore, no number that others have seen is given out again."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.core.management.sql import emit_post_migrate_signal, emit_pre_migrate_signal
from django.db import connection

from consultations.models import FeedEntry, ReferenceCounter
from planning.formats.timetable_file import read_request
from proposals.slots import with_uids
from rulebook.rules import rules_in_force
from tests.sheets import sheet, shuttle
from tests.world import london
from tpr_workflow.operations.backup import numbering, sequences
from tpr_workflow.operations.backup.writing import write

FEED = FeedEntry._meta.db_table
BACKED_UP = london("2026-10-04 10:00")


@pytest.fixture
def ids_put_back(world):
    """PostgreSQL does not roll a sequence back."""
    before = sequences.last_ids(connection)
    yield
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            for table, last in before.items():
                cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, max(last, 1)])


def test_series_that_the_backup_had_not_begun_skip_too_and_an_old_cursor_misses_nothing(world, ids_put_back):
    last_cursor = sequences.last_ids(connection)[FEED]
    numbering.skip(1000, BACKED_UP, london("2027-01-02 10:00"))
    assert world.propose().reference.endswith("-2026-1001")
    world.at("2027-01-04 10:00")
    assert world.propose().reference.endswith("-2027-1001")
    feed = world.api("XR").get(f"/api/v1/events/?cursor={last_cursor + 99_999}").json()
    assert [row["event"]["code"] for row in feed["results"]].count("submitted") == 2


def test_a_day_old_backup_skips_a_reference_for_each_second_and_leaves_uids_in_digits(world, ids_put_back):
    now = BACKED_UP + timedelta(days=1)
    numbering.skip(numbering.gap_between(BACKED_UP, now), BACKED_UP, now)
    assert world.propose().reference == "TPR-2026-87401"
    assert ReferenceCounter.take("uid") == range(6057, 6058)


def test_a_clock_that_is_behind_the_backup_still_skips_a_thousand():
    assert numbering.gap_between(BACKED_UP, BACKED_UP - timedelta(days=365)) == 1000


def test_a_gap_that_no_row_shows_yet_is_kept_by_the_next_backup(committed_world, tmp_path):
    wanted = sequences.last_ids(connection)[FEED] + 5000
    sequences.continue_after(connection, {FEED: wanted})
    sequences.continue_after(connection, {FEED: 1})
    assert write(tmp_path / "backup.zip")["last_ids"][FEED] == wanted


def test_a_gap_outlasts_a_migration_that_copies_its_table(committed_world):
    wanted = sequences.last_ids(connection)[FEED] + 5000
    sequences.continue_after(connection, {FEED: wanted})
    signal = {"verbosity": 0, "interactive": False, "db": connection.alias}
    emit_pre_migrate_signal(**signal)
    if connection.vendor == "sqlite":
        with connection.schema_editor() as editor:
            editor._remake_table(FeedEntry)
    emit_post_migrate_signal(**signal)
    assert sequences.last_ids(connection)[FEED] == wanted


def test_uids_keep_to_six_characters_after_their_digits_run_out(db):
    (change,) = read_request(sheet(shuttle("9U01", 0)), rules_in_force(), most=1).changes
    unnamed = replace(change, schedule=replace(change.schedule, uid=""))
    ReferenceCounter.take("uid", 99_998)
    assert [named.schedule.uid for named in with_uids([unnamed] * 3)] == ["V99999", "VA0000", "VA0001"]


def test_a_negative_skip_is_refused():
    with pytest.raises(CommandError, match="from 0 to"):
        call_command("restore", "backup.zip", skip=-1)
