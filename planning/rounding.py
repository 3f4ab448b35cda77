"""Turning technical values into planning values (National 1.4.7 to 1.4.11, 1.5.3 and 1.9.8)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil

from planning.durations import HALF_MINUTE

USUAL_DRIFT = 15  # Appendix H, Cumulative Rounding
DWELL_TOLERANCE = 15  # 1.9.8 and 1.9.9
STANDARD_DWELL = 30  # 1.9.16


@dataclass(frozen=True)
class Uplift:
    """A network's own SRT method: add a percentage, then keep the running total within half a minute."""

    percentages: tuple[int, ...]
    clause: str


UPLIFTS = {
    "ccos": Uplift(percentages=(10,), clause="CCOS 7.4.8, 7.4.9"),
    "heathrow": Uplift(percentages=(0, 5), clause="Heathrow 5.1.2"),
}


def round_srt(technical: int) -> int:
    """To the nearest half minute; 15 and 45 seconds go up (1.4.7 to 1.4.9)."""
    return (technical + HALF_MINUTE // 2) // HALF_MINUTE * HALF_MINUTE


def round_up(technical: int) -> int:
    """The least planning headway or margin for a technical one (1.5.3, 1.6.5, 1.7.6)."""
    return (technical + HALF_MINUTE - 1) // HALF_MINUTE * HALF_MINUTE


def round_run(technical: Sequence[int]) -> list[int]:
    """A run of SRTs, by the method that gives the table under 1.4.11.

    Each link is rounded alone, and corrected where the running total would be half a minute out.
    The last is rounded on the running total.
    """
    planned: list[int] = []
    drift = 0
    for position, seconds in enumerate(technical, 1):
        value = round_srt(seconds - drift) if position == len(technical) else round_srt(seconds)
        if abs(drift + value - seconds) >= HALF_MINUTE:
            value += HALF_MINUTE if drift + value < seconds else -HALF_MINUTE
        drift += value - seconds
        planned.append(value)
    return planned


def round_run_on_totals(technical: Sequence[int]) -> list[int]:
    """The other reading of 1.4.11: the running total is rounded at every point."""
    totals = [0, *(round_srt(total) for total in accumulate(technical))]
    return [later - earlier for earlier, later in pairwise(totals)]


def round_run_down(raw: Sequence[Fraction]) -> list[int]:
    """CCOS 7.4.9 and Heathrow 5.1.2: running totals go down, and the last goes up. No link is left with no time."""
    totals = [0]
    for position, total in enumerate(accumulate(raw), 1):
        rounded = round_up(ceil(total)) if position == len(raw) else total // HALF_MINUTE * HALF_MINUTE
        totals.append(max(rounded, totals[-1] + HALF_MINUTE))
    return [later - earlier for earlier, later in pairwise(totals)]


def round_dwells(
    measured: Sequence[int], planned: Sequence[int], raised: Sequence[bool] = ()
) -> tuple[list[int], list[int]]:
    """The dwells by 1.9.8 and 1.9.9, and the cumulative shortfall on reaching each.

    `raised` marks those that have been rounded up already, after which the shortfall starts again.
    """
    dwells = []
    shortfalls = []
    shortfall = 0
    for taken, dwell, is_raised in zip(measured, planned, raised or [False] * len(planned), strict=True):
        shortfall += taken - dwell
        shortfalls.append(shortfall)
        if max(shortfall, taken - dwell) >= DWELL_TOLERANCE:
            dwell = round_up(taken)
            shortfall = 0
        elif is_raised:
            shortfall = min(shortfall, 0)
        dwells.append(dwell)
    return dwells, shortfalls
