"""Writes CSV that a spreadsheet opens correctly, and in which no text becomes a formula."""

import csv
import io
from collections.abc import Iterable, Sequence

from planning.access_proposal import ITEMS
from planning.durations import show_minutes
from planning.formats.schedule_sheet import LAYOUT
from planning.schedule import ALLOWANCES, DAY_SECONDS, Schedule


def write_csv(rows: Iterable[Sequence[object]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows([guarded(k) if isinstance(k, str) else k for k in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def write_schedules(schedules: Iterable[Schedule]) -> bytes:
    rows: list[Sequence[object]] = [list(LAYOUT.headings)]
    for train in schedules:
        for point in train.points:
            heading = [train.uid, train.train, train.operator, point.timing_load, train.runs_from, train.runs_to]
            times = [_clock(seconds) for seconds in (point.arrive, point.depart, point.passing)]
            allowances = [_minutes(getattr(point, name)) for name in ALLOWANCES]
            where = [point.location, *times, point.platform, point.line, *allowances, point.activities]
            rows.append([*heading, train.days, *where, *(dict(train.details).get(name, "") for name in ITEMS), ""])
    return write_csv(rows)


def guarded(text: str) -> str:
    """With an apostrophe before what a spreadsheet would take for a formula, even after it is saved as CSV."""
    return f"'{text}" if text.lstrip().lstrip("'").startswith(("=", "+", "-", "@")) else text


def _clock(seconds: int | None) -> str:
    return "" if seconds is None else f"{seconds % DAY_SECONDS // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _minutes(seconds: int) -> str:
    return f"{{{show_minutes(seconds)}}}" if seconds < 0 else show_minutes(seconds) if seconds else ""
