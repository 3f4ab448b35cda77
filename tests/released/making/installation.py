"""Fills an installation with made-up data, and records it: as a backup, as a folder, and by what it answers."""

import gzip
import json
import sys
import tarfile
from datetime import datetime
from pathlib import Path
from unittest import mock

import django
import time_machine
from django.conf import settings
from django.core.management import call_command
from django.db import connection, transaction
from django.test.utils import setup_test_environment


def main(folder: Path) -> None:
    settings.EMAIL_HOST = "127.0.0.1"
    django.setup()
    setup_test_environment()  # which keeps mail in memory
    from ..calls import MADE_AT
    from . import answers, endings, furnishing

    no_such_host = mock.patch("consultations.feed.targets.resolve", side_effect=OSError)
    with no_such_host, time_machine.travel(datetime.fromisoformat(MADE_AT), tick=False) as traveller:
        call_command("migrate", verbosity=0)
        furnished = furnishing.furnish(traveller)
        (folder / "backup.zip").unlink(missing_ok=True)
        call_command("backup", folder / "backup.zip")
        (folder / "backup.zip").chmod(0o644)
        write_data_folder(folder / "data-folder.tar.xz")
        with transaction.atomic():
            answers.write_files(folder, furnished)
            given = answers.inputs(furnished, folder)
            transaction.set_rollback(True)  # since a download can add an event
        write_json(folder / "answers.json.gz", answers.record(furnished, given))
        write_json(folder / "endings.json.gz", endings.record(traveller))


def write_data_folder(path: Path) -> None:
    def without_owner(member):
        return member.replace(uid=0, gid=0, uname="", gname="", deep=False)

    connection.close()  # which moves the write-ahead log into the database
    with tarfile.open(path, "w:xz") as archive:
        archive.add(settings.DATA_DIR, "data", filter=without_owner)


def write_json(path: Path, value: object) -> None:
    path.write_bytes(gzip.compress(json.dumps(value, indent=1).encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
