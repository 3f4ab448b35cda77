"""The mandatory items of an Access Proposal (National Appendix E) that a schedule's times do not already give."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from planning.rules import Rules, timing_load_code
from planning.rules.local_rules import has_unnumbered_platforms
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
    "service_code": Item(
        label="Service code",
        clause="E3(ii)",
        example="21381901",
        pattern=r"[0-9]{8}",
    ),
    "category": Item(
        label="TRUST train category",
        clause="E3(xiv)",
        example="OO",
        pattern=r"[A-Z][A-Z0-9]",
    ),
    "accommodation": Item(
        label="Accommodation",
        clause="E3(vii)",
        example="Standard",
        classes=PASSENGER_CLASSES,
    ),
    "stock_class": Item(
        label="Locomotive or unit class",
        clause="E8(iv)",
        example="345",
    ),
    "length_m": Item(
        label="Length in metres",
        clause="E8(v)",
        example="205",
        pattern=r"[1-9][0-9]{0,3}(\.[0-9]+)?",
    ),
    "speed": Item(
        label="Maximum speed in mph",
        clause="E8(vi)",
        example="90",
        pattern=r"0?[1-9][0-9]{0,2}",
    ),
    "route_availability": Item(
        label="Route availability",
        clause="E8(viii)",
        example="4",
        pattern=r"(RA ?)?([1-9]|10)",
    ),
    "trailing_load": Item(
        label="Trailing load in tonnes",
        clause="E8(vii)",
        example="1200",
        pattern=r"[0-9]{1,4}",
        classes=FREIGHT_CLASSES,
    ),
    "gauge": Item(
        label="Special axle load or gauge needs",
        clause="E8(ix)",
        example="None",
        classes=FREIGHT_CLASSES,
    ),
    "rt3973": Item(
        label="RT3973 form",
        clause="E8(ix)",
        example="None",
        classes=FREIGHT_CLASSES,
    ),
}


def is_passenger(headcode: str) -> bool:
    return headcode.startswith(tuple(PASSENGER_CLASSES))


def timing_load_of(details: Mapping[str, str]) -> str:
    """For a train that names none: its class, with any trailing load, such as 387 or 66/1600."""
    traction = timing_load_code(details.get("stock_class", ""))
    return f"{traction}/{details['trailing_load']}" if traction and details.get("trailing_load") else traction


def shortcomings(schedule: Schedule, rules: Rules, amends: Iterable[Schedule] = ()) -> Iterator[str]:
    """What the schedule lacks as an Access Proposal, each as the end of a sentence. It replaces the slots `amends`."""
    if not schedule.train[:1].isdigit():
        yield "it needs a headcode. In CIF that is the train identity, in columns 33 to 36 of its BS record."
        return
    if missing := [f"{item.label} ({item.clause})" for item in missing_items(schedule)]:
        yield f"it needs: {', '.join(missing)}."
    for name, text in dict(schedule.details).items():
        if name in ITEMS and not ITEMS[name].accepts(text):
            yield f"its {name} should be like {ITEMS[name].example}."
    if no_platform := [rules.label(point.location) for point in stops_lacking_platforms(schedule, rules, amends)]:
        yield f"it needs a platform or siding at {', '.join(no_platform)} (E4(vi), E5(vi))."
    stops_on_the_way = [point for point in schedule.points[1:-1] if point.stops]
    no_activity = [rules.label(point.location) for point in stops_on_the_way if not point.activities]
    if no_activity and not is_passenger(schedule.train):
        yield f"it needs an activity code for its stop at {', '.join(no_activity)} (E5(vii))."


def missing_items(schedule: Schedule) -> list[Item]:
    details = dict(schedule.details)
    return [item for name, item in ITEMS.items() if name not in details and schedule.train[:1] in item.classes]


def stops_lacking_platforms(schedule: Schedule, rules: Rules, amends: Iterable[Schedule] = ()) -> list[TimingPoint]:
    """A stop needs no platform where the slots that it `amends` have none, or where the platforms have no numbers."""
    as_booked = {point.location for slot in amends for point in slot.points if point.stops and not point.platform}
    return [
        point
        for point in schedule.points
        if point.stops and not point.platform
        if point.location not in as_booked and not has_unnumbered_platforms(rules, point.location)
    ]
