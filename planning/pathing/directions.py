"""What a search has found by leaving later or earlier, and how it explains finding no path."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from planning.durations import show_duration
from planning.pathing.judging import Clash, other_of
from planning.pathing.paths import Blocker, Path, show_shift
from planning.rules import Rules

LATER = 1
EARLIER = -1
_NAMED_IN_A_SENTENCE = 6


class Met(NamedTuple):
    """A clash that a path had when it left `shift` seconds later than asked."""

    shift: int
    clash: Clash


@dataclass
class Direction:
    """What has been found so far by leaving later, or earlier."""

    way: int
    paths: list[Path]
    blockers: list[Met]
    cut_short: bool = False
    # Why the train cannot be moved as far as the window allows.
    limit: str = ""

    def why_no_path(self, window_seconds: int, rules: Rules) -> str:
        side = "later" if self.way == LATER else "earlier"
        window = show_duration(window_seconds)
        if self.cut_short:
            verdict = f"The search was cut short, so there may still be a path up to {window} {side}."
        else:
            verdict = f"No {side} path was found within {window}."
        named = [
            f"{show_shift(shift)}, {_other_name(clash)} at {rules.label(clash.finding.location)}"
            for shift, clash in _first_meetings([self])
        ]
        if len(named) > _NAMED_IN_A_SENTENCE:
            named[_NAMED_IN_A_SENTENCE:] = [f"and {len(named) - _NAMED_IN_A_SENTENCE} more"]
        return f"{verdict} In the way: {'; '.join(named)}. {self.limit}".strip()


def _other_name(clash: Clash) -> str:
    finding = clash.finding
    return clash.restriction or finding.other_train or finding.other_uid or finding.problem


def _first_meetings(directions: Sequence[Direction]) -> list[Met]:
    """The first clash with each other train or restriction of use, and the first under each other rule."""
    first: dict[str, Met] = {}
    for direction in directions:
        for met in direction.blockers:
            name = met.clash.restriction or other_of(met.clash.finding) or met.clash.finding.rule
            first.setdefault(name, met)
    return list(first.values())


def trains_in_the_way(directions: Sequence[Direction]) -> Iterator[Blocker]:
    for shift, clash in _first_meetings(directions):
        finding = clash.finding
        if finding.other_train is not None:
            yield Blocker(
                train=finding.other_train,
                uid=finding.other_uid or "",
                location=finding.location,
                shift=shift,
                is_certain=finding.severity == "error",
                message=finding.message,
            )
