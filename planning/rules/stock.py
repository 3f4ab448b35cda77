"""What a schedule shows of its rolling stock. The meanings of CIF's timing loads are those of BPLAN's TLD table."""

import re
from functools import lru_cache
from typing import NamedTuple

from planning.rules.loads import Traction
from planning.trains.schedule import Details, Schedule, TimingPoint
from planning.values import value_object

HAULED = "hauled"
_ELECTRIC = frozenset(range(300, 800))
_DIESEL = frozenset(range(100, 300))
_EXPRESS = frozenset((180, 220, 221, 222, *range(800, 820)))
# CIF's power type and timing load, where the load is not the class.
_CODED = {
    ("DMU", "A"): (141, 142, 143, 144),
    ("DMU", "S"): (150, 153, 155, 156),
    ("DMU", "E"): (158, 168, 170, 175),
    ("DMU", "X"): (159,),
    ("DMU", "N"): (165,),
    ("DMU", "T"): (165, 166),
    ("DMU", "V"): (220, 221),
    ("DMU", "69"): (172,),
    ("EMU", "E"): (458,),
    ("EMU", "0"): (380,),
    ("EMU", "506"): (350,),
}
# Units that CIF shows with a locomotive's power type. Any other load with that type is a weight.
_UNITS_AS_E = ("325", "345", "755", "801")
# The electric classes that have a blank load in CIF. Only the 387 has one at 110 mph.
_BLANK_EMUS = frozenset((314, 332, 373, 375, 377, 387, 411, 421, 442, 450, 455, 465, 466, 508))
# Near enough to count the cars of a train of known length.
_CAR_METRES = {165: 23, 166: 23, 220: 23.3, 221: 23.3, 319: 20, 345: 22.8, 360: 20.3, 387: 20.2, 769: 20}
_CAR_METRES |= dict.fromkeys(range(800, 803), 26)
# CCOS Table 3-4 gives the full-length unit as 205 m.
_LEAST_AND_MOST_METRES = {345: (150.0, 205.0)}


@value_object
class Stock:
    """What the train may be.

    `classes` are the unit classes that it may be: empty if it is no unit, and None if nothing is known. `types` are
    some of EMU, DMU, HST, hauled and express. The Rules count express units apart from other EMUs and DMUs.
    """

    classes: frozenset[int] | None
    types: frozenset[str]
    cars: int | None = None
    tonnes: int | None = None


class _Description(NamedTuple):
    """What a schedule says of its stock, as it was written."""

    load: str
    power: str
    speed: str
    stock_class: str = ""
    cars: str = ""
    length_m: str = ""
    trailing_load: str = ""


def stock_of(train: Schedule, point: TimingPoint) -> Stock:
    return _stock_given(point.timing_load, train.details, point.changed)


@lru_cache(maxsize=256)
def _stock_given(load: str, stated: Details, changed: Details) -> Stock:
    details = dict((*stated, *changed))
    description = _Description(
        load=load,
        power=details.get("power", ""),
        speed=details.get("speed", ""),
        stock_class=details.get("stock_class", ""),
        cars=details.get("cars", ""),
        length_m=details.get("length_m", ""),
        trailing_load=details.get("trailing_load", ""),
    )
    return _stock(description)


def classes_shown_as(traction: Traction) -> frozenset[int]:
    """The unit classes that CIF's codes name. Empty where they say only that it is some electric or diesel unit."""
    classes = _stock(_Description(traction.load, traction.power, traction.speed)).classes
    if classes == _BLANK_EMUS:
        return _BLANK_EMUS - {387}
    return frozenset() if classes is None or classes in (_ELECTRIC, _DIESEL) else classes


def length_of(train: Schedule, point: TimingPoint) -> tuple[float, float] | None:
    """The least and the most that it can be, in metres."""
    if metres := _number(train.detail("length_m", point)):
        return metres, metres
    classes = stock_of(train, point).classes
    return _LEAST_AND_MOST_METRES.get(min(classes)) if classes and len(classes) == 1 else None


def speed_of(train: Schedule, point: TimingPoint) -> float | None:
    return _number(train.detail("speed", point))


@lru_cache(maxsize=4096)
def _stock(shown: _Description) -> Stock:
    if shown.power == "HST" or shown.load.startswith("HST") or shown.stock_class in ("43", "HST"):
        return Stock(classes=frozenset(), types=frozenset({"HST"}))
    if _is_hauled(shown):
        return Stock(classes=frozenset(), types=frozenset({HAULED}), tonnes=_tonnes(shown))
    classes = _classes_named(shown.stock_class) or _classes_by_load(shown.load, shown.power, shown.speed)
    if classes is None:
        return Stock(classes=None, types=frozenset(), cars=_whole(shown.cars))
    types = {_type_of(unit_class) for unit_class in classes}
    if shown.power == "DMU" and "express" not in types:  # a bi-mode unit under diesel power
        types = {"DMU"}
    cars = _whole(shown.cars) or _cars(shown.load, classes, _number(shown.length_m))
    return Stock(classes=classes, types=frozenset(types), cars=cars)


def _is_hauled(shown: _Description) -> bool:
    """A locomotive's class has two digits, and a unit's has three."""
    if re.fullmatch(r"(?:CLASS )?\d\d(?:/\d+)?", shown.stock_class):
        return True
    if _classes_named(shown.stock_class):
        return False
    if shown.power:
        return shown.power in ("D", "ED") or (shown.power == "E" and shown.load not in _UNITS_AS_E)
    return re.fullmatch(r"D\d{3}|\d{4}|\d\d-\d+", shown.load) is not None


def _tonnes(shown: _Description) -> int | None:
    """The stated trailing load, or else the weight at the end of a timing load such as 1600 or D245."""
    if stated := _number(shown.trailing_load):
        return int(stated)
    if weight := re.fullmatch(r"(?:D|\d\d[- ]\d\d)?(\d{2,4})", shown.load, re.ASCII):
        return int(weight[1]) or None
    return None


def _type_of(unit_class: int) -> str:
    if unit_class in _EXPRESS:
        return "express"
    return "DMU" if unit_class in _DIESEL else "EMU"


def _classes_named(text: str) -> frozenset[int] | None:
    """The class that the text starts with, or the ten that one such as 80X stands for."""
    if found := re.match(r"(?:CLASS )?([1-8]\d[\dX])(?!\d(?!0[DE]))", text, re.ASCII):
        first = int(found[1].replace("X", "0"))
        return frozenset(range(first, first + (10 if "X" in found[1] else 1)))
    return None


def _classes_by_load(load: str, power: str, speed: str) -> frozenset[int] | None:
    if coded := _CODED.get((power or "DMU", load)):
        return frozenset(coded)
    if power == "EMU" and not load:
        return frozenset((387,)) if _number(speed) == 110 else _BLANK_EMUS
    return _classes_named(load) or {"EMU": _ELECTRIC, "DMU": _DIESEL, "DEM": _DIESEL}.get(power or load)


def _cars(load: str, classes: frozenset[int], length: float | None) -> int | None:
    if found := re.fullmatch(r"80\d-?(5|9|10)[DE]", load):
        return int(found[1])
    car_metres = _CAR_METRES.get(min(classes))
    return round(length / car_metres) if car_metres and length else None


def _number(text: str) -> float | None:
    return float(text) if re.fullmatch(r"[0-9]{1,5}(\.[0-9]+)?", text) else None


def _whole(text: str) -> int | None:
    return int(text) if re.fullmatch(r"[0-9]{1,2}", text) else None
