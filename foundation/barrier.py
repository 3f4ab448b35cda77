"""Nothing changes what a deadline is judged on until the deadlines that have passed are settled.

The engine settles them. It registers here, so that the layers below it, which hold the timetable, the rules, the
register and the settings, can wait for it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Settlers(NamedTuple):
    # Settles the deadlines whose expiry reads or changes the timetable, the rules or the register.
    in_order: Callable[[], object]
    every_clock: Callable[[], object]


_registered: list[Settlers] = []
_is_passed: ContextVar[bool] = ContextVar("is_passed", default=False)


def register(settlers: Settlers) -> None:
    _registered[:] = [settlers]


def wait() -> None:
    """`timetables.lock` calls this, so that no change can miss it."""
    if not _is_passed.get():
        for settlers in _registered:
            settlers.in_order()


@contextmanager
def settled_first() -> Iterator[None]:
    """Goes outside the transaction of a change, so that no slow check runs inside that. It is also a decorator."""
    wait()
    with passed():
        yield


def wait_for_every_clock() -> None:
    """Before a change of settings, since any expiry can start a clock whose length is one."""
    if not _is_passed.get():
        for settlers in _registered:
            settlers.every_clock()


@contextmanager
def passed() -> Iterator[None]:
    """For whoever has waited already. Settling other cases while holding a lock could deadlock."""
    token = _is_passed.set(True)
    try:
        yield
    finally:
        _is_passed.reset(token)
