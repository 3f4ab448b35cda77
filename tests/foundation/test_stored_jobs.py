"""Jobs that the first release left queued or half run, taken through the migrations."""

from datetime import timedelta

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from foundation import jobs
from tests.foundation.kinds_of_job import KINDS_OF_JOB
from tests.foundation.test_former_names_of_jobs import FORMER_FIELDS


def runners_migration(executor, app):
    (name,) = [name for label, name in executor.loader.disk_migrations if label == app and "one_job_runner" in name]
    return executor.loader.get_migration(app, name)


def state_before(executor, migration):
    """With the columns that jobs have gained since, which SQLite would otherwise drop as it rebuilds their tables."""
    key = (migration.app_label, migration.name)
    before = executor.loader.project_state(key, at_end=False)
    after = executor.loader.project_state(key)
    today = executor.loader.project_state()
    for kind in KINDS_OF_JOB.values():
        model = (kind.model._meta.app_label, kind.model._meta.model_name)
        if model[0] == migration.app_label:
            for name in today.models[model].fields.keys() - after.models[model].fields.keys():
                before.add_field(*model, name, today.models[model].fields[name], preserve_default=True)
    return before


@pytest.mark.parametrize("name", KINDS_OF_JOB)
def test_a_half_run_job_keeps_its_lease_and_its_attempts(committed_world, subscribe, settings, tmp_path, name):
    settings.MEDIA_ROOT = tmp_path
    kind = KINDS_OF_JOB[name]
    subscribe()
    kind.queue(committed_world)
    job = jobs.claim(kind.model.waiting())
    lease_ends = timezone.now() + timedelta(minutes=7)

    executor = MigrationExecutor(connection)
    migration = runners_migration(executor, kind.model._meta.app_label)
    before = state_before(executor, migration)
    with connection.schema_editor() as editor:
        migration.unapply(before.clone(), editor)
    try:
        as_released = before.apps.get_model(kind.model._meta.label).objects.filter(pk=job.pk)
        assert as_released.update(attempts=2, **{FORMER_FIELDS.get(name, "due_at"): lease_ends}) == 1
    finally:
        with connection.schema_editor() as editor:
            migration.apply(before, editor)

    row = kind.model.objects.filter(pk=job.pk)
    assert list(row.values_list("due_at", "attempts", "lease_token")) == [(lease_ends, 2, None)]
    assert not kind.model.waiting().exists()
    committed_world.at(lease_ends)
    kind.run()
    assert row.filter(kind.is_done, attempts=3).exists()
