"""The present moment, as the engine sees it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime

from django.utils import timezone

_pretended: ContextVar[datetime | None] = ContextVar("pretended", default=None)
_as_at: ContextVar[datetime | None] = ContextVar("as_at", default=None)


def now() -> datetime:
    return _pretended.get() or timezone.now()


def effective() -> datetime:
    """What to count from. It is `now`, unless a deadline is being settled, when it is the moment that that fell due."""
    return _as_at.get() or now()


@contextmanager
def as_at(instant: datetime) -> Iterator[None]:
    """Makes all that follows from a deadline the same, however late it is settled."""
    token = _as_at.set(instant)
    try:
        yield
    finally:
        _as_at.reset(token)


@contextmanager
def pretend(instant: datetime) -> Iterator[None]:
    """Lets the demo build its history through the engine."""
    token = _pretended.set(instant)
    try:
        yield
    finally:
        _pretended.reset(token)
