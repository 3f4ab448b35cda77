"""Turns checked records into schedules."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from operator import itemgetter

from planning.dates.running_dates import Dates
from planning.formats.cif import layout
from planning.formats.cif.layout import ASSOCIATIONS, DAYS_LATER, LONGEST_STEP, WIDTH
from planning.formats.cif.records import AssociationRecord, ScheduleRecord, in_force
from planning.trains.schedule import DAY_SECONDS, Association, Details, Schedule, TimingPoint, nearest

_NO_TIME = ("0000", "    ")  # of a public time only
_HALF_DAY = DAY_SECONDS // 2
# A field that the record lacks is taken from the blanks after its end.
_AS_INTERMEDIATE = {
    kind: itemgetter(*(own.get(name, slice(at.start + WIDTH, at.stop + WIDTH)) for name, at in layout.LI.items()))
    for kind, own in layout.POINTS.items()
}


def schedule_of(record: ScheduleRecord, dates: Dates, associations: Iterable[Association] = ()) -> Schedule:
    """`dates` are those on which it runs, and `associations` those of its uid on any date."""
    text = record.text.decode("latin-1")
    lines = [text[start : start + WIDTH] for start in range(0, len(text), WIDTH)]
    has_extra = text[WIDTH : WIDTH + 2] == "BX"
    train = _fields(lines[0], layout.BS) | _fields(lines[1] if has_extra else "", layout.BX) | {"stp": record.stp}
    points = _points(lines[1 + has_extra :], train)
    headcode, operator, _ = train.pop("train"), train.pop("operator"), train.pop("timing_load")
    details = tuple(sorted((name, value) for name, value in (*train.items(), ("format", "cif")) if value))
    own = tuple(replace(k, dates=shared) for k in associations if (shared := k.dates & dates))
    starts, ends, days, every = record.span
    return Schedule(headcode, record.uid, operator, starts, ends, days, points, every - dates, details, own)


def associations_by_uid(records: Iterable[AssociationRecord]) -> dict[str, list[Association]]:
    """With their own overlays and cancellations applied, as each of the two trains sees them."""
    stacks: dict[bytes, list[AssociationRecord]] = {}
    for record in records:
        stacks.setdefault(record.text[3:15] + record.text[37:45], []).append(record)
    found: dict[tuple[str, str, str, str, int, bool, str, bool], Dates] = {}
    for stack in stacks.values():
        for record, dates in in_force(stack):
            line = record.text.decode("latin-1")
            if record.stp == "C" or not dates or not (kind := ASSOCIATIONS.get(line[34:36])):
                continue
            at, later, rest = line[37:44].strip(), DAYS_LATER.get(line[36], 0), (line[44:46].rstrip(), line[47] == "P")
            main = (record.uid, kind, record.other_uid, at, later, True, *rest)
            other = (record.other_uid, "previous" if kind == "next" else kind, record.uid, at, -later, False, *rest)
            found[main] = dates | found.get(main, Dates())
            found[other] = dates.shifted(later) | found.get(other, Dates())
    by_uid: dict[str, list[Association]] = {}
    for (uid, kind, other_uid, at, later, is_main, suffixes, for_passengers), dates in sorted(found.items()):
        link = Association(kind, other_uid, at, dates, later, is_main, suffixes, for_passengers)
        by_uid.setdefault(uid, []).append(link)
    return by_uid


def place_name(capitals: str) -> str:
    return re.sub(r"'S\b", "'s", capitals.title())


def _fields(line: str, fields: dict[str, slice]) -> dict[str, str]:
    values = {name: line[at].strip() for name, at in fields.items()}
    if "speed" in values:
        values["speed"] = values["speed"].lstrip("0")
    return values


def _points(lines: Sequence[str], train: dict[str, str]) -> tuple[TimingPoint, ...]:
    points: list[TimingPoint] = []
    load, latest = train["timing_load"], -1
    changed: Details = ()
    for record in lines:
        kind = record[:2]
        if kind == "CR":  # it restates every field, and holds from its timing point onward
            now = _fields(record, layout.CR)
            load = now.pop("timing_load")
            changed = tuple(sorted((name, value) for name, value in now.items() if value != train[name]))
            continue
        line = record if kind == "LI" else _as_intermediate(record)
        arrive = depart = passing = None
        if kind == "LO":
            depart = latest = _seconds(line[15:20])
        elif line[20] != " ":
            passing = latest = _after(latest, line[20:25])
        else:
            arrive = latest = _after(latest, line[10:15])
            if kind == "LI":
                depart = latest = _after(latest, line[15:20])
        platform, leaving, path, activities, engineering, pathing, performance = _working(line[33:60])
        points.append(
            TimingPoint(
                line[2:9].strip(),
                arrive,
                depart,
                passing,
                load,
                leaving,
                platform,
                engineering,
                pathing,
                performance,
                0,
                activities,
                path,
                None
                if line[25:29] in _NO_TIME
                else nearest(_seconds(line[25:29]), latest if arrive is None else arrive),
                None if line[29:33] in _NO_TIME else nearest(_seconds(line[29:33]), latest),
                changed,
                line[9].strip(),
            )
        )
    return tuple(points)


def _as_intermediate(record: str) -> str:
    """An LO or an LT, with its fields where an LI has them."""
    return "LI" + "".join(_AS_INTERMEDIATE[record[:2]](record.ljust(2 * WIDTH)))


@lru_cache(maxsize=16384)
def _working(text: str) -> tuple[str, str, str, str, int, int, int]:
    # Activities are cells of two characters: "-U" is not "U ", and "TB" is not "T ".
    activities = " ".join(code for start in range(9, 21, 2) if (code := text[start : start + 2].strip()))
    engineering, pathing, performance = (layout.ALLOWANCES[text[start : start + 2]] for start in (21, 23, 25))
    return text[:3].strip(), text[3:6].strip(), text[6:9].strip(), activities, engineering, pathing, performance


@lru_cache(maxsize=8192)
def _seconds(text: str) -> int:
    return int(text[:2]) * 3600 + int(text[2:4]) * 60 + 30 * text.endswith("H")


def _after(latest: int, text: str) -> int:
    step = _seconds(text) - latest % DAY_SECONDS
    return latest + step + (DAY_SECONDS if step < -_HALF_DAY else -DAY_SECONDS if step > LONGEST_STEP else 0)
