"""Writes CIF, and says what it could not hold."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import combinations, count
from typing import NamedTuple

from planning.dates.running_dates import Dates, Days, dates_between
from planning.formats.cif import layout
from planning.formats.cif.layout import ASSOCIATIONS, DAYS_LATER, WIDTH, columns, spanning
from planning.formats.cif.records import LAST_DAY, Span, in_force
from planning.phrases import LONDON
from planning.trains.access_proposal import FREIGHT_CLASSES
from planning.trains.schedule import DAY_SECONDS, Association, Schedule, TimingPoint
from planning.trains.slot_changes import ADD, REMOVE, SlotChange

END = "ZZ".ljust(WIDTH)
_BS_FIELDS = layout.BS | {
    "transaction": layout.BS_KEY["transaction"],
    "uid": layout.BS_KEY["uid"],
    "dates": spanning(layout.BS_KEY["starts"], layout.BS_KEY["days"]),
    "course": columns(41),
}
_CR_FIELDS = layout.CR | layout.PLACE | {"course": columns(21)}
# The usual way to write each allowance, by its seconds.
_ALLOWANCES = {0: "", 30: " H"} | {seconds: text for text, seconds in layout.ALLOWANCES.items() if text[0] not in " 0H"}
_LONGEST_ALLOWANCE_MINUTES = 99
_ASSOCIATION_CODES = {kind: code for code, kind in ASSOCIATIONS.items()} | {"previous": "NP"}
_DAY_LETTERS = {days: letter for letter, days in DAYS_LATER.items()}
# What to call a field that is left out, where its name with an "s" will not do.
_WORDS = {
    "train": "headcodes",
    "operator": "operator codes",
    "length_m": "train lengths",
    "rt3973": "RT3973 forms",
    "accommodation": "accommodation",
    "route_availability": "route availability",
    "cars": "numbers of cars",
    "stock_class": "stock classes",
    "activities": "activities",
    "characteristics": "characteristics",
}


class _Layer(NamedTuple):
    stp: str
    span: Span
    schedule: Schedule


def write_cif(schedules: Iterable[Schedule], made: datetime, names: Mapping[str, str] | None = None) -> bytes:
    """A full extract. What was read from CIF reads back equal."""
    schedules = list(schedules)
    writer = Writer()
    places = [place_record(tiploc, name) for tiploc, name in sorted((names or {}).items())]
    span = None
    if schedules:
        span = (min(train.runs_from for train in schedules), max(train.runs_to for train in schedules))
    return as_bytes([header(made, span), *places, *writer.associations(schedules), *writer.timetable(schedules), END])


def write_changes(changes: Sequence[SlotChange], made: datetime) -> tuple[bytes, list[str]]:
    """New trains as STP schedules, amendments as overlays and removals as cancellations; and what was left out."""
    writer = Writer()
    running = [change.schedule for change in changes if change.action != REMOVE]
    records = [header(made, None, is_update=True), *writer.associations(running)]
    for change in changes:
        train = writer.with_uid(change.schedule)
        if change.action == REMOVE:
            records += _cancellations(train.uid, train.dates)
        else:
            records += writer.exactly(train, "N" if change.action == ADD else "O")
    return as_bytes([*records, END]), list(writer.lost)


def header(made: datetime, span: tuple[date, date] | None, is_update: bool = False) -> str:
    """It has no file reference, so it can never be taken for part of a sequence of extracts."""
    made = made.astimezone(LONDON)
    identity = f"TPS.UTPRWKF.PD{made:%y%m%d}"
    no_references = " " * 14
    update_or_full = "U" if is_update else "F"
    dates = "".join(f"{min(day, LAST_DAY):%d%m%y}" for day in span or ())
    return f"HD{identity}{made:%d%m%y%H%M}{no_references}{update_or_full}A{dates}".ljust(WIDTH)


def place_record(tiploc: str, name: str) -> str:
    return f"TI{tiploc:7.7}00000000 {name.upper():26.26}00000".ljust(WIDTH)


def as_bytes(records: Iterable[str]) -> bytes:
    return "".join(f"{record}\r\n" for record in records).encode("latin-1", "replace")


class Writer:
    """`lost` gathers the kinds of thing that were left out or altered."""

    def __init__(self) -> None:
        self.lost: dict[str, None] = {}
        self._uids: dict[str, str] = {}
        self._numbers = count(1)

    def timetable(self, schedules: Iterable[Schedule]) -> Iterator[str]:
        stacks: dict[str, list[Schedule]] = {}
        for schedule in map(self.with_uid, schedules):
            stacks.setdefault(schedule.uid, []).append(schedule)
        for uid, stack in stacks.items():
            yield from self._stack(uid, stack)

    def _stack(self, uid: str, stack: list[Schedule]) -> Iterator[str]:
        """The schedules of one uid as bases, overlays and cancellations, if CIF would read the same dates back."""
        layers = [
            _Layer(train.detail("stp") or "P", _span(train.runs_from, train.runs_to, train.days), train)
            for train in stack
        ]
        covered = Dates.union(layer.span.dates for layer in layers)
        cancelled = covered - Dates.union(schedule.dates for schedule in stack)
        is_distinct = not any(_clash(one, other) for one, other in combinations(layers, 2))
        if is_distinct and all(dates - cancelled == layer.schedule.dates for layer, dates in in_force(layers)):
            for layer in layers:
                yield from self._schedule(layer.stp, layer.span, layer.schedule)
            yield from _cancellations(uid, cancelled)
        else:
            for layer in layers:
                yield from self.exactly(layer.schedule, layer.stp)

    def exactly(self, train: Schedule, stp: str) -> Iterator[str]:
        """On its own dates and no others, as several schedules if they have gaps."""
        for run in train.runs():
            yield from self._schedule(stp, _span(*run), train)

    def with_uid(self, train: Schedule) -> Schedule:
        if _is_a_cif_uid(train.uid):
            return train
        self.lost["uids that are missing or not of CIF's form, which are numbered from Z00001"] = None
        if not train.uid or train.uid not in self._uids:
            self._uids[train.uid] = f"Z{next(self._numbers):05}"
        return replace(train, uid=self._uids[train.uid])

    def associations(self, schedules: Iterable[Schedule]) -> Iterator[str]:
        """Both trains hold an association, and it is written once, from the main train's side."""
        dates_of: dict[tuple[str, str], Dates] = {}
        for train in schedules:
            for link in train.associations:
                if not (_is_a_cif_uid(train.uid) and _is_a_cif_uid(link.other_uid)):
                    self.lost["associations of trains whose uids are not of CIF's form"] = None
                    continue
                if link.is_main:
                    uids = f"{train.uid:6}{link.other_uid:6}"
                    dates = link.dates
                else:
                    uids = f"{link.other_uid:6}{train.uid:6}"
                    dates = link.dates.shifted(link.days_later)
                key = (uids, _association_details(link))
                dates_of[key] = dates | dates_of.get(key, Dates())
        for (uids, details), dates in dates_of.items():
            for run in dates.runs():
                yield f"AAN{uids}{_dates(*run)}{details}".ljust(WIDTH - 1) + "P"

    def _schedule(self, stp: str, span: Span, train: Schedule) -> Iterator[str]:
        details = dict(train.details)
        if details.pop("format", "") != "cif":
            train, details = _as_cif_expects(train, details, stp)
        stated = details | {"train": train.train, "operator": train.operator, "stp": stp}
        for name in sorted(stated.keys() - layout.BS.keys() - layout.BX.keys()):
            self._lose(name)
        last_stated = stated | {"timing_load": train.points[0].timing_load}
        dates = _dates(span.starts, span.ends, span.days)
        identity = {"transaction": "N", "uid": train.uid, "dates": dates, "course": "1"}
        yield self._record("BS", _BS_FIELDS, last_stated | identity)
        yield self._record("BX", layout.BX, last_stated)
        for index, point in enumerate(train.points):
            kind = _kind_of_point(index, train)
            values = self._point(point, kind)
            here = stated | dict(point.changed) | {"timing_load": point.timing_load}
            if index > 0 and here != last_stated:
                last_stated = here
                yield self._record("CR", _CR_FIELDS, here | values | identity)
            yield self._record(kind, layout.POINTS[kind], values)

    def _point(self, point: TimingPoint, kind: str) -> dict[str, str]:
        if kind != "LI" and not point.stops:
            self.lost["a pass at either end of a schedule, which becomes a start or a finish"] = None
        if kind != "LI":
            point = replace(point, passing=None, arrive=point.reached, depart=point.left)
        if point.adjustment:
            self.lost["adjustments, whose time stays in the schedule"] = None
        values = {name: getattr(point, name) for name in ("location", "suffix", "platform", "line", "path")}
        values["activities"] = _activities(point)
        for name in ("arrive", "depart", "passing"):
            values[name] = self._time(getattr(point, name), step=30)
        for name in ("public_arrive", "public_depart"):
            values[name] = self._time(getattr(point, name), step=60) or "0000"
            if getattr(point, name) is not None and values[name] == "0000":
                self.lost["public times of 00:00"] = None
        for name in layout.ALLOWANCE_FIELDS:
            values[name] = self._allowance(getattr(point, name))
        return values

    def _allowance(self, seconds: int) -> str:
        if seconds in _ALLOWANCES:
            return _ALLOWANCES[seconds]
        self.lost["the odd seconds of an allowance, and the half minute of one over 10 minutes"] = None
        whole_minutes = min(seconds // 60, _LONGEST_ALLOWANCE_MINUTES)
        return _ALLOWANCES[whole_minutes * 60]

    def _time(self, seconds: int | None, step: int) -> str:
        if seconds is None:
            return ""
        if seconds % step:
            self.lost["the odd seconds of a time, which is rounded down"] = None
        minutes, rest = divmod(seconds // step * step % DAY_SECONDS, 60)
        return f"{minutes // 60:02}{minutes % 60:02}{'H' if rest else ''}"

    def _record(self, kind: str, fields: Mapping[str, slice], values: Mapping[str, str]) -> str:
        letters = list(kind.ljust(WIDTH))
        for name, at in fields.items():
            if text := values.get(name, ""):
                text = text.zfill(3) if name == "speed" else text
                if len(text) > at.stop - at.start or not text.isascii():  # cut short, it would be another code
                    self._lose(name, " that do not fit")
                else:
                    letters[at.start : at.start + len(text)] = text
        return "".join(letters)

    def _lose(self, name: str, which: str = "") -> None:
        self.lost[_WORDS.get(name, f"{name.replace('_', ' ')}s") + which] = None


def _is_a_cif_uid(uid: str) -> bool:
    return len(uid) <= 6 and uid.isascii() and uid.isalnum()


def _kind_of_point(index: int, train: Schedule) -> str:
    if index == 0:
        return "LO"
    return "LT" if index == len(train.points) - 1 else "LI"


def _activities(point: TimingPoint) -> str:
    """Each code has two columns. A longer one gives text that cannot fit, so that the field is reported as lost."""
    codes = point.activities.split()
    return "".join(f"{code:2}" if len(code) <= 2 else code.rjust(WIDTH) for code in codes)


def _association_details(link: Association) -> str:
    """The part of an AA record that follows its dates."""
    days_after_the_main_train = link.days_later if link.is_main else -link.days_later
    category = _ASSOCIATION_CODES[link.kind]
    use = "P" if link.for_passengers else "O"
    return f"{category}{_DAY_LETTERS[days_after_the_main_train]}{link.location:7}{link.suffixes:2}T{use}"


def _as_cif_expects(train: Schedule, details: dict[str, str], stp: str) -> tuple[Schedule, dict[str, str]]:
    """Adds what a spreadsheet leaves unsaid: the status, the activities at each end, and numbers for repeat visits."""
    activity_at = {len(train.points) - 1: "TF", 0: "TB"}
    visits: dict[str, int] = {}
    points: list[TimingPoint] = []
    for index, point in enumerate(train.points):
        visit = visits[point.location] = visits.get(point.location, 0) + 1
        usual_activity = activity_at.get(index, "") if point.stops else ""
        suffix = str(visit) if visit > 1 else ""
        points.append(replace(point, suffix=suffix, activities=point.activities or usual_activity))
    usual_details = {"status": _usual_status(train, stp), "monitored": "Y"}
    return replace(train, points=tuple(points)), usual_details | details


def _usual_status(train: Schedule, stp: str) -> str:
    """P is passenger and F is freight. A short-term schedule has 1 and 2 in their place."""
    is_freight = train.train.startswith(tuple(FREIGHT_CLASSES))
    if stp == "N":
        return "2" if is_freight else "1"
    return "F" if is_freight else "P"


def _clash(one: _Layer, other: _Layer) -> bool:
    """Whether CIF could not tell the two apart, or say which holds."""
    return one.stp == other.stp and (one.span.starts == other.span.starts or bool(one.span.dates & other.span.dates))


def _span(first: date, last: date, days: Days) -> Span:
    weekdays = Days(days.weekdays)  # bank holidays are written as cancellations, since CIF's flag does not date them
    return Span(first, last, weekdays, dates_between(first, last, weekdays))


def _dates(first: date, last: date, days: Days) -> str:
    pattern = "".join("1" if day in days.weekdays else "0" for day in range(7))
    return f"{min(first, LAST_DAY):%y%m%d}{min(last, LAST_DAY):%y%m%d}{pattern}"


def _cancellations(uid: str, dates: Dates) -> list[str]:
    up_to_the_course_indicator = " " * 12 + "1"
    return [f"BSN{uid:6}{_dates(*run)}{up_to_the_course_indicator}".ljust(WIDTH - 1) + "C" for run in dates.runs()]
