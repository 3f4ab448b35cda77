"""Writes CIF, and says what it could not hold."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import combinations, count
from typing import NamedTuple

from planning.dates.running_dates import Dates, Days, dates_between
from planning.formats.cif import layout
from planning.formats.cif.layout import ASSOCIATIONS, DAYS_LATER, WIDTH, columns
from planning.formats.cif.records import LAST_DAY, Span, in_force
from planning.phrases import LONDON
from planning.trains.access_proposal import FREIGHT_CLASSES
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint
from planning.trains.slot_changes import ADD, REMOVE, SlotChange

END = "ZZ".ljust(WIDTH)
_HEAD = {"transaction": columns(3), "uid": columns(4, 9), "dates": columns(10, 28), "course": columns(41)}
_ALLOWANCES = {0: "", 30: " H"} | {s: text for text, s in layout.ALLOWANCES.items() if text[0] not in " 0H"}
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
    schedules, writer = list(schedules), Writer()
    places = [place_record(tiploc, name) for tiploc, name in sorted((names or {}).items())]
    span = (min(k.runs_from for k in schedules), max(k.runs_to for k in schedules)) if schedules else None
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
    made, window = made.astimezone(LONDON), "".join(f"{min(day, LAST_DAY):%d%m%y}" for day in span or ())
    return f"HDTPS.UTPRWKF.PD{made:%y%m%d%d%m%y%H%M}{'':14}{'U' if is_update else 'F'}A{window}".ljust(WIDTH)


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
            layers = [_Layer(k.detail("stp") or "P", _span(k.runs_from, k.runs_to, k.days), k) for k in stack]
            covered = Dates.union(layer.span.dates for layer in layers)
            cancelled = covered - Dates.union(schedule.dates for schedule in stack)
            is_distinct = not any(_clash(*pair) for pair in combinations(layers, 2))
            if is_distinct and all(dates - cancelled == layer.schedule.dates for layer, dates in in_force(layers)):
                yield from (record for layer in layers for record in self._schedule(*layer))
                yield from _cancellations(uid, cancelled)
            else:  # CIF's order of precedence would give other dates
                yield from (record for layer in layers for record in self.exactly(layer.schedule, layer.stp))

    def exactly(self, train: Schedule, stp: str) -> Iterator[str]:
        """On its own dates and no others, as several schedules if they have gaps."""
        for run in train.runs():
            yield from self._schedule(stp, _span(*run), train)

    def with_uid(self, train: Schedule) -> Schedule:
        if len(train.uid) <= 6 and train.uid.isascii() and train.uid.isalnum():
            return train
        self.lost["uids that are missing or not of CIF's form, which are numbered from Z00001"] = None
        if not train.uid or train.uid not in self._uids:
            self._uids[train.uid] = f"Z{next(self._numbers):05}"
        return replace(train, uid=self._uids[train.uid])

    def associations(self, schedules: Iterable[Schedule]) -> Iterator[str]:
        """Both trains hold an association, and it is written once, from the main train's side."""
        found: dict[tuple[str, str], Dates] = {}
        for train in schedules:
            for link in train.associations:
                uids = (train.uid, link.other_uid) if link.is_main else (link.other_uid, train.uid)
                if not all(len(uid) <= 6 and uid.isascii() and uid.isalnum() for uid in uids):
                    self.lost["associations of trains whose uids are not of CIF's form"] = None
                    continue
                kind = next((code for code, name in ASSOCIATIONS.items() if name == link.kind), "NP")
                later = link.days_later if link.is_main else -link.days_later
                day = next(letter for letter, days in DAYS_LATER.items() if days == later)
                rest = f"{kind}{day}{link.location:7}{link.suffixes:2}T{'P' if link.for_passengers else 'O'}"
                key, dates = (f"{uids[0]:6}{uids[1]:6}", rest), link.dates.shifted(0 if link.is_main else -later)
                found[key] = dates | found.get(key, Dates())
        for (trains, rest), dates in found.items():
            yield from (f"AAN{trains}{_dates(*run)}{rest}".ljust(WIDTH - 1) + "P" for run in dates.runs())

    def _schedule(self, stp: str, span: Span, train: Schedule) -> Iterator[str]:
        details = dict(train.details)
        if details.pop("format", "") != "cif":
            train, details = _as_cif_expects(train, details, stp)
        stated = details | {"train": train.train, "operator": train.operator, "stp": stp}
        for name in sorted(stated.keys() - layout.BS.keys() - layout.BX.keys()):
            self._lose(name)
        now = stated | {"timing_load": train.points[0].timing_load}
        head = {"transaction": "N", "uid": train.uid, "dates": _dates(*span[:3]), "course": "1"}
        yield self._record("BS", layout.BS | _HEAD, now | head)
        yield self._record("BX", layout.BX, now)
        for index, point in enumerate(train.points):
            kind = "LO" if index == 0 else "LT" if index == len(train.points) - 1 else "LI"
            values = self._point(point, kind)
            if index and (here := stated | dict(point.changed) | {"timing_load": point.timing_load}) != now:
                now = here
                yield self._record("CR", layout.CR | layout.PLACE | {"course": columns(21)}, here | values | head)
            yield self._record(kind, layout.POINTS[kind], values)

    def _point(self, point: TimingPoint, kind: str) -> dict[str, str]:
        if kind != "LI" and not point.stops:
            self.lost["a pass at either end of a schedule, which becomes a start or a finish"] = None
        if kind != "LI":
            point = replace(point, passing=None, arrive=point.reached, depart=point.left)
        if point.adjustment:
            self.lost["adjustments, whose time stays in the schedule"] = None
        codes = point.activities.split()
        values = {name: getattr(point, name) for name in ("location", "suffix", "platform", "line", "path")}
        values["activities"] = "".join(f"{code:2}" if len(code) <= 2 else " " * WIDTH + code for code in codes)
        for name in ("arrive", "depart", "passing"):
            values[name] = self._time(getattr(point, name), 30)
        for name in ("public_arrive", "public_depart"):
            values[name] = self._time(getattr(point, name), 60) or "0000"
            if getattr(point, name) is not None and values[name] == "0000":
                self.lost["public times of 00:00"] = None
        for name in ("engineering", "pathing", "performance"):
            if (seconds := getattr(point, name)) not in _ALLOWANCES:
                self.lost["the odd seconds of an allowance, and the half minute of one over 10 minutes"] = None
            values[name] = _ALLOWANCES.get(seconds, _ALLOWANCES[min(seconds // 60, 99) * 60])
        return values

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


def _as_cif_expects(train: Schedule, details: dict[str, str], stp: str) -> tuple[Schedule, dict[str, str]]:
    """What a spreadsheet leaves unsaid: the status, the first and last activities, and the numbers of repeat visits."""
    is_freight = train.train.startswith(tuple(FREIGHT_CLASSES))
    usual = {"status": ("12" if stp == "N" else "PF")[is_freight], "monitored": "Y"}
    visits: dict[str, int] = {}
    points: list[TimingPoint] = []
    for point in train.points:
        visits[point.location] = visit = visits.get(point.location, 0) + 1
        end = "TB" if not points else "TF" if len(points) == len(train.points) - 1 else ""
        activities = point.activities or end * point.stops
        points.append(replace(point, suffix=str(visit) if visit > 1 else "", activities=activities))
    return replace(train, points=tuple(points)), usual | details


def _clash(one: _Layer, other: _Layer) -> bool:
    """Whether CIF could not tell the two apart, or say which holds."""
    return one.stp == other.stp and (one.span.starts == other.span.starts or bool(one.span.dates & other.span.dates))


def _span(first: date, last: date, days: Days) -> Span:
    every = Days(days.weekdays)  # bank holidays are written as cancellations, since CIF's flag does not date them
    return Span(first, last, every, dates_between(first, last, every))


def _dates(first: date, last: date, days: Days) -> str:
    pattern = "".join("01"[day in days.weekdays] for day in range(7))
    return f"{min(first, LAST_DAY):%y%m%d}{min(last, LAST_DAY):%y%m%d}{pattern}"


def _cancellations(uid: str, dates: Dates) -> list[str]:
    return [f"BSN{uid:6}{_dates(*run)}{'':12}1".ljust(WIDTH - 1) + "C" for run in dates.runs()]
