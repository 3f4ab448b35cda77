"""No exception's text is repeated unless we wrote it."""

import errno
import logging
import smtplib
import subprocess
import sys

import pytest
from django.db import DatabaseError, connection, transaction
from pythonjsonlogger.json import JsonFormatter

from foundation.safe_errors import SafeError, describe
from planning.errors import InputError
from tpr_workflow.celery import app

SECRET = "pa£sword-" + "of-the-relay"


def crash():
    try:
        SECRET.encode("ascii")
    except UnicodeError as error:
        raise RuntimeError(SECRET) from error


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ValueError(SECRET), "ValueError"),
        (OSError(errno.ENOSPC, SECRET, SECRET), "OSError: No space left on device"),
        (OSError(SECRET, SECRET), "OSError"),
        (smtplib.SMTPDataError(554, SECRET.encode()), "SMTPDataError"),
        (InputError("Row 3 has no uid."), "Row 3 has no uid."),
        (SafeError("It answered 500."), "It answered 500."),
    ],
)
def test_only_our_own_words_are_repeated(error, words):
    assert describe(error) == words


def test_a_database_error_keeps_its_code(db):
    with pytest.raises(DatabaseError) as raised, transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT * FROM no_such_table")
    assert describe(raised.value) in ("OperationalError: SQLITE_ERROR", "ProgrammingError: 42P01")


def test_a_logged_traceback_keeps_its_places_and_loses_its_text(caplog):
    try:
        crash()
    except RuntimeError as error:
        logging.getLogger("any.library").exception("It failed: %s", error.__cause__)
    for written in (caplog.text, JsonFormatter().format(caplog.records[0])):
        assert "It failed: UnicodeEncodeError" in written
        assert "in crash" in written
        assert "of-the-relay" not in written


def test_a_task_that_crashes_is_logged_without_its_text(caplog):
    app.task(crash, shared=False).apply()
    app.tasks.unregister(f"{__name__}.crash")
    (record,) = [record for record in caplog.records if record.levelno == logging.ERROR]
    assert "raised unexpected: RuntimeError" in record.getMessage()
    assert "of-the-relay" not in JsonFormatter().format(record)


def test_a_crash_of_the_process_or_a_thread_is_printed_without_its_text():
    program = (
        "import sys, threading; from foundation import safe_errors; safe_errors.guard_crashes();"
        "thread = threading.Thread(target=lambda: int(sys.argv[1])); thread.start(); thread.join(); {}[sys.argv[1]]"
    )
    ended = subprocess.run([sys.executable, "-c", program, SECRET], capture_output=True, text=True, check=False)
    assert "ValueError" in ended.stderr
    assert "KeyError" in ended.stderr
    assert "of-the-relay" not in ended.stderr
