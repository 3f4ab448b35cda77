"""Which faults strike, in what order, and which of them overlap."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from drills.faults.fault import NOTHING, Fault

_MOST_AT_ONCE = 4
_LONGEST_PAUSE_SECONDS = 0.3


class Strike(NamedTuple):
    fault: Fault
    # How long the users work before it strikes, and how long it then lasts at least.
    pause_seconds: float


# Each strikes while those before it still last, and they are mended in the opposite order.
Round = list[Strike]


def one_by_one(faults: Sequence[Fault]) -> list[Round]:
    return [[Strike(fault, 0.1)] for fault in faults]


def at_random(faults: Sequence[Fault], *, seed: int, count: int) -> list[Round]:
    """A smaller count gives the start of the same plan."""
    rounds = _endless(faults, Random(seed))
    plan = []
    while count > 0:
        plan.append(next(rounds)[:count])
        count -= len(plan[-1])
    return plan


def _endless(faults: Sequence[Fault], chance: Random) -> Iterator[Round]:
    """They are dealt as from a pack of cards, so that no kind is left out by chance."""
    cards = [fault for fault in faults for _ in range(fault.copies)]
    while True:
        pack = chance.sample(cards, len(cards))
        while pack:
            yield _deal(pack, chance)


def _deal(pack: list[Fault], chance: Random) -> Round:
    most = chance.randint(1, _MOST_AT_ONCE)
    strikes: Round = []
    broken = NOTHING
    for fault in list(pack):
        if len(strikes) < most and not fault.needs & broken:
            pack.remove(fault)
            strikes.append(Strike(fault, chance.uniform(0, _LONGEST_PAUSE_SECONDS)))
            broken |= fault.breaks
    return strikes
