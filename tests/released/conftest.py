from pathlib import Path
from typing import NamedTuple

import pytest
from django.contrib.contenttypes.models import ContentType

from tests.released.calls import MADE_AT
from tests.released.installation import Installation, UpgradedWorld, copy_into_test_database, empty_database
from tests.released.records import RECORDED


class Restored(NamedTuple):
    installation: Installation
    printed: str
    backup: Path


@pytest.fixture(scope="session")
def restored(tmp_path_factory):
    """The released backup, restored by the real command on the kind of database that the tests are using."""
    with empty_database() as database_url:
        installation = Installation(tmp_path_factory.mktemp("restored") / "data", database_url)
        printed = installation.tpr("restore", "--skip=0", RECORDED / "backup.zip")
        yield Restored(installation, printed, installation.backup())


@pytest.fixture
def upgraded(restored, db, traveller, settings, tmp_path):
    """Like `world`, but it holds the released data after every migration, at the moment when that was backed up."""
    settings.MEDIA_ROOT = tmp_path / "files"
    traveller.move_to(MADE_AT)
    copy_into_test_database(restored.backup)
    yield UpgradedWorld(traveller)
    ContentType.objects.clear_cache()
