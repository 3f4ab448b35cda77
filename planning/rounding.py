"""Turning technical values into planning values (National 1.4.7 to 1.4.11 and 1.5.3)."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from planning.durations import HALF_MINUTE


def round_srt(technical: int) -> int:
    """To the nearest half minute; 15 and 45 seconds go up (1.4.7 to 1.4.9)."""
    return (technical + HALF_MINUTE // 2) // HALF_MINUTE * HALF_MINUTE


def round_up(technical: int) -> int:
    """The least planning headway for a technical one (1.5.3)."""
    return -(-technical // HALF_MINUTE) * HALF_MINUTE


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
