"""A job that crashes puts its exception's text in no row and no log."""

import pytest
from django.apps import apps

from tests.foundation.kinds_of_job import KINDS_OF_JOB

SECRET = "s3cret-" + "near-the-crash"


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS_OF_JOB.values(), ids=KINDS_OF_JOB)
def test_the_text_of_a_crash_is_kept_nowhere(world, subscribe, kind, monkeypatch, caplog, settings, tmp_path):
    def crash(*arguments, **named):
        raise RuntimeError(SECRET)

    settings.MEDIA_ROOT = tmp_path
    subscribe()
    kind.queue(world)
    monkeypatch.setattr(*kind.last_of_the_work, crash)
    kind.run()
    assert "RuntimeError" in caplog.text
    assert SECRET not in caplog.text
    assert [model for model in apps.get_models() if SECRET in str(list(model._base_manager.values()))] == []
