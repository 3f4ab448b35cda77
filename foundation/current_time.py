"""The present moment, as the engine sees it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime

from django.utils import timezone

_pretended: ContextVar[datetime | None] = ContextVar("pretended", default=None)


def now() -> datetime:
    return _pretended.get() or timezone.now()


@contextmanager
def pretend(instant: datetime) -> Iterator[None]:
    """Lets the demo build its history through the engine."""
    token = _pretended.set(instant)
    try:
        yield
    finally:
        _pretended.reset(token)
