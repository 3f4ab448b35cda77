"""Whether two moves at one place get in each other's way, as far as line codes and platforms show."""

from planning.checks.two_trains.visits import (
    SINGLE,
    USUAL,
    Visit,
    same_platform,
    same_way_in,
    same_way_out,
    whole_platform,
)
from planning.rules import Rule
from planning.rules.kinds.margins import CONVERGING, DIVERGING
from planning.rules.sections import Side

WEAVING = "one of them changes between numbered lines, and its codes do not show exactly where"


def merging(first: Visit, second: Visit) -> tuple[str, bool]:
    """Whether they converge or diverge, if they do either, and whether that is certain."""
    way_in, way_out = same_way_in(first, second), same_way_out(first, second)
    if first.side_in is None and second.side_in is None and not (first.stops or second.stops):
        # Two extracts that begin here, heading one way.
        way_in = bool(first.side_out and second.side_out and first.side_out[1] == second.side_out[1])
    if way_out is not False and way_in is False and first.side_in and second.side_in:
        return CONVERGING, bool(way_out)
    if way_in is not False and way_out is False and first.side_out and second.side_out:
        return DIVERGING, bool(way_in)
    return "", False


def crossing(first: Visit, first_event: str, second: Visit, second_event: str, layout: Rule | None) -> str | None:
    """None if nothing shows that they cross. Otherwise the doubt about it, which is empty if it is certain."""
    ends, other_ends = _ends(first, first_event), _ends(second, second_event)
    straight = first_event == second_event == "pass" and all(k.track_in == k.track_out for k in (first, second))
    if straight and {first.side_in, first.side_out} == {second.side_in, second.side_out}:
        return None  # plain line, where the checks of opposing moves and single lines take over
    for side, track, inbound in ends:
        # A train that comes off a single line after another has entered it is for the check of single lines.
        if track and side[0] and (inbound or track != SINGLE) and (side, track, not inbound) in other_ends:
            return WEAVING if track.isdigit() and (weaves(first) or weaves(second)) else ""
    if layout is None:
        return None
    tracks = layout["tracks"].split()
    if first_event == second_event == "pass":
        swapped = _change_places(_across(ends, tracks), _across(other_ends, tracks))
    else:
        shared = {side for side, _, _ in ends} & {side for side, _, _ in other_ends}
        platforms = layout["platforms"].split()
        swapped = same_platform(first, second) is False and any(
            _change_places(
                _fanned(first, ends, side, tracks, platforms), _fanned(second, other_ends, side, tracks, platforms)
            )
            for side in shared
        )
    return layout["doubt"] if swapped else None


def may_cross(visits: list[Visit], layout: Rule | None) -> set[Visit]:
    """Of any two of these that cross, at least one is in the result."""
    if layout and layout["platforms"]:
        return set(visits)
    ways_in = {(visit.side_in, visit.track_in) for visit in visits if visit.side_in}
    return {k for k in visits if (k.side_out, k.track_out) in ways_in or (layout and changes_line(k))}


def weaves(visit: Visit) -> bool:
    """Whether it moves from one numbered line to another, here or at a timing point next to this one."""
    near = (k for k in (visit.before, visit, visit.after) if k)
    return len({track for k in near for track in (k.track_in, k.track_out) if track.isdigit()}) > 1


def changes_line(visit: Visit) -> bool:
    if (one := visit.track_in) == (other := visit.track_out) or not (one and other):
        return False
    # From a numbered line to a named one is only a change of name.
    return one not in USUAL and other not in USUAL and one.isdigit() == other.isdigit()


def _ends(visit: Visit, event: str) -> list[tuple[Side, str, bool]]:
    """Each side of the place that the move uses, with its track there and whether it is coming in."""
    ends = []
    if event != "depart" and visit.side_in:
        ends.append((visit.side_in, visit.track_in, True))
    if event != "arrive" and visit.side_out:
        ends.append((visit.side_out, visit.track_out, False))
    return ends


def _across(ends: list[tuple[Side, str, bool]], tracks: list[str]) -> list[int]:
    """Where its track lies on the down side of the place, and on the up side."""
    if len(ends) < 2 or ends[0][0][0] != ends[1][0][0] or any(track not in tracks for _, track, _ in ends):
        return []
    return [tracks.index(track) for _, track, _ in sorted(ends)]


def _fanned(
    visit: Visit, ends: list[tuple[Side, str, bool]], side: Side, tracks: list[str], platforms: list[str]
) -> list[int]:
    """Where its platform lies, and its track on this side."""
    platform, track = whole_platform(visit.point.platform), next(track for way, track, _ in ends if way == side)
    return [platforms.index(platform), tracks.index(track)] if platform in platforms and track in tracks else []


def _change_places(one: list[int], other: list[int]) -> bool:
    return bool(one and other) and (one[0] - other[0]) * (one[1] - other[1]) < 0
