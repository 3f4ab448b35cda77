"""The platforms, dwells, activities and headcode of a train, where the planner gives none."""

from collections.abc import Set
from dataclasses import replace

from planning.checks.findings import Train
from planning.checks.geography.codes import takes_a_platform
from planning.checks.one_train import codes
from planning.checks.one_train.visits import Visit
from planning.checks.schedules import check_schedules
from planning.drafting.like_trains import LikeTrains
from planning.drafting.points import Points
from planning.durations import HALF_MINUTE
from planning.errors import InputError
from planning.rules import Rules
from planning.rules.stock import HAULED, speed_of, stock_of
from planning.trains.access_proposal import is_passenger
from planning.trains.schedule import Schedule

# The shortest dwell that the half minutes of a schedule can show. The checks then raise it to the place's minimum.
LEAST_DWELL = HALF_MINUTE
_EMPTY_STOCK_CATEGORIES = ("EE", "EL", "ES")
_CLASS_4_MPH = 75
# By the first letter of the category: express and ordinary passenger trains.
_CLASS_OF_CATEGORY = {"X": "1", "O": "2"}


def platform_choices(points: Points, index: int, alike: LikeTrains) -> list[str]:
    """Those of like trains. Failing them, the platform that the rules list there, if they list only one."""
    if used := alike.platforms(points, index):
        return used
    listed = listed_platforms(points[index].location, alike.rules)
    return listed if len(listed) == 1 else []


def listed_platforms(place: str, rules: Rules) -> list[str]:
    in_rules = (rule["platform"] for rule in rules.at("platform_length", place))
    in_bplan = (track.code for track in rules.catalogue.platforms(place)) if rules.catalogue else ()
    return [platform for platform in dict.fromkeys((*in_rules, *in_bplan)) if platform]


def usual_platform(points: Points, index: int, alike: LikeTrains) -> str:
    """A pass has one only where the rules ask for it."""
    point = points[index]
    if not takes_a_platform(point, alike.rules):
        return ""
    return point.platform or next(iter(platform_choices(points, index, alike)), "")


def usual_dwell(train: Schedule, index: int, alike: LikeTrains) -> int:
    """That of like trains. Where the rules give a clear dwell it is the least, and mending then raises it to theirs."""
    visit = Visit.of(Train(train, train.dates), index, alike.rules.on(train.runs_from))
    for_a_call = [rule for rule in visit.stated("dwell") if not rule["stop"] and not rule["unclear_to"]]
    is_ruled = visit.has_local_rules and any(match.sure for match in visit.matches(for_a_call))
    if is_ruled or not is_passenger(train.train):
        return LEAST_DWELL
    return alike.dwell(visit.point.location) or LEAST_DWELL


def usual_activity(train: Schedule) -> str:
    """A passenger call (T), or a stop for operating reasons (OP)."""
    return "T" if is_passenger(train.train) else "OP"


def train_class(train: Schedule, calls: int) -> str:
    """The first digit of a headcode, by the train's category, load and calls."""
    origin = train.points[0]
    if train.detail("category") in _EMPTY_STOCK_CATEGORIES:
        return "5"
    if HAULED in stock_of(train, origin).types and not train.detail("accommodation"):
        return "4" if (speed_of(train, origin) or 0) >= _CLASS_4_MPH else "6"
    by_calls = "2" if calls > 2 else "1"
    return _CLASS_OF_CATEGORY.get(train.detail("category")[:1], by_calls)


def free_headcode(train: Schedule, digit: str, rules: Rules, taken: Set[str]) -> str:
    """Z marks an extra train (National 1.14.1). Its number follows the time of day, so that drafts seldom share one."""
    quarter_hour = train.points[0].left // (15 * 60)
    headcode = next_headcode(f"{digit}Z{quarter_hour % 100:02}", taken)
    is_refused = check_schedules([replace(train, train=headcode)], rules, checks=codes.CHECKS).count("error")
    if is_refused and digit in "12":  # some routes take passenger trains only as class 9
        return free_headcode(train, "9", rules, taken)
    return headcode


def next_headcode(headcode: str, taken: Set[str]) -> str:
    """The first after it, of the same class and letter, that is not taken."""
    number = int(headcode[2:4]) if headcode[2:4].isdigit() else 0
    for step in range(1, 101):
        if (candidate := f"{headcode[:2]}{(number + step) % 100:02}") not in taken:
            return candidate
    raise InputError(f"Every headcode that begins {headcode[:2]} is in use on that day. Give the train another.")


def with_usual_details(train: Schedule, alike: LikeTrains) -> Schedule:
    """Completes a stock's details with the service code and category of the operator's most alike train."""
    details = dict(train.details)
    if not details:
        return train
    for other in alike.ranked:
        same_kind = other.train[:1] == train.train[:1] or (is_passenger(other.train) and is_passenger(train.train))
        if other.operator == train.operator and same_kind:
            for name in ("service_code", "category"):
                if other.detail(name):
                    details.setdefault(name, other.detail(name))
    return replace(train, details=tuple(sorted(details.items())))
