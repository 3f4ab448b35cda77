"""The one way to word an exception for a user, a row or a log.

An exception's own text can hold anything that was near it: a password, a token, an address with either in it, or
another operator's data. So it is repeated only if we wrote it. Otherwise its kind, its code and its place must do.
"""

import errno
import logging
import os
import socket
import ssl
import sys
import threading
import traceback
from collections.abc import Iterator
from typing import Any

from planning.errors import InputError

# These name only code.
_PROGRAM_FAULTS = (ImportError, NameError)


class SafeError(Exception):
    """Its text was written by us, and holds no secret and nothing that another system said."""


def describe(error: BaseException) -> str:
    """Such as "OSError: No space left on device", or just "UnicodeEncodeError"."""
    if isinstance(error, InputError | SafeError):
        return str(error)
    kind = type(error).__name__
    detail = _detail(error)
    return f"{kind}: {detail}" if detail else kind


def trace(error: BaseException) -> str:
    """Its traceback, after those of its causes, with each worded by `describe`."""
    parts = []
    for link in reversed(list(_with_causes(error))):
        frames = "".join(traceback.format_tb(link.__traceback__))
        parts.append(f"Traceback (most recent call last):\n{frames}{describe(link)}")
    return "\n\nThat led to:\n\n".join(parts)


def guard_logs() -> None:
    """From now on every log record is made safe as it is made, whichever library makes it and whatever handles it."""
    make_record = logging.getLogRecordFactory()

    def make_safe_record(*arguments: Any, **named: Any) -> logging.LogRecord:
        record = make_record(*arguments, **named)
        _make_safe(record)
        return record

    logging.setLogRecordFactory(make_safe_record)


def guard_crashes() -> None:
    """For a process whose standard error is its log: words the exception that ends it, or one of its threads."""

    def report(error: BaseException | None) -> None:
        if error is not None and not isinstance(error, SystemExit):
            print(trace(error), file=sys.stderr)

    sys.excepthook = lambda kind, error, frames: report(error)
    threading.excepthook = lambda crash: report(crash.exc_value)


def _detail(error: BaseException) -> str:
    if isinstance(error, _PROGRAM_FAULTS):
        return str(error)
    if isinstance(error, ssl.SSLError):
        return getattr(error, "reason", None) or ""  # one of OpenSSL's constants
    if isinstance(error, socket.gaierror):
        return "The host name could not be looked up"
    if isinstance(error, OSError) and isinstance(error.errno, int) and error.errno in errno.errorcode:
        # Some libraries put their own codes and words where the system's belong.
        is_the_systems = type(error).__module__ == "builtins"
        return os.strerror(error.errno) if is_the_systems else ""
    # Django wraps the error of the database's driver, and Redis that of its socket.
    wrapped = error.__cause__ or error.__context__
    for source in (error, wrapped):
        if code := getattr(source, "sqlite_errorname", None) or getattr(source, "sqlstate", None):
            return str(code)
    return _detail(wrapped) if isinstance(wrapped, ConnectionError | socket.gaierror | ssl.SSLError) else ""


def _with_causes(error: BaseException) -> Iterator[BaseException]:
    seen = set()
    link: BaseException | None = error
    while link is not None and id(link) not in seen:
        seen.add(id(link))
        yield link
        link = link.__cause__ if link.__suppress_context__ else link.__context__


def _make_safe(record: logging.LogRecord) -> None:
    error = record.exc_info[1] if record.exc_info else None
    if error is not None:
        record.exc_text = trace(error)
        record.exc_info = None
    record.msg = _worded(record.msg)
    if isinstance(record.args, tuple):
        record.args = tuple(_worded(argument) for argument in record.args)
    elif isinstance(record.args, dict) and record.name.startswith("celery"):
        # Celery has already made text of a task's exception. It also attaches this very dictionary to the record.
        for name in record.args.keys() & {"exc", "traceback"}:
            record.args[name] = describe(error) if error else ""


def _worded(value: object) -> object:
    return describe(value) if isinstance(value, BaseException) else value
