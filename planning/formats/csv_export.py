"""Writes CSV that a spreadsheet opens correctly, and in which no text becomes a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise

from planning.dates.running_dates import Days, dates_between
from planning.durations import show_minutes
from planning.formats.schedule_columns import DETAILS, LAYOUT
from planning.trains.schedule import ALLOWANCES, DAY_SECONDS, Schedule, TimingPoint


def write_csv(rows: Iterable[Sequence[object]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def write_schedules(schedules: Iterable[Schedule]) -> bytes:
    return write_csv(schedule_rows(schedules))


def schedule_rows(schedules: Iterable[Schedule]) -> Iterator[list[str]]:
    """The heading first. A schedule whose dates have gaps is written as several."""
    yield list(LAYOUT.headings)
    for train in schedules:
        runs = train.runs() if train.except_on else [(train.runs_from, train.runs_to, train.days)]
        for first, last, days in runs:
            for row in _rows(train, first, last, days):
                yield [row.get(column, "") for column in LAYOUT.headings]


def _rows(train: Schedule, first: date, last: date, days: Days) -> list[dict[str, str]]:
    on_every_row = {
        "uid": train.uid,
        "train": train.train,
        "operator": train.operator,
        "runs_from": str(first),
        "runs_to": str(last),
        "days": str(days),
    }
    rows = [on_every_row | _point(train, point) for point in train.points]
    for row, (before, point) in zip(rows[1:], pairwise(train.points), strict=True):
        if train.headcode_at(point) != train.headcode_at(before):
            row["new_headcode"] = train.headcode_at(point)
    dates = dates_between(first, last, days)
    for link in train.associations:
        # The sheet can name only a next working that holds on all of these dates.
        if link.kind == "next" and not dates - link.dates:
            rows[-1] |= {"next_uid": link.other_uid, "next_day": "yes" if link.days_later > 0 else "no"}
            break
    return rows


def _point(train: Schedule, point: TimingPoint) -> dict[str, str]:
    return {
        "timing_load": point.timing_load,
        "location": point.location,
        "platform": point.platform,
        "line": point.line,
        "path": point.path,
        "activities": point.activities,
        "arrive": _clock(point.arrive),
        "depart": _clock(point.depart),
        "pass": _clock(point.passing),
        "public_arrive": _clock(point.public_arrive),
        "public_depart": _clock(point.public_depart),
        **{name: _minutes(getattr(point, name)) for name in ALLOWANCES},
        **{name: train.detail(name, point) for name in DETAILS},
    }


def guarded(text: str) -> str:
    """With an apostrophe before what a spreadsheet would take for a formula, even after it is saved as CSV."""
    return f"'{text}" if text.lstrip().lstrip("'").startswith(("=", "+", "-", "@")) else text


def unguarded(text: str) -> str:
    """Without an apostrophe that `guarded` added."""
    return text[1:] if guarded(text[1:]) == text else text


def _clock(seconds: int | None) -> str:
    return "" if seconds is None else f"{seconds % DAY_SECONDS // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _minutes(seconds: int) -> str:
    """A negative adjustment goes in braces, so that a spreadsheet does not take it for a formula."""
    if seconds < 0:
        return "{" + show_minutes(seconds) + "}"
    return show_minutes(seconds) if seconds else ""
