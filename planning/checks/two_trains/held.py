"""Whether a train's pathing time may be for a conflict at a junction, and not only for the train ahead."""

from collections.abc import Set

from planning.checks.findings import Train
from planning.checks.two_trains.crossings import crossing, merging
from planning.checks.two_trains.meetings import Move, meetings
from planning.checks.two_trains.stated import AtPlace, Stated
from planning.checks.two_trains.traffic import Traffic
from planning.checks.two_trains.unknown_margins import may_conflict
from planning.checks.two_trains.visits import Visit
from planning.rules import Rules
from planning.rules.kinds.margins import CONVERGING
from planning.trains.schedule import DAY_SECONDS


def may_be_held(train: Train, places: Set[str], seconds: int, traffic: Traffic, rules: Rules) -> bool:
    """Whether another train may cross or join its way at one of these places, within `seconds` before it."""
    for place in places:
        if place not in traffic.at:  # beyond the rules, where other trains are not gathered
            return True
        here = rules.derived(Stated).at(place)
        moves = _moves_up_to(train, traffic.at[place], seconds)
        for meeting in meetings(moves, lambda _, second: second.train is train):
            if _is_in_the_way(meeting.first.visit, meeting.second.visit, here):
                return True
    return False


def _moves_up_to(train: Train, visits: list[tuple[Train, Visit]], seconds: int) -> list[Move[None]]:
    """The train's own moves at one place, and those of other trains that are there within `seconds` before it."""
    own = [Move(train, visit, time=visit.reached, window=0, about=None) for other, visit in visits if other is train]
    others = []
    for move in own:
        for other, visit in visits:
            window = visit.left - visit.reached + seconds
            if (move.time - visit.reached) % DAY_SECONDS < window and other is not train:
                others.append(Move(other, visit, time=visit.reached, window=window, about=None))
    # The others are listed first, so that one that is there at the same instant counts as being ahead.
    return others + own


def _is_in_the_way(first: Visit, second: Visit, here: AtPlace) -> bool:
    how_they_merge, _ = merging(first, second)
    if how_they_merge == CONVERGING:
        return True
    events = ("arrive", "depart") if first.stops else ("pass",)
    if any(crossing(first, event, second, "pass", layout=here.layout) is not None for event in events):
        return True
    on_other_routes = {first.side_in, first.side_out} != {second.side_in, second.side_out}
    return (on_other_routes or not here.layout) and may_conflict(first, second)
