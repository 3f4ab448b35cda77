"""Names the legs of a journey in a sentence, however many there are."""

from collections.abc import Sequence

from planning.phrases import counted
from planning.rules import Rules

_STRETCHES_NAMED = 3


def named_legs(legs: Sequence[tuple[str, str]], rules: Rules) -> str:
    """Such as "from A to C (2 legs) and from E to F". Legs that follow one another are one stretch."""
    stretches: list[list[str]] = []
    reached = None
    for origin, destination in legs:
        if origin != reached:
            stretches.append([origin])
        stretches[-1].append(destination)
        reached = destination
    names = [_named_stretch(places, rules) for places in stretches[:_STRETCHES_NAMED]]
    if rest := sum(len(places) - 1 for places in stretches[_STRETCHES_NAMED:]):
        names.append(f"on {counted(rest, 'more leg')}")
    return " and ".join(names)


def _named_stretch(places: list[str], rules: Rules) -> str:
    ends = f"from {rules.label(places[0])} to {rules.label(places[-1])}"
    return f"{ends} ({len(places) - 1} legs)" if len(places) > 2 else ends
