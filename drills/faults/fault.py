from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from enum import Flag, auto

from drills.installation import Installation
from drills.scene import Scene


class Part(Flag):
    WEB = auto()
    DATABASE = auto()
    REDIS = auto()
    BEAT = auto()
    SWEEP = auto()
    MAIL = auto()
    VALIDATION = auto()
    DISK = auto()
    BUCKET = auto()


NOTHING = Part(0)
EVERYTHING = ~NOTHING
ANSWERING = Part.WEB | Part.DATABASE
WAKING = Part.REDIS | Part.BEAT


@dataclass(frozen=True)
class Fault:
    """It can strike during other faults, as long as they have left it the parts that it `needs`."""

    name: str
    strike: Callable[[Scene], AbstractContextManager[None]]
    needs: Part
    breaks: Part
    is_possible: Callable[[Installation], bool]
    # How many times it is in each pack that a seeded drill deals. The slow faults are rarer.
    copies: int


def fault(
    *,
    breaks: Part,
    needs: Part = NOTHING,
    only_if: Callable[[Installation], bool] = lambda stack: True,
    copies: int = 2,
) -> Callable[[Callable[[Scene], Iterator[None]]], Fault]:
    def declare(strike: Callable[[Scene], Iterator[None]]) -> Fault:
        return Fault(
            name=strike.__name__.replace("_", " "),
            strike=contextmanager(strike),
            needs=needs | breaks,
            breaks=breaks,
            is_possible=only_if,
            copies=copies,
        )

    return declare


def has_postgres(stack: Installation) -> bool:
    return stack.on_postgres
