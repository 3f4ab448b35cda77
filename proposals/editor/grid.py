"""The editor's grid: a train as cells, and what has been typed over them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from planning.drafting.editing import RowEdit
from planning.drafting.places import settle_near
from planning.drafting.surroundings import Surroundings
from planning.durations import show_minutes
from planning.errors import InputError, quoted
from planning.formats.cells import parse_code, parse_time
from planning.formats.schedule_columns import parse_activities, parse_adjustment, parse_allowance
from planning.rules import Rules
from planning.trains.schedule import ALLOWANCES, Schedule
from planning.trains.schedule_table import clock

COLUMNS = {
    "place": "Place",
    "stops": "Stop",
    "arrives": "Arrive",
    "leaves": "Depart or pass",
    "platform": "Platform",
    "line": "Line",
    "activities": "Activity",
    "engineering": "Engineering allowance",
    "pathing": "Pathing allowance",
    "performance": "Performance allowance",
    "adjustment": "Adjustment",
}
TICKED = "on"
_LONGEST_CELL = 200
_CODES = ("platform", "line", "activities")


def cell_name(index: int, column: str) -> str:
    return f"row-{index}-{column}"


def cells_of(train: Schedule, index: int, rules: Rules) -> dict[str, str]:
    """By column. A row has only the cells that mean something there."""
    point = train.points[index]
    is_last = index == len(train.points) - 1
    cells = {"place": rules.label(point.location), "platform": point.platform}
    if index and not is_last:
        cells["stops"] = TICKED if point.stops else ""
    if point.arrive is not None:
        cells["arrives"] = clock(point.arrive)
    if point.depart is not None or point.passing is not None:
        cells["leaves"] = clock(point.left)
    if point.stops:
        cells["activities"] = point.activities
    if not is_last:
        cells["line"] = point.line
        for allowance in ALLOWANCES:
            seconds = getattr(point, allowance)
            cells[allowance] = show_minutes(seconds) if seconds else ""
    return cells


def _short_code(text: str) -> str:
    code = parse_code(text)
    if not re.fullmatch(r"[A-Z0-9-]{0,8}", code):
        raise InputError(f"{quoted(text)} is not a code of up to 8 letters and digits.")
    return code


def _time(text: str) -> int:
    if not text:
        raise InputError("Give a time, like 07:46 or 07:46½.")
    return parse_time(text)


_PARSERS: Mapping[str, Callable[[str], Any]] = {
    "stops": bool,
    "arrives": _time,
    "leaves": _time,
    "platform": _short_code,
    "line": _short_code,
    "activities": parse_activities,
    **dict.fromkeys(ALLOWANCES, lambda text: parse_allowance(text) if text else 0),
    "adjustment": lambda text: parse_adjustment(text) if text else 0,
}


@dataclass
class Typed:
    """What differs from the train as it was shown. `errors` are by the name of the cell."""

    rows: list[RowEdit] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)

    @classmethod
    def over(cls, train: Schedule, posted: Mapping[str, Any], surroundings: Surroundings) -> "Typed":
        typed = cls()
        for index in range(len(train.points)):
            values = typed._changed(train, index, posted, surroundings)
            if posted.get("remove") == str(index):
                values["place"] = ""
            if values:
                row = RowEdit(
                    index=index,
                    place=values.get("place"),
                    stops=values.get("stops"),
                    arrives=values.get("arrives"),
                    leaves=values.get("leaves"),
                    codes={name: values[name] for name in _CODES if name in values},
                    allowances={name: values[name] for name in ALLOWANCES if name in values},
                )
                typed.rows.append(row)
        return typed

    def _changed(
        self, train: Schedule, index: int, posted: Mapping[str, Any], surroundings: Surroundings
    ) -> dict[str, Any]:
        values: dict[str, Any] = {}
        if cell_name(index, "place") not in posted:
            return values
        for column, shown in cells_of(train, index, surroundings.rules).items():
            # A box that is not ticked is not sent.
            if_not_sent = "" if column == "stops" else shown
            text = " ".join(posted.get(cell_name(index, column), if_not_sent).split())
            if text == " ".join(shown.split()):
                continue
            try:
                if len(text) > _LONGEST_CELL:
                    raise InputError(f"It is over the limit of {_LONGEST_CELL} characters.")
                if column != "place":
                    values[column] = _PARSERS[column](text)
                    continue
                place = settle_near(text, train, surroundings) if text else ""
                if place != train.points[index].location:
                    values[column] = place
            except InputError as error:
                self.errors[cell_name(index, column)] = " ".join(error.problems)
        return values
