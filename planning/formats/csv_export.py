"""Writes CSV that a spreadsheet opens correctly, and in which no text becomes a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from planning.dates.running_dates import dates_between
from planning.durations import show_minutes
from planning.formats.schedule_columns import DETAILS, LAYOUT
from planning.trains.schedule import ALLOWANCES, DAY_SECONDS, Schedule, TimingPoint


def write_csv(rows: Iterable[Sequence[object]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows([guarded(k) if isinstance(k, str) else k for k in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def write_schedules(schedules: Iterable[Schedule]) -> bytes:
    return write_csv(schedule_rows(schedules))


def schedule_rows(schedules: Iterable[Schedule]) -> Iterator[list[str]]:
    """The heading first. A schedule whose dates have gaps is written as several."""
    yield list(LAYOUT.headings)
    for train in schedules:
        for first, last, days in train.runs() if train.except_on else [(train.runs_from, train.runs_to, train.days)]:
            whole = {"uid": train.uid, "train": train.train, "operator": train.operator, "days": str(days)}
            whole |= {"runs_from": str(first), "runs_to": str(last)}
            cells = [whole | _point(train, point) for point in train.points]
            for row, (before, point) in zip(cells[1:], pairwise(train.points), strict=True):
                if train.headcode_at(point) != train.headcode_at(before):
                    row["new_headcode"] = train.headcode_at(point)
            dates = dates_between(first, last, days)
            if link := next((k for k in train.associations if k.kind == "next" and not dates - k.dates), None):
                cells[-1] |= {"next_uid": link.other_uid, "next_day": "yes" if link.days_later > 0 else "no"}
            yield from ([row.get(column, "") for column in LAYOUT.headings] for row in cells)


def _point(train: Schedule, point: TimingPoint) -> dict[str, str]:
    return {
        **{
            name: getattr(point, name) for name in ("timing_load", "location", "platform", "line", "path", "activities")
        },
        **{name: _clock(getattr(point, name)) for name in ("arrive", "depart", "public_arrive", "public_depart")},
        **{name: _minutes(getattr(point, name)) for name in ALLOWANCES},
        **{name: train.detail(name, point) for name in DETAILS},
        "pass": _clock(point.passing),
    }


def guarded(text: str) -> str:
    """With an apostrophe before what a spreadsheet would take for a formula, even after it is saved as CSV."""
    return f"'{text}" if text.lstrip().lstrip("'").startswith(("=", "+", "-", "@")) else text


def unguarded(text: str) -> str:
    return text[1:] if guarded(text[1:]) == text else text


def _clock(seconds: int | None) -> str:
    return "" if seconds is None else f"{seconds % DAY_SECONDS // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _minutes(seconds: int) -> str:
    return f"{{{show_minutes(seconds)}}}" if seconds < 0 else show_minutes(seconds) if seconds else ""
