"""Whether two moves at one place get in each other's way, as far as line codes and platforms show."""

from typing import NamedTuple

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


class _End(NamedTuple):
    """A side of the place that a move uses, and its track there."""

    side: Side
    track: str
    is_inbound: bool


# Where a move lies across the railway, counted in tracks or platforms, at two points along its way.
_Course = tuple[int, int]


def merging(first: Visit, second: Visit) -> tuple[str, bool]:
    """CONVERGING, DIVERGING or an empty string for neither, and whether that is certain."""
    way_in = same_way_in(first, second)
    way_out = same_way_out(first, second)
    if first.side_in is None and second.side_in is None and not (first.stops or second.stops):
        # Both schedules are extracts that begin with a pass here. If they head one way, they came by one way.
        way_in = bool(first.side_out and second.side_out and first.side_out.direction == second.side_out.direction)
    if way_out is not False and way_in is False and first.side_in and second.side_in:
        return CONVERGING, bool(way_out)
    if way_in is not False and way_out is False and first.side_out and second.side_out:
        return DIVERGING, bool(way_in)
    return "", False


def converge_or_diverge(first: Visit, second: Visit) -> bool:
    """Whether they do either, or may."""
    how_they_merge, _ = merging(first, second)
    return bool(how_they_merge)


def crossing(first: Visit, first_event: str, second: Visit, second_event: str, layout: Rule | None) -> str | None:
    """None if nothing shows that they cross. Otherwise the doubt about it, which is empty if it is certain."""
    both_pass = first_event == second_event == "pass"
    if both_pass and _are_on_plain_line(first, second):
        return None  # the checks of opposing moves and single lines take over
    first_ends = _ends(first, first_event)
    second_ends = _ends(second, second_event)
    for side, track, is_inbound in first_ends:
        # A train that comes off a single line after another has entered it is for the check of single lines.
        enters_single_line = track == SINGLE and not is_inbound
        if track and side.route and not enters_single_line and (side, track, not is_inbound) in second_ends:
            return WEAVING if track.isdigit() and (weaves(first) or weaves(second)) else ""
    if layout is None:
        return None
    if both_pass:
        crosses = _change_places(_course_through(first_ends, layout), _course_through(second_ends, layout))
    else:
        shared_sides = {end.side for end in first_ends} & {end.side for end in second_ends}
        crosses = same_platform(first, second) is False and any(
            _change_places(
                _course_to_platform(first, first_ends, side, layout),
                _course_to_platform(second, second_ends, side, layout),
            )
            for side in shared_sides
        )
    return layout["doubt"] if crosses else None


def _are_on_plain_line(first: Visit, second: Visit) -> bool:
    """Neither changes track, and they use the same two sides of the place."""
    keep_their_tracks = first.track_in == first.track_out and second.track_in == second.track_out
    return keep_their_tracks and {first.side_in, first.side_out} == {second.side_in, second.side_out}


def may_cross(visits: list[Visit], layout: Rule | None) -> set[Visit]:
    """A quick filter: of any two of these that cross, at least one is in the result."""
    if layout and layout["platforms"]:
        return set(visits)
    ways_in = {(visit.side_in, visit.track_in) for visit in visits if visit.side_in}
    return {
        visit for visit in visits if (visit.side_out, visit.track_out) in ways_in or (layout and changes_line(visit))
    }


def weaves(visit: Visit) -> bool:
    """Whether it moves from one numbered line to another, here or at a timing point next to this one."""
    nearby = (each for each in (visit.before, visit, visit.after) if each)
    return len({track for each in nearby for track in (each.track_in, each.track_out) if track.isdigit()}) > 1


def changes_line(visit: Visit) -> bool:
    track_in = visit.track_in
    track_out = visit.track_out
    if track_in == track_out or not (track_in and track_out):
        return False
    # From a numbered line to a named one is only a change of name.
    return track_in not in USUAL and track_out not in USUAL and track_in.isdigit() == track_out.isdigit()


def _ends(visit: Visit, event: str) -> list[_End]:
    ends = []
    if event != "depart" and visit.side_in:
        ends.append(_End(visit.side_in, visit.track_in, is_inbound=True))
    if event != "arrive" and visit.side_out:
        ends.append(_End(visit.side_out, visit.track_out, is_inbound=False))
    return ends


def _course_through(ends: list[_End], layout: Rule) -> _Course | None:
    """Where its track lies on the down side of the place, and on the up side. None if the layout does not show."""
    if len(ends) < 2:
        return None
    down_end, up_end = sorted(ends)
    tracks = layout["tracks"].split()
    if down_end.side.route != up_end.side.route or down_end.track not in tracks or up_end.track not in tracks:
        return None
    return tracks.index(down_end.track), tracks.index(up_end.track)


def _course_to_platform(visit: Visit, ends: list[_End], side: Side, layout: Rule) -> _Course | None:
    """Where its platform lies, and its track on this side. None if the layout does not show."""
    platforms = layout["platforms"].split()
    tracks = layout["tracks"].split()
    platform = whole_platform(visit.point.platform)
    track = next(end.track for end in ends if end.side == side)
    if platform not in platforms or track not in tracks:
        return None
    return platforms.index(platform), tracks.index(track)


def _change_places(one: _Course | None, other: _Course | None) -> bool:
    """Whether one starts on one side of the other, and ends on its other side."""
    if one is None or other is None:
        return False
    one_start, one_end = one
    other_start, other_end = other
    return (one_start - other_start) * (one_end - other_end) < 0
