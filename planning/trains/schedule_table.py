"""A schedule as the rows of a table, in a planner's notation."""

from typing import NamedTuple

from planning.durations import show_minutes
from planning.rules import Rules
from planning.rules.leg_srts import legs_of
from planning.trains.access_proposal import ITEMS
from planning.trains.schedule import Schedule, TimingPoint, show_time

BRACKETS = {"engineering": ("[", "]"), "pathing": ("(", ")"), "performance": ("<", ">"), "adjustment": ("{", "}")}


class TimesRow(NamedTuple):
    place: str
    stops: bool
    arrive: str
    depart: str
    passing: str
    platform: str
    line: str
    allowances: str
    activities: str


def times_table(train: Schedule, rules: Rules) -> list[TimesRow]:
    return [
        TimesRow(
            place=rules.label(point.location),
            stops=point.stops,
            arrive=clock(point.arrive),
            depart=clock(point.depart),
            passing=clock(point.passing),
            platform=point.platform,
            line=point.line,
            allowances=_allowances(point),
            activities=point.activities,
        )
        for point in train.points
    ]


def stock_in_words(train: Schedule) -> str:
    load = next((str(leg.traction) for _, _, leg in legs_of(train)), "")
    items = [f"{item.label}: {train.detail(name)}" for name, item in ITEMS.items() if train.detail(name)]
    return "; ".join([f"Timing load: {load}", *items] if load else items)


def clock(seconds: int | None) -> str:
    return "" if seconds is None else show_time(seconds)


def _allowances(point: TimingPoint) -> str:
    return " ".join(
        f"{opens}{show_minutes(getattr(point, name))}{closes}"
        for name, (opens, closes) in BRACKETS.items()
        if getattr(point, name)
    )
