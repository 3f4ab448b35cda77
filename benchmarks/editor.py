"""The train editor, as its script uses it."""

import json
import re
import time
from datetime import date
from functools import partial
from html import unescape

from benchmarks.measuring import spread, timed
from benchmarks.users import Visitor
from planning.trains.schedule import Schedule, show_time


def measure(operator: Visitor, trains: list[Schedule], day: date) -> None:
    """Each train is opened to amend, made a minute later, and given one more call. The first only warms up."""
    opening, later, calling = zip(*(_amend(operator, train, day) for train in trains), strict=True)
    print(f"The editor, opening a train: {spread(opening[1:])}")
    print(f"  A time changed, to its findings and graph: {spread(later[1:])}")
    print(f"  A pass made a call: {spread(calling[1:])}")
    address = f"/editor/new/?calls=Paddington,Slough,Reading&timing_load=387&runs_from={day}&departs="
    drafts = [timed(partial(operator.get, f"{address}{hour}:07")) for hour in range(7, 22)]
    print(f"  A new train, from its calls: {spread(drafts[1:])}")


def _amend(operator: Visitor, train: Schedule, day: date) -> tuple[float, float, float]:
    started = time.perf_counter()
    page = operator.get(f"/timetable/nr/amend/{train.uid}/?day={day}").decode()
    opened = time.perf_counter() - started
    (draft,) = re.findall(r'name="draft" value="([^"]*)"', page)
    (shape,) = re.findall(r'data-shape="(\w+)"', page)
    values = {"draft": unescape(draft), "live": shape, "train": train.train, "runs_from": str(day)}
    values |= {"timing_load": train.points[0].timing_load, **dict(train.details)}
    passed = next((index for index, point in enumerate(train.points) if index > 4 and not point.stops), 1)

    def change(row: int, column: str, text: str) -> float:
        cells = {f"row-{row}-place": train.points[row].location, f"row-{row}-{column}": text}
        started = time.perf_counter()
        answer = json.loads(operator.post("/editor/", values | cells))
        assert "<svg" in answer["results"], answer["problems"]
        return time.perf_counter() - started

    return opened, change(0, "leaves", show_time(train.points[0].left + 60)), change(passed, "stops", "on")
