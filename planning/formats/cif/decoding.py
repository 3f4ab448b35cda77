"""Turns checked records into schedules."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from planning.dates.running_dates import Dates
from planning.formats.cif import layout
from planning.formats.cif.layout import AA, ASSOCIATIONS, DAYS_LATER, LI, LONGEST_STEP, WIDTH, spanning
from planning.formats.cif.records import AssociationRecord, ScheduleRecord, in_force
from planning.trains.schedule import DAY_SECONDS, Association, Details, Schedule, TimingPoint, nearest

_NO_PUBLIC_TIME = ("0000", "    ")
# CIF has no field for one.
_NO_ADJUSTMENT = 0
_HALF_DAY = DAY_SECONDS // 2
_LOCATION = LI["location"]
_SUFFIX = LI["suffix"].start
_ARRIVE = LI["arrive"]
_DEPART = LI["depart"]
_PASSING = LI["passing"]
_PUBLIC_ARRIVE = LI["public_arrive"]
_PUBLIC_DEPART = LI["public_depart"]
_WORKING = spanning(LI["platform"], LI["performance"])
_ASSOCIATED_TRAINS = spanning(AA["main_uid"], AA["other_uid"])
_ASSOCIATION_PLACE = spanning(AA["location"], AA["main_suffix"])
_ASSOCIATION_SUFFIXES = spanning(AA["main_suffix"], AA["other_suffix"])
# For each type of timing point, takes its fields in an LI's order from a record padded to twice its width.
# A field that the type lacks is taken from the padding, and so is blank.
_FIELDS_OF_AN_LI = {
    kind: itemgetter(*(fields.get(name, slice(at.start + WIDTH, at.stop + WIDTH)) for name, at in LI.items()))
    for kind, fields in layout.POINTS.items()
}


class _Link(NamedTuple):
    """An association as the train `uid` sees it, without its dates."""

    uid: str
    kind: str
    other_uid: str
    location: str
    days_later: int
    is_main: bool
    suffixes: str
    for_passengers: bool


class _Working(NamedTuple):
    """The fields of a timing point that follow its times."""

    platform: str
    line: str
    path: str
    activities: str
    engineering: int
    pathing: int
    performance: int


def schedule_of(record: ScheduleRecord, dates: Dates, associations: Iterable[Association] = ()) -> Schedule:
    """`dates` are those on which it runs, and `associations` those of its uid on any date."""
    text = record.text.decode("latin-1")
    basic, *lines = [text[start : start + WIDTH] for start in range(0, len(text), WIDTH)]
    extra = lines.pop(0) if lines and lines[0].startswith("BX") else ""
    train = _fields(basic, layout.BS) | _fields(extra, layout.BX) | {"stp": record.stp}
    points = _points(lines, train)
    headcode = train.pop("train")
    operator = train.pop("operator")
    del train["timing_load"]  # each point has its own
    train["format"] = "cif"
    return Schedule(
        train=headcode,
        uid=record.uid,
        operator=operator,
        runs_from=record.span.starts,
        runs_to=record.span.ends,
        days=record.span.days,
        points=points,
        except_on=record.span.dates - dates,
        details=tuple(sorted((name, value) for name, value in train.items() if value)),
        associations=tuple(replace(link, dates=shared) for link in associations if (shared := link.dates & dates)),
    )


def associations_by_uid(records: Iterable[AssociationRecord]) -> dict[str, list[Association]]:
    """With their own overlays and cancellations applied, as each of the two trains sees them."""
    stacks: dict[bytes, list[AssociationRecord]] = {}
    for record in records:
        stacks.setdefault(record.text[_ASSOCIATED_TRAINS] + record.text[_ASSOCIATION_PLACE], []).append(record)
    dates_of: dict[_Link, Dates] = {}
    for stack in stacks.values():
        for link, dates in _links(stack):
            dates_of[link] = dates | dates_of[link] if link in dates_of else dates
    by_uid: dict[str, list[Association]] = {}
    for link in sorted(dates_of):
        association = Association(
            kind=link.kind,
            other_uid=link.other_uid,
            location=link.location,
            dates=dates_of[link],
            days_later=link.days_later,
            is_main=link.is_main,
            suffixes=link.suffixes,
            for_passengers=link.for_passengers,
        )
        by_uid.setdefault(link.uid, []).append(association)
    return by_uid


def _links(stack: Sequence[AssociationRecord]) -> Iterator[tuple[_Link, Dates]]:
    """Each association that is in force, from the main train's side and then from the other's."""
    for record, dates in in_force(stack):
        line = record.text.decode("latin-1")
        kind = ASSOCIATIONS.get(line[AA["category"]])
        if record.stp == "C" or not dates or not kind:
            continue
        main = _Link(
            uid=record.uid,
            kind=kind,
            other_uid=record.other_uid,
            location=line[AA["location"]].strip(),
            days_later=DAYS_LATER.get(line[AA["day"]], 0),
            is_main=True,
            suffixes=line[_ASSOCIATION_SUFFIXES].rstrip(),
            for_passengers=line[AA["use"]] == "P",
        )
        other = main._replace(
            uid=record.other_uid,
            kind="previous" if kind == "next" else kind,
            other_uid=record.uid,
            days_later=-main.days_later,
            is_main=False,
        )
        yield main, dates
        yield other, dates.shifted(main.days_later)


def place_name(capitals: str) -> str:
    return re.sub(r"'S\b", "'s", capitals.title())


def _fields(line: str, fields: dict[str, slice]) -> dict[str, str]:
    values = {name: line[at].strip() for name, at in fields.items()}
    if "speed" in values:
        values["speed"] = values["speed"].lstrip("0")
    return values


def _points(records: Sequence[str], train: dict[str, str]) -> tuple[TimingPoint, ...]:
    points: list[TimingPoint] = []
    timing_load = train["timing_load"]
    changed: Details = ()
    latest = -1
    for record in records:
        kind = record[:2]
        if kind == "CR":  # it restates every field, and holds from its timing point onward
            restated = _fields(record, layout.CR)
            timing_load = restated.pop("timing_load")
            changed = tuple(sorted((name, value) for name, value in restated.items() if value != train[name]))
            continue
        line = record if kind == "LI" else _as_intermediate(record)

        arrive = depart = passing = None
        if kind == "LO":
            depart = latest = _seconds(line[_DEPART])
        elif line[_PASSING.start] != " ":
            passing = latest = _after(latest, line[_PASSING])
        else:
            arrive = latest = _after(latest, line[_ARRIVE])
            if kind == "LI":
                depart = latest = _after(latest, line[_DEPART])

        public_arrive = public_depart = None
        if line[_PUBLIC_ARRIVE] not in _NO_PUBLIC_TIME:
            public_arrive = nearest(_seconds(line[_PUBLIC_ARRIVE]), latest if arrive is None else arrive)
        if line[_PUBLIC_DEPART] not in _NO_PUBLIC_TIME:
            public_depart = nearest(_seconds(line[_PUBLIC_DEPART]), latest)

        location = line[_LOCATION].strip()
        suffix = line[_SUFFIX].strip()
        platform, line_code, path, activities, engineering, pathing, performance = _working(line[_WORKING])
        # In the order of TimingPoint's fields, because keywords here make a whole file a fifth slower to read.
        fields = (
            location,
            arrive,
            depart,
            passing,
            timing_load,
            line_code,
            platform,
            engineering,
            pathing,
            performance,
            _NO_ADJUSTMENT,
            activities,
            path,
            public_arrive,
            public_depart,
            changed,
            suffix,
        )
        points.append(TimingPoint(*fields))
    return tuple(points)


def _as_intermediate(record: str) -> str:
    """An LO or an LT, with its fields where an LI has them."""
    return "LI" + "".join(_FIELDS_OF_AN_LI[record[:2]](record.ljust(2 * WIDTH)))


@lru_cache(maxsize=16384)
def _working(text: str) -> _Working:
    """Takes only this part of the record, which many records share, so that it can be cached."""
    line = " " * _WORKING.start + text
    activities = line[LI["activities"]]
    # Activities are cells of two characters: "-U" is not "U ", and "TB" is not "T ".
    codes = [activities[start : start + 2].strip() for start in range(0, len(activities), 2)]
    return _Working(
        platform=line[LI["platform"]].strip(),
        line=line[LI["line"]].strip(),
        path=line[LI["path"]].strip(),
        activities=" ".join(filter(None, codes)),
        engineering=layout.ALLOWANCES[line[LI["engineering"]]],
        pathing=layout.ALLOWANCES[line[LI["pathing"]]],
        performance=layout.ALLOWANCES[line[LI["performance"]]],
    )


@lru_cache(maxsize=8192)
def _seconds(text: str) -> int:
    """After midnight, from 0746 or 0746H."""
    half_minute = 30 if text.endswith("H") else 0
    return int(text[:2]) * 3600 + int(text[2:4]) * 60 + half_minute


def _after(latest: int, text: str) -> int:
    """The time that follows `latest`. CIF does not mark the day, so only a drop of over 12 hours is midnight."""
    step = _seconds(text) - latest % DAY_SECONDS
    if step < -_HALF_DAY:
        step += DAY_SECONDS
    elif step > LONGEST_STEP:
        step -= DAY_SECONDS
    return latest + step
