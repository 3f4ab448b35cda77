"""Junction and platform end margins (National 1.5.6, 1.6 and 1.8)."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from planning.checks.findings import Report, Train
from planning.checks.two_trains import unknown_margins
from planning.checks.two_trains.crossings import converge_or_diverge, crossing, may_cross, merging
from planning.checks.two_trains.meetings import Meeting, Move, meetings
from planning.checks.two_trains.requirements import (
    UNKNOWN_LINE,
    UNKNOWN_TRAIN,
    Conflicts,
    Need,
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
from planning.rules.trains import Answer, all_hold
from planning.trains.schedule import DAY_SECONDS, show_time

NO_LAYOUT = unknown_margins.NO_LAYOUT
NO_DETAIL = "A margin that depends on platforms or lines is not checked where a schedule does not show them."
NO_SPEED = "Only the least junction margin for the train's length is applied where no junction speed is loaded."
BY_PLATFORM = "their platform codes do not show that they share a line here"
_VERBS = {"arrive": "arrives at", "pass": "passes", "depart": "leaves"}
_NAMES = {"junction_margin": "junction margin", "platform_end": "platform end margin"}


class _Breach(NamedTuple):
    meeting: Meeting[str]
    need: Need


def check_margins(trains: list[Train], rules: Rules, report: Report) -> None:
    traffic = traffic_of(trains, rules)
    stated = rules.derived(Stated)
    conflicts = Conflicts(report)
    for place, visits in traffic.at.items():
        here = stated.at(place)
        if here.margins or here.matrix:
            for meeting in _close_moves(visits, here, traffic):
                _judge(meeting, here, rules, conflicts)
    conflicts.close()
    unknown_margins.skip_unknown_margins(traffic, rules, report)


def _close_moves(visits: list[tuple[Train, Visit]], here: AtPlace, traffic: Traffic) -> Iterator[Meeting[str]]:
    """The pairs that a rule of this place describes, and those that cross, each once."""
    own_rules = [rule for rule in here.margins if rule.at]
    crossers = may_cross([visit for _, visit in visits], here.layout)
    if not (own_rules or crossers):
        return
    moves = list(_moves(visits, here.longest_margin))
    # For each move, the rules of which it may be the first move.
    rules_begun = {move: [rule for rule in own_rules if _makes(move, rule["first"]) is not False] for move in moves}

    def may_need_margin(first: Move[str], second: Move[str]) -> bool:
        if (first.visit in crossers or second.visit in crossers) and _cross(first, second, here) is not None:
            return True
        return any(not rule.to and _makes(second, rule["second"]) is not False for rule in rules_begun[first])

    def related(one: Move[str], other: Move[str]) -> bool:
        if may_need_margin(one, other):
            return True
        at_one_instant = (one.time - other.time) % DAY_SECONDS == 0
        return at_one_instant and may_need_margin(other, one)

    yield from meetings(moves, related)
    # Some rules time their second move at another place.
    for place in dict.fromkeys(rule.to for rule in own_rules if rule.to):
        if firsts := [move for move in moves if any(rule.to == place for rule in rules_begun[move])]:
            yield from meetings([*firsts, *_moves(traffic.at.get(place, []), window=0)], _at_two_places)


def _makes(move: Move[str], described: str) -> Answer:
    """Whether it is the move that a rule's `first` or `second` column describes."""
    return makes(movement(described), move.visit, move.about)


def replaces_headway(meeting: Meeting[Any], arriving: bool, rules: Rules) -> bool:
    """Whether the trains converge or diverge, and the place has its own margin for that (National 1.5.6)."""
    if not converge_or_diverge(meeting.first.visit, meeting.second.visit):
        return False
    event_if_stopping = "arrive" if arriving else "depart"
    first, second = (
        Move(move.train, move.visit, time=move.time, window=0, about=event_if_stopping if move.visit.stops else "pass")
        for move in (meeting.first, meeting.second)
    )
    return any(
        _in_conflict(rule, first, second, crosses=None) is not None
        and _are_its_moves(rule, first, second)
        and for_these_trains(rule, first, second) is not False
        for rule in rules.derived(Stated).at(first.visit.place).margins
        if rule.at and not rule.to
    )


def _moves(visits: list[tuple[Train, Visit]], window: int) -> Iterator[Move[str]]:
    """Each is about its event: "arrive", "pass" or "depart"."""
    for train, visit in visits:
        if visit.arrives:
            yield Move(train, visit, time=visit.reached, window=window, about="arrive")
        if visit.leaves:
            yield Move(train, visit, time=visit.left, window=window, about="depart" if visit.stops else "pass")


def _at_two_places(first: Move[str], second: Move[str]) -> bool:
    return first.visit.place != second.visit.place


def _cross(first: Move[str], second: Move[str], here: AtPlace) -> str | None:
    """None if nothing shows that they cross. Otherwise the doubt about it, which is empty if it is certain."""
    one = first.visit
    other = second.visit
    if one.stops or other.stops:
        share_platform = same_platform(one, other)
        if share_platform:  # that is for the check of reoccupation
            return None
        one_ends_and_other_starts = not one.leaves and other.stops and not other.arrives
        if share_platform is None and one_ends_and_other_starts:  # they may be the same stock
            return None
    return crossing(one, first.about, other, second.about, layout=here.layout)


def _judge(meeting: Meeting[str], here: AtPlace, rules: Rules, conflicts: Conflicts) -> None:
    orders = [meeting, meeting.swapped()] if meeting.gap == 0 else [meeting]
    needs_by_order = [(order, needs) for order in orders if (needs := _needs(order, here, rules, conflicts.report))]
    breaches = [
        _Breach(order, need) for order, needs in needs_by_order if (need := broken(here.as_known(needs), order.gap))
    ]
    # Two moves at one instant are in order if the rules allow either to be the first.
    if breaches and len(breaches) == len(needs_by_order):
        _report(min(breaches, key=lambda breach: breach.need.seconds), rules, conflicts)


def _report(breach: _Breach, rules: Rules, conflicts: Conflicts) -> None:
    meeting, need = breach
    first = meeting.first
    second = meeting.second
    what = f"{_NAMES[need.rule.kind]} of {show_duration(need.seconds)}"
    conflicts.add(
        meeting=meeting,
        name=need.rule.kind,
        need=need,
        problem=f"{second.train} is inside the {what} after {first.train}",
        message=f"{_both_moves(meeting, rules)}. The Rules give a {what}.",
        also="National 1.5.6" if converge_or_diverge(first.visit, second.visit) and not need.rule.to else "",
    )


def _both_moves(meeting: Meeting[str], rules: Rules) -> str:
    first = meeting.first
    second = meeting.second
    gap = show_duration(meeting.gap)
    return f"{second.train} {_doing(second, rules)}, {gap} after {first.train} {_doing(first, rules)}"


def _doing(move: Move[str], rules: Rules) -> str:
    platform = f" platform {move.visit.point.platform}" if move.visit.point.platform else ""
    return f"{_VERBS[move.about]} {rules.label(move.visit.place)}{platform} at {show_time(move.time)}"


def _needs(meeting: Meeting[str], here: AtPlace, rules: Rules, report: Report) -> list[Need]:
    """By the first rule that is known to fit, with any before it that may. Failing that, by the matrix."""
    first = meeting.first
    second = meeting.second
    crosses = None if _at_two_places(first, second) else _cross(first, second, here)
    fitting: list[tuple[Rule, Answer]] = []
    for rule in here.margins:
        if not _is_for_their_places(rule, first, second):
            continue
        doubt = _in_conflict(rule, first, second, crosses)
        if doubt is None:
            continue
        seconds = rule.value or 0
        are_its_moves = _are_its_moves(rule, first, second)
        if are_its_moves is None and meeting.gap < seconds:
            message = f"{_both_moves(meeting, rules)}. Their platforms or lines would show whether a margin applies."
            skip_pair(
                report=report,
                rule=rule.kind,
                reason=NO_DETAIL,
                meeting=meeting,
                message=message,
                clear_at=seconds,
            )
        if not are_its_moves:
            continue
        fits = for_these_trains(rule, first, second)
        fitting.append((rule, fits))
        if fits and rule["plus_matrix"]:
            matrix = _from_the_matrix(meeting, here, rules, report, added=seconds)
            return [Need(need.seconds + seconds, rule, doubt or rule["doubt"] or need.doubt) for need in matrix]
        if fits:
            return doubted(closest(fitting), doubt)
    if crosses is None:
        return closest(fitting)
    return closest(fitting) + doubted(_from_the_matrix(meeting, here, rules, report), crosses)


def _is_for_their_places(rule: Rule, first: Move[str], second: Move[str]) -> bool:
    if first.visit.place == second.visit.place:
        return not rule.to
    return rule.at == first.visit.place and rule.to == second.visit.place


def _in_conflict(rule: Rule, first: Move[str], second: Move[str], crosses: str | None) -> str | None:
    """None if the moves are not of the kind that the rule is for, and otherwise any doubt about it."""
    between = rule["between"]
    if not between and (rule["first"] or rule["second"]):
        return ""
    if between == ONE_PLATFORM:
        return "" if same_platform(first.visit, second.visit) else None
    if between == CROSSING or (not between and crosses is not None):
        return crosses
    how_they_merge, is_certain = merging(first.visit, second.visit)
    if not how_they_merge or between not in ("", how_they_merge) or {first.about, second.about} == {"arrive", "depart"}:
        return None
    if rule["by_platform"] and not same_platform(first.visit, second.visit):
        return BY_PLATFORM
    return "" if is_certain else UNKNOWN_LINE


def _are_its_moves(rule: Rule, first: Move[str], second: Move[str]) -> Answer:
    makes_first = _makes(first, rule["first"])
    if makes_first is False:
        return False
    return all_hold(makes_first, _makes(second, rule["second"]))


def _from_the_matrix(meeting: Meeting[str], here: AtPlace, rules: Rules, report: Report, added: int = 0) -> list[Need]:
    """By the first train's length and its speed over the junction, which is at most its own.

    `added` is what a rule of the place will add to the result.
    """
    first = meeting.first
    known_speeds = [speed for speed in (here.speed, speed_of(first.train.schedule, first.visit.point)) if speed]
    speed = min(known_speeds, default=None)
    choices = []
    longest = 0
    for row in _matrix_rows(here):
        slowest = row[0]
        if for_these_trains(slowest, first, meeting.second) is False:
            continue
        slower, faster = _cells_either_side(row, speed)
        needs = needs_of(faster)
        if here.speed:
            needs += needs_of(slower, "the speed lies between two columns of the matrix")
        choices.append(needs)
        longest = max(longest, slowest.value or 0)
    if here.matrix and not (here.speed and choices):
        _skip_unknown_speed(meeting, rules, report, clear_at=max(longest, report.near_seconds) + added)
    return one_of(choices, UNKNOWN_TRAIN)


def _matrix_rows(here: AtPlace) -> list[list[Rule]]:
    """A row for each kind of first train and of second, from the lowest speed to the highest."""
    rows: dict[tuple[str, str], list[Rule]] = {}
    for rule in here.matrix:
        rows.setdefault((rule["following"], rule["trains"]), []).append(rule)
    return [sorted(row, key=lambda rule: int(rule["speed"])) for row in rows.values()]


def _cells_either_side(row: list[Rule], speed: float | None) -> tuple[Rule, Rule]:
    """The nearest at or below the speed, and at or above it. With no speed, both are the fastest and so the least."""
    if speed is None:
        return row[-1], row[-1]
    faster = next((rule for rule in row if int(rule["speed"]) >= speed), row[-1])
    slower = next((rule for rule in reversed(row) if int(rule["speed"]) <= speed), faster)
    return slower, faster


def _skip_unknown_speed(meeting: Meeting[str], rules: Rules, report: Report, clear_at: int) -> None:
    if meeting.gap < clear_at:
        message = f"{_both_moves(meeting, rules)}. The margin depends on a junction speed that is not loaded."
        skip_pair(
            report=report,
            rule="junction_margin",
            reason=NO_SPEED,
            meeting=meeting,
            message=message,
            clear_at=clear_at,
        )
    else:
        for move in (meeting.first, meeting.second):
            report.skip("junction_margin", NO_SPEED, move.train, excuse=unknown_margins.nobody_near(report))


CHECK = Check(
    subject="junction and platform end margins",
    run=check_margins,
    finds={
        "junction_margin": ("Two trains cross, converge or diverge inside the margin", "National 1.5.6 and 1.6"),
        "platform_end": ("A departure and a conflicting move are inside the margin", "National 1.8"),
    },
    between_trains=True,
)
