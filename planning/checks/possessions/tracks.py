"""Whether the track or platform that a train uses is one that a restriction blocks. None means that it may be."""

from collections.abc import Iterable

from planning.checks.two_trains.visits import SINGLE, USUAL, whole_platform
from planning.possessions import Possession
from planning.possessions.lines import DIRECTIONS, MAIN, PLATFORM, Line
from planning.possessions.ways import Section
from planning.rules import Rules
from planning.rules.sections import RouteLeg
from planning.rules.trains import Answer


class Blocked:
    def __init__(self, possession: Possession, section: Section, rules: Rules) -> None:
        self.is_everything = not possession.lines
        self._is_known = possession.has_known_lines
        self._platforms = [line.removeprefix(PLATFORM) for line in possession.lines if line.startswith(PLATFORM)]
        self._codes = [line for line in possession.lines if not line.startswith(PLATFORM)]
        self._families_here = {
            Line.of(code).family
            for place in section.places
            for point in rules.at("timing_point", place)
            for code in f"{point['down_lines']} {point['up_lines']}".split()
        }

    def track(self, track: str, leg: RouteLeg | None) -> Answer:
        if self.is_everything:
            return True
        if not self._codes:
            return False
        if not (self._is_known and leg and leg.route):
            return None
        return any_holds(self._is_on(code, track, leg) for code in self._codes)

    def platform(self, platform: str) -> Answer:
        """Platform 13 takes in 13A, and a train in 13 may reach into 13A."""
        if not self._platforms:
            return False
        if platform in self._platforms or whole_platform(platform) in self._platforms:
            return True
        return None if not platform or platform in map(whole_platform, self._platforms) else False

    def _is_on(self, code: str, track: str, leg: RouteLeg) -> Answer:
        blocked = Line.of(dict(leg.usual).get(code, code))
        if track == SINGLE:
            return True if blocked.family in ("", MAIN) else None
        if not track:
            has_no_other_way = all(Line.of(listed).side in ("", leg.direction) for listed in leg.codes)
            return True if code == leg.direction and has_no_other_way else None
        used = Line.of(track)
        if blocked.side and used.side and blocked.side != used.side:
            return False
        if blocked.side in DIRECTIONS and not blocked.family:
            return True if used.side else None
        if blocked.family == used.family:
            return True
        if track in USUAL:
            # Where no line has a code, the two lines are the Up Main and the Down Main.
            return True if blocked.family == MAIN and leg.codes <= {"-"} else None
        # A numbered line may be what a named one is called near a terminus.
        are_two_lines = blocked.family in self._families_here and (blocked.family.isdigit() or not track.isdigit())
        return False if are_two_lines else None


def any_holds(answers: Iterable[Answer]) -> Answer:
    given = set(answers)
    if True in given:
        return True
    return None if None in given else False
