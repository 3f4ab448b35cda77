"""The mandatory items of an Access Proposal (National Appendix E) that a schedule's times do not already give."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from planning.rules import Rules, timing_load_code
from planning.trains.schedule import Schedule, TimingPoint

PASSENGER_CLASSES = "129"
FREIGHT_CLASSES = "4678"


@dataclass(frozen=True)
class Item:
    """`classes` are the train classes, by a headcode's first digit, that must give it."""

    label: str
    clause: str
    example: str
    pattern: str = r".{1,40}"
    classes: str = "0123456789"

    def accepts(self, text: str) -> bool:
        return re.fullmatch(self.pattern, text, re.IGNORECASE) is not None


ITEMS = {
    "service_code": Item("Service code", "E3(ii)", "21381901", r"[0-9]{8}"),
    "category": Item("TRUST train category", "E3(xiv)", "OO", r"[A-Z][A-Z0-9]"),
    "accommodation": Item("Accommodation", "E3(vii)", "Standard", classes=PASSENGER_CLASSES),
    "stock_class": Item("Locomotive or unit class", "E8(iv)", "345"),
    "length_m": Item("Length in metres", "E8(v)", "205", r"[1-9][0-9]{0,3}(\.[0-9]+)?"),
    "speed": Item("Maximum speed in mph", "E8(vi)", "90", r"0?[1-9][0-9]{0,2}"),
    "route_availability": Item("Route availability", "E8(viii)", "4", r"(RA ?)?([1-9]|10)"),
    "trailing_load": Item("Trailing load in tonnes", "E8(vii)", "1200", r"[0-9]{1,4}", FREIGHT_CLASSES),
    "gauge": Item("Special axle load or gauge needs", "E8(ix)", "None", classes=FREIGHT_CLASSES),
    "rt3973": Item("RT3973 form", "E8(ix)", "None", classes=FREIGHT_CLASSES),
}


def is_passenger(headcode: str) -> bool:
    return headcode.startswith(tuple(PASSENGER_CLASSES))


def timing_load_of(details: Mapping[str, str]) -> str:
    """For a train that names none: its class, with any trailing load, such as 387 or 66/1600."""
    traction = timing_load_code(details.get("stock_class", ""))
    return f"{traction}/{details['trailing_load']}" if traction and details.get("trailing_load") else traction


def shortcomings(schedule: Schedule, rules: Rules, amends: Iterable[Schedule] = ()) -> Iterator[str]:
    """A stop needs no platform where the slots that it `amends` have none, or where the platforms have no numbers."""
    details = dict(schedule.details)
    if not schedule.train[:1].isdigit():
        yield "it needs a headcode. In CIF that is the train identity, in columns 33 to 36 of its BS record."
        return
    if missing := missing_items(schedule):
        yield f"it needs: {', '.join(f'{item.label} ({item.clause})' for item in missing)}."
    for name, text in details.items():
        if name in ITEMS and not ITEMS[name].accepts(text):
            yield f"its {name} should be like {ITEMS[name].example}."
    if bare := [rules.label(point.location) for point in stops_lacking_platforms(schedule, rules, amends)]:
        yield f"it needs a platform or siding at {', '.join(bare)} (E4(vi), E5(vi))."
    idle = [rules.label(point.location) for point in schedule.points[1:-1] if point.stops and not point.activities]
    if idle and not is_passenger(schedule.train):
        yield f"it needs an activity code for its stop at {', '.join(idle)} (E5(vii))."


def missing_items(schedule: Schedule) -> list[Item]:
    details = dict(schedule.details)
    return [item for name, item in ITEMS.items() if name not in details and schedule.train[:1] in item.classes]


def stops_lacking_platforms(schedule: Schedule, rules: Rules, amends: Iterable[Schedule] = ()) -> list[TimingPoint]:
    as_booked = {point.location for slot in amends for point in slot.points if point.stops and not point.platform}
    return [
        point
        for point in schedule.points
        if point.stops and not point.platform
        if point.location not in as_booked and not _has_unnumbered_platforms(point.location, rules)
    ]


def _has_unnumbered_platforms(place: str, rules: Rules) -> bool:
    platforms = rules.at("platform_length", place)
    return bool(platforms) and not any(platform["platform"] for platform in platforms)
