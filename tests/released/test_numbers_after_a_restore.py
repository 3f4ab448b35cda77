"""The released backup knows nothing of the numbers that were given out after it."""

import pytest

from tests.released.installation import Installation
from tests.released.records import RECORDED
from tests.systems.visits import in_installation, take_numbers


@pytest.mark.live
@pytest.mark.slow
@pytest.mark.before_release
def test_two_restores_into_fresh_folders_repeat_nothing_that_was_issued_after_the_backup(upgraded, tmp_path):
    taken = [take_numbers()]
    for name in ("first", "second"):
        installation = Installation(tmp_path / name)
        assert "none is given out twice" in installation.tpr("restore", RECORDED / "backup.zip")
        taken.append(in_installation(installation, take_numbers))
    lost, first, second = taken
    assert len({lost["reference"], first["reference"], second["reference"]}) == 3
    assert lost["cursor"] < first["cursor"] < second["cursor"]
    assert lost["uid"] + 1000 < min(first["uid"], second["uid"])
