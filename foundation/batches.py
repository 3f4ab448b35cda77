"""Splits a long list of keys between queries."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
# SQLite before 3.32 takes at most 999 parameters in a statement. This leaves room for the query's other ones.
BATCH_SIZE = 500


def in_batches(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    for start in range(0, len(items), BATCH_SIZE):
        yield items[start : start + BATCH_SIZE]
