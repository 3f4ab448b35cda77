"""How far a clash extends: the other times and tracks at which the checks would find it too."""

from dataclasses import dataclass, field
from typing import NamedTuple

from planning.trains.schedule import DAY_SECONDS

# The two events at a timing point, named as `TimingPoint` names their times, and its three tracks.
REACHED = "reached"
LEFT = "left"
LINE_IN = "line_in"
PLATFORM = "platform"
LINE_OUT = "line_out"
ANY_AMOUNT = DAY_SECONDS

_EVERY_TRACK = (LINE_IN, PLATFORM, LINE_OUT)


class Slack(NamedTuple):
    """How many seconds earlier, and later, a time can be and still have the clash."""

    earlier: int
    later: int


@dataclass
class Extent:
    """The clash stays while all these times are within their slack, and these tracks are the same.

    Both are keyed by the index of a timing point, with an event or a track there.
    """

    slack: dict[tuple[int, str], Slack] = field(default_factory=dict)
    tracks: set[tuple[int, str]] = field(default_factory=set)

    def needs_time(self, index: int, event: str, earlier: int = 0, later: int = 0) -> None:
        known = self.slack.get((index, event), Slack(ANY_AMOUNT, ANY_AMOUNT))
        self.slack[index, event] = Slack(
            earlier=min(max(earlier, 0), known.earlier), later=min(max(later, 0), known.later)
        )

    def needs_tracks_at(self, index: int) -> None:
        self.tracks.update((index, track) for track in _EVERY_TRACK)

    def needs_lines_between(self, first: int, last: int) -> None:
        for index in range(first, last):
            self.tracks.update(((index, LINE_OUT), (index + 1, LINE_IN)))

    def needs_everything_at(self, index: int) -> None:
        self.needs_time(index, REACHED)
        self.needs_time(index, LEFT)
        self.needs_tracks_at(index)

    def without_slack(self) -> "Extent":
        return Extent(dict.fromkeys(self.slack, Slack(earlier=0, later=0)), self.tracks)
