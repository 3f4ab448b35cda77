"""Junction and platform end margins (National 1.5.6, 1.6 and 1.8)."""

from collections.abc import Iterator
from typing import Any

from planning.checks.findings import Report, Train
from planning.checks.two_trains import unknown_margins
from planning.checks.two_trains.crossings import crossing, may_cross, merging
from planning.checks.two_trains.meetings import Meeting, Move, meetings
from planning.checks.two_trains.requirements import (
    UNKNOWN_LINE,
    UNKNOWN_TRAIN,
    Conflicts,
    Need,
    both,
    broken,
    closest,
    doubted,
    for_these_trains,
    needs_of,
    one_of,
    skip_pair,
)
from planning.checks.two_trains.stated import AtPlace, Stated
from planning.checks.two_trains.traffic import Traffic, traffic_of
from planning.checks.two_trains.visits import Visit, makes, same_platform
from planning.checks.units import Check
from planning.durations import show_duration
from planning.rules import Rule, Rules
from planning.rules.kinds.margins import CROSSING, ONE_PLATFORM
from planning.rules.moves import movement
from planning.rules.stock import speed_of
from planning.rules.trains import Answer
from planning.trains.schedule import DAY_SECONDS, show_time

NO_LAYOUT = unknown_margins.NO_LAYOUT
NO_DETAIL = "A margin that depends on platforms or lines is not checked where a schedule does not show them."
NO_SPEED = "Only the least junction margin for the train's length is applied where no junction speed is loaded."
BY_PLATFORM = "their platform codes do not show that they share a line here"
_VERBS = {"arrive": "arrives at", "pass": "passes", "depart": "leaves"}
_NAMES = {"junction_margin": "junction margin", "platform_end": "platform end margin"}


def check_margins(trains: list[Train], rules: Rules, report: Report) -> None:
    traffic, stated, conflicts = traffic_of(trains, rules), rules.derived(Stated), Conflicts(report)
    for place, visits in traffic.at.items():
        here = stated.at(place)
        if here.margins or here.matrix:
            for meeting in _close_moves(visits, here, traffic):
                _judge(meeting, here, rules, conflicts)
    conflicts.close()
    unknown_margins.skip_unknown_margins(traffic, rules, report)


def _close_moves(visits: list[tuple[Train, Visit]], here: AtPlace, traffic: Traffic) -> Iterator[Meeting[str]]:
    """The pairs that a rule of this place describes, and those that cross, each once."""
    own = [rule for rule in here.margins if rule.at]
    across = may_cross([visit for _, visit in visits], here.layout)
    if not (own or across):
        return
    moves = list(_moves(visits, here.longest_margin))
    begun = {
        move: [k for k in own if makes(movement(k["first"]), move.visit, move.about) is not False] for move in moves
    }

    def in_order(first: Move[str], second: Move[str]) -> bool:
        return ((first.visit in across or second.visit in across) and _cross(first, second, here) is not None) or any(
            not rule.to and makes(movement(rule["second"]), second.visit, second.about) is not False
            for rule in begun[first]
        )

    def related(one: Move[str], other: Move[str]) -> bool:
        return in_order(one, other) or ((one.time - other.time) % DAY_SECONDS == 0 and in_order(other, one))

    yield from meetings(moves, related)
    for place in dict.fromkeys(rule.to for rule in own if rule.to):
        if firsts := [move for move in moves if any(rule.to == place for rule in begun[move])]:
            yield from meetings([*firsts, *_moves(traffic.at.get(place, []), 0)], _at_two_places)


def replaces_headway(meeting: Meeting[Any], arriving: bool, rules: Rules) -> bool:
    """Whether the trains converge or diverge, and the place has its own margin for that (National 1.5.6)."""
    event = "arrive" if arriving else "depart"
    first, second = (
        Move(k.train, k.visit, k.time, 0, event if k.visit.stops else "pass") for k in (meeting.first, meeting.second)
    )
    return bool(merging(first.visit, second.visit)[0]) and any(
        _in_conflict(rule, first, second, None) is not None
        and _are_its_moves(rule, first, second)
        and for_these_trains(rule, first, second) is not False
        for rule in rules.derived(Stated).at(first.visit.place).margins
        if rule.at and not rule.to
    )


def _moves(visits: list[tuple[Train, Visit]], window: int) -> Iterator[Move[str]]:
    for train, visit in visits:
        if visit.arrives:
            yield Move(train, visit, visit.reached, window, "arrive")
        if visit.leaves:
            yield Move(train, visit, visit.left, window, "depart" if visit.stops else "pass")


def _at_two_places(first: Move[str], second: Move[str]) -> bool:
    return first.visit.place != second.visit.place


def _cross(first: Move[str], second: Move[str], here: AtPlace) -> str | None:
    one, other = first.visit, second.visit
    if one.stops or other.stops:
        platform = same_platform(one, other)
        # In one platform it is a matter of reoccupation. A train that ends may be the one that starts.
        if platform or (platform is None and not (one.leaves or other.arrives or not other.stops)):
            return None
    return crossing(one, first.about, other, second.about, here.layout)


def _judge(meeting: Meeting[str], here: AtPlace, rules: Rules, conflicts: Conflicts) -> None:
    orders = [meeting, meeting.swapped()] if meeting.gap == 0 else [meeting]
    stated = [(order, needs) for order in orders if (needs := _needs(order, here, rules, conflicts.report))]
    breaches = [(order, need) for order, needs in stated if (need := broken(here.as_known(needs), order.gap))]
    # Two moves at one instant are in order if the rules allow either to be the first.
    if not breaches or len(breaches) < len(stated):
        return
    meeting, need = min(breaches, key=lambda breach: breach[1].seconds)
    first, second = meeting.first, meeting.second
    what = f"{_NAMES[need.rule.kind]} of {show_duration(need.seconds)}"
    conflicts.add(
        meeting,
        need.rule.kind,
        need,
        f"{second.train} is inside the {what} after {first.train}",
        f"{_both_moves(meeting, rules)}. The Rules give a {what}.",
        also="National 1.5.6" if merging(first.visit, second.visit)[0] and not need.rule.to else "",
    )


def _both_moves(meeting: Meeting[str], rules: Rules) -> str:
    first, second = meeting.first, meeting.second
    gap = show_duration(meeting.gap)
    return f"{second.train} {_doing(second, rules)}, {gap} after {first.train} {_doing(first, rules)}"


def _doing(move: Move[str], rules: Rules) -> str:
    platform = move.visit.point.platform and f" platform {move.visit.point.platform}"
    return f"{_VERBS[move.about]} {rules.label(move.visit.place)}{platform} at {show_time(move.time)}"


def _needs(meeting: Meeting[str], here: AtPlace, rules: Rules, report: Report) -> list[Need]:
    first, second = meeting.first, meeting.second
    apart = first.visit.place != second.visit.place
    crosses = None if apart else _cross(first, second, here)
    fitting: list[tuple[Rule, Answer]] = []
    for rule in here.margins:
        if rule.to != (second.visit.place if apart else "") or (apart and rule.at != first.visit.place):
            continue
        if (doubt := _in_conflict(rule, first, second, crosses)) is None:
            continue
        if (moves := _are_its_moves(rule, first, second)) is None and meeting.gap < (rule.value or 0):
            message = f"{_both_moves(meeting, rules)}. Their platforms or lines would show whether a margin applies."
            skip_pair(report, rule.kind, NO_DETAIL, meeting, message, rule.value or 0)
        if moves:
            fitting.append((rule, fits := for_these_trains(rule, first, second)))
            if fits and rule["plus_matrix"]:
                matrix = _from_the_matrix(meeting, here, rules, report, added=rule.value or 0)
                return [Need(k.seconds + (rule.value or 0), rule, doubt or rule["doubt"] or k.doubt) for k in matrix]
            if fits:
                return doubted(closest(fitting), doubt)
    if crosses is None:
        return closest(fitting)
    return closest(fitting) + doubted(_from_the_matrix(meeting, here, rules, report), crosses)


def _in_conflict(rule: Rule, first: Move[str], second: Move[str], crosses: str | None) -> str | None:
    """None if the moves are not of the kind that the rule is for, and otherwise any doubt about it."""
    between = rule["between"]
    if not between and (rule["first"] or rule["second"]):
        return ""
    if between == ONE_PLATFORM:
        return "" if same_platform(first.visit, second.visit) else None
    if between == CROSSING or (not between and crosses is not None):
        return crosses
    how, certain = merging(first.visit, second.visit)
    if not how or between not in ("", how) or {first.about, second.about} == {"arrive", "depart"}:
        return None
    if rule["by_platform"] and not same_platform(first.visit, second.visit):
        return BY_PLATFORM
    return "" if certain else UNKNOWN_LINE


def _are_its_moves(rule: Rule, first: Move[str], second: Move[str]) -> Answer:
    if (answer := makes(movement(rule["first"]), first.visit, first.about)) is False:
        return False
    return both(answer, makes(movement(rule["second"]), second.visit, second.about))


def _from_the_matrix(meeting: Meeting[str], here: AtPlace, rules: Rules, report: Report, added: int = 0) -> list[Need]:
    """By the first train's length and its speed over the junction, which is at most its own."""
    first, rows = meeting.first, dict[str, list[Rule]]()
    for rule in here.matrix:
        rows.setdefault(rule["following"], []).append(rule)
    speeds = [speed for speed in (here.speed, speed_of(first.train.schedule, first.visit.point)) if speed]
    choices = []
    slowest = 0
    for row in rows.values():
        if for_these_trains(row[0], first, meeting.second) is not False:
            row.sort(key=lambda rule: int(rule["speed"]))
            faster = next((rule for rule in row if speeds and int(rule["speed"]) >= min(speeds)), row[-1])
            slower = next((rule for rule in reversed(row) if speeds and int(rule["speed"]) <= min(speeds)), faster)
            between = needs_of(slower, "the speed lies between two columns of the matrix") if here.speed else []
            choices.append(needs_of(faster) + between)
            slowest = max(slowest, row[0].value or 0)
    if here.matrix and not (here.speed and choices):
        clear_at = max(slowest, report.near_seconds) + added
        if meeting.gap < clear_at:
            message = f"{_both_moves(meeting, rules)}. The margin depends on a junction speed that is not loaded."
            skip_pair(report, "junction_margin", NO_SPEED, meeting, message, clear_at)
        else:
            for move in (first, meeting.second):
                report.skip("junction_margin", NO_SPEED, move.train, excuse=unknown_margins.nobody_near(report))
    return one_of(choices, UNKNOWN_TRAIN)


CHECK = Check(
    "junction and platform end margins",
    check_margins,
    {
        "junction_margin": ("Two trains cross, converge or diverge inside the margin", "National 1.5.6 and 1.6"),
        "platform_end": ("A departure and a conflicting move are inside the margin", "National 1.8"),
    },
    between_trains=True,
)
