"""The SCHEDULE JSON feed, one object to a line."""

import json
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from functools import lru_cache
from itertools import accumulate
from typing import Any

import numpy as np

from planning.errors import MAX_PROBLEMS, InputError, quoted
from planning.formats.archives import MAX_LINE, line_too_long
from planning.formats.cif import layout
from planning.formats.cif.grid import Grid
from planning.formats.cif.layout import WIDTH, spanning
from planning.formats.cif.records import LAST_DAY, Header
from planning.formats.cif.scanning import Scan
from planning.phrases import LONDON

MAX_DEPTH = 10
Item = Mapping[str, Any]

# The feed's names for CIF's fields.
_NAMES = {
    "CIF_bank_holiday_running": "bank_holiday",
    "train_status": "status",
    "CIF_stp_indicator": "stp",
    "CIF_train_category": "category",
    "signalling_id": "train",
    "CIF_headcode": "reservation_headcode",
    "CIF_train_service_code": "service_code",
    "CIF_power_type": "power",
    "CIF_timing_load": "timing_load",
    "CIF_speed": "speed",
    "CIF_operating_characteristics": "characteristics",
    "CIF_train_class": "seating",
    "CIF_sleepers": "sleepers",
    "CIF_reservations": "reservations",
    "CIF_catering_code": "catering",
    "CIF_service_branding": "branding",
    "uic_code": "uic",
    "atoc_code": "operator",
    "applicable_timetable": "monitored",
    "tiploc_code": "location",
    "tiploc_instance": "suffix",
    "arrival": "arrive",
    "departure": "depart",
    "pass": "passing",
    "public_arrival": "public_arrive",
    "public_departure": "public_depart",
    **{name: name for name in ("platform", "line", "path")},
    **{f"{name}_allowance": name for name in ("engineering", "pathing", "performance")},
}
_TRANSACTIONS = {"create": "N", "update": "R", "delete": "D"}
# Train begins, and train finishes.
_ACTIVITY_AT_AN_END = {"LO": "TB", "LT": "TF"}
# Turns each opening bracket into 1 and each closing one into -1, as signed bytes.
_DEPTH_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_NOT_BRACKETS = bytes(byte for byte in range(256) if byte not in b"[]{}")


class _RecordWriter:
    """Writes one type of CIF record from an object of the feed.

    `fields` are by their names in `layout`, and `by_feed_key` are any others, by their keys in the object.
    """

    def __init__(self, kind: str, fields: Mapping[str, slice], **by_feed_key: slice) -> None:
        positions = {key: fields[name] for key, name in _NAMES.items() if name in fields} | by_feed_key
        self.positions = {key: positions[key] for key in sorted(positions, key=lambda key: positions[key].start)}
        # A %-format that pads each value to its columns.
        self.pattern = kind
        end = len(kind)
        for at in self.positions.values():
            self.pattern += " " * (at.start - end) + f"%-{at.stop - at.start}s"
            end = at.stop
        self.pattern += " " * (WIDTH - end)

    def __call__(self, item: Item) -> str:
        values = [item.get(key) or "" for key in self.positions]
        # Nearly every value is text that fits, so they are looked at singly only if the whole record is wrong.
        try:
            if "".join(values).isprintable() and len(record := self.pattern % tuple(values)) == WIDTH:
                return record
        except TypeError:  # a value that is not text
            pass
        return self.pattern % tuple(map(self._fitted, self.positions, values))

    def _fitted(self, key: str, value: object) -> str:
        text = str(value).strip()
        width = self.positions[key].stop - self.positions[key].start
        if type(value) not in (str, int) or len(text) > width or not text.isprintable():
            raise InputError(f"{key} is {quoted(value)}, which is not text of up to {width} characters.")
        return text


_BS = _RecordWriter(
    "BS",
    layout.BS,
    transaction=layout.BS_KEY["transaction"],
    CIF_train_uid=layout.BS_KEY["uid"],
    dates=spanning(layout.BS_KEY["starts"], layout.BS_KEY["ends"]),
    schedule_days_runs=layout.BS_KEY["days"],
)
_BX = _RecordWriter("BX", layout.BX)
_POINTS = {kind: _RecordWriter(kind, fields, activities=fields["activities"]) for kind, fields in layout.POINTS.items()}
_TI = _RecordWriter("TI", layout.TI, name=layout.TI["name"])
_LONGEST_NAME = layout.TI["name"].stop - layout.TI["name"].start
_AA = _RecordWriter(
    "AA",
    {"stp": layout.AA["stp"]},
    transaction=layout.AA["transaction"],
    main_train_uid=layout.AA["main_uid"],
    assoc_train_uid=layout.AA["other_uid"],
    dates=spanning(layout.AA["starts"], layout.AA["ends"]),
    assoc_days=layout.AA["days"],
    category=layout.AA["category"],
    date_indicator=layout.AA["day"],
    location=layout.AA["location"],
    base_location_suffix=layout.AA["main_suffix"],
    assoc_location_suffix=layout.AA["other_suffix"],
)


class FeedScan(Scan):
    def grids(self) -> Iterator[Grid]:
        self.warnings.add(
            "The JSON feed has no activity codes and no changes en route. A stop with a public time is taken as a "
            "call, and each train as keeping its first timing load and headcode. CIF has both."
        )
        for first_line, block in self.blocks:
            records: list[str] = []
            lines: list[int] = []
            for number, line in enumerate(block.splitlines(), first_line):
                if len(line) > MAX_LINE:
                    raise line_too_long(number)
                try:
                    made = self._records(_parsed(line)) if line.strip() else []
                except InputError as error:
                    if line.strip() in (b"{", b"[") and number == 1:
                        raise InputError(
                            "The JSON is laid out over many lines. The feed has objects, one on each line."
                        ) from error
                    self.faults.append((number, str(error)))
                    if len(self.faults) >= MAX_PROBLEMS:
                        break
                    continue
                records += made
                lines += [number] * len(made)
            rows = np.frombuffer("".join(records).encode("latin-1", "replace"), np.uint8)
            yield Grid(rows.reshape(-1, WIDTH), np.array(lines, np.int64))

    def _records(self, line: Item) -> list[str]:
        if "JsonScheduleV1" in line:
            return _schedule(_object(line, "JsonScheduleV1"))
        if "JsonAssociationV1" in line:
            item = _object(line, "JsonAssociationV1")
            return [_AA({**item, **_transaction(item, "assoc")})]
        if "TiplocV1" in line:
            item = _object(line, "TiplocV1")
            return [_TI({**item, "name": str(item.get("tps_description") or "")[:_LONGEST_NAME]})]
        if "JsonTimetableV1" in line:
            if self.header:
                raise InputError("a second file begins here. Give each file separately, in order.")
            self.header = _header(_object(line, "JsonTimetableV1"))
            return []
        if "EOF" in line:
            return ["ZZ".ljust(WIDTH)]
        raise InputError(f"{quoted(next(iter(line), ''))} is not a type of record in the SCHEDULE feed.")


def _parsed(line: bytes) -> Item:
    if _depth(line) > MAX_DEPTH:
        raise InputError(f"it is nested past the limit of {MAX_DEPTH} levels.")
    try:
        item = json.loads(line.decode(errors="replace"))
    except (ValueError, RecursionError):
        item = None
    if not isinstance(item, dict):
        raise InputError("it is not a whole JSON object. The feed has one on each line.")
    return item


def _depth(line: bytes) -> int:
    """How deeply its brackets nest. It is measured before parsing, since the parser recurses."""
    changes = memoryview(line.translate(_DEPTH_CHANGES, delete=_NOT_BRACKETS)).cast("b")
    return max(accumulate(changes), default=0)


def _object(item: Item, key: str) -> Item:
    value = item.get(key) or {}
    if not isinstance(value, dict):
        raise InputError(f"{key} is not an object.")
    return value


def _header(item: Item) -> Header:
    metadata = _object(item, "Metadata")
    made = item.get("timestamp")
    first = datetime.fromtimestamp(made, LONDON).date() if type(made) is int and 0 < made < 2**32 else date.min
    number = metadata.get("sequence")
    if type(number) is not int or not 0 <= number < 10**9:
        raise InputError("the header has no sequence number.")
    return Header(
        format="JSON",
        is_update=metadata.get("type") == "update",
        reference=str(number),
        follows=str(number - 1),
        first=first,
    )


def _schedule(item: Item) -> list[str]:
    segment = _object(item, "schedule_segment")
    train = {**item, **segment, **_object(item, "new_schedule_segment"), **_transaction(item, "schedule")}
    points = segment.get("schedule_location") or []
    if not isinstance(points, list):
        raise InputError("schedule_location is not a list.")
    records = [_BS(train), _BX(train)] if points else [_BS(train)]
    for point in points:
        kind = (point.get("location_type") or point.get("record_identity")) if isinstance(point, dict) else None
        if kind not in ("LO", "LI", "LT"):
            raise InputError("a location's location_type is not LO, LI or LT.")
        point["activities"] = _ACTIVITY_AT_AN_END.get(kind) or _activity_on_the_way(point)
        records.append(_POINTS[kind](point))
    return records


def _activity_on_the_way(point: Item) -> str:
    """From its public times: a call (T), one to set down only (D), one to take up only (U), or none."""
    sets_down = str(point.get("public_arrival") or "").strip("0 ")
    takes_up = str(point.get("public_departure") or "").strip("0 ")
    if sets_down:
        return "T" if takes_up else "D"
    return "U" if takes_up else ""


def _transaction(item: Item, prefix: str) -> dict[str, str]:
    letter = _TRANSACTIONS.get(str(item.get("transaction_type")).lower())
    if letter is None:
        raise InputError(f"transaction_type is {quoted(item.get('transaction_type'))}, and not Create or Delete.")
    keys = [f"{prefix}_start_date"]
    if letter != "D":
        keys.append(f"{prefix}_end_date")
    return {"transaction": letter, "dates": "".join(_date(key, str(item.get(key))[:40]) for key in keys)}


@lru_cache(maxsize=4096)
def _date(key: str, text: str) -> str:
    try:
        day = date.fromisoformat(text.partition("T")[0])
    except ValueError:
        raise InputError(f"{key} is {quoted(text)}, which is not a date like 2027-01-06.") from None
    if day.year < 1960 or (day > LAST_DAY and "start" in key):
        raise InputError(f"{key} is outside the years 1960 to {LAST_DAY.year}.")
    return f"{min(day, LAST_DAY):%y%m%d}"
