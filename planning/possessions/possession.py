"""One restriction of use."""

from dataclasses import dataclass
from datetime import datetime

from planning.phrases import show_instant
from planning.possessions.lines import UNKNOWN


@dataclass(frozen=True, kw_only=True)
class Possession:
    """It holds from `starts` until just before `ends`. `place` and `nature` are the words that were given for it."""

    reference: str
    place: str
    # In order from one end to the other. Empty if the place could not be matched.
    tiplocs: tuple[str, ...] = ()
    # As `planning.possessions.lines` writes them. Empty for all lines.
    lines: tuple[str, ...] = ()
    starts: datetime
    ends: datetime
    nature: str = ""
    # A speed restriction does not.
    blocks: bool = True
    # The lines of route of its manager's network, which limit where an unmatched place can be. Empty if not known.
    routes: tuple[str, ...] = ()

    @property
    def has_known_lines(self) -> bool:
        return UNKNOWN not in self.lines

    @property
    def name(self) -> str:
        """Such as "PSN-4 (Acton West to Southall: Main lines blocked)"."""
        words = ": ".join(filter(None, (self.place, self.nature.rstrip("."))))
        return f"{self.reference} ({words})" if self.reference else words

    @property
    def times(self) -> str:
        return f"{show_instant(self.starts)} to {show_instant(self.ends)}"
