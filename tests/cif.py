"""Small CIF files, written column by column as the specification gives them."""

import json
from io import BytesIO

from planning.formats.archives import Unpacked
from planning.formats.cif.extract import Extract
from planning.formats.timetable_file import scan_of


def hd(reference="DFROC1A", follows="", window="011026301127"):
    return f"HDTPS.UTEST00.PD2610010110262200{reference:7}{follows:7}{'U' if follows else 'F'}A{window}"


def bs(uid="C10000", dates="261102261127", days="1111100", stp="P", does="N", train="9U10", **more):
    usual = {"holiday": "", "status": "P", "category": "OO", "power": "EMU", "load": "345", "speed": "090"}
    details = "{holiday:1}{status:1}{category:2}{train:4}    121381901 {power:3}{load:4}{speed:3}"
    return f"BS{does}{uid:6}{dates:12}{days:7}{details.format(train=train, **usual | more)}".ljust(79) + stp


def cancel(uid="C10000", dates="261104261104", days="0010000", does="N"):
    return f"BS{does}{uid:6}{dates}{days}".ljust(79) + "C"


def delete(uid="C10000", starts="261102", stp="P"):
    return f"BSD{uid:6}{starts}".ljust(79) + stp


def aa(
    main="C10000", other="C20000", kind="NPS", at="WCHAPXR", dates="261102261127", days="1111100", stp="P", does="N"
):
    return f"AA{does}{main}{other}{dates:12}{days:7}{kind:3}{at:7}  TO".ljust(79) + stp


def lo(at, depart, public="0000", platform="", line="", allowances="", activities="TB", performance=""):
    return f"LO{at:8}{depart:5}{public:4}{platform:3}{line:3}{allowances:4}{activities:12}{performance}"


def li(at, arrive="", depart="", passes="", public="00000000", platform="", lines="", activities="", allowances=""):
    return f"LI{at:8}{arrive:5}{depart:5}{passes:5}{public:8}{platform:3}{lines:6}{activities:12}{allowances}"


def lt(at, arrive, public="0000", platform="", path="", activities="TF"):
    return f"LT{at:8}{arrive:5}{public:4}{platform:3}{path:3}{activities}"


def cr(at, train="9U10", power="EMU", load="345", speed="090"):
    return f"CR{at:8}OO{train:4}    121381901 {power:3}{load:4}{speed:3}"


def train(leaves=600, operator="XR", **heading):
    """Farringdon to Whitechapel, leaving this many minutes after midnight."""

    def at(minutes):
        return f"{(leaves + minutes) // 60 % 24:02}{(leaves + minutes) % 60:02}"

    return [
        bs(**heading),
        f"BX         {operator}Y",
        lo("FRNDXR", at(0), at(0), "A"),
        li("LIVSTLL", at(2), at(3), public=at(2) + at(3), platform="A", activities="T"),
        lt("WCHAPXR", at(5), at(5), "A"),
    ]


def cif(*parts):
    lines = [line for part in parts for line in ([part] if isinstance(part, str) else part)]
    return "".join(f"{line:80}\n" for line in lines).encode()


def read(*files, day=None, places=None):
    extract = Extract(day, places)
    for content in files:
        extract.apply(scan_of(Unpacked(BytesIO(content)), extract.warnings))
    return extract.timetable()


def json_train():
    start = {"location_type": "LO", "tiploc_code": "FRNDXR", "departure": "2358H", "public_departure": "2358"}
    call = {"location_type": "LI", "tiploc_code": "LIVSTLL", "arrival": "0000H", "departure": "0001", "pass": None}
    points = [
        start | {"pathing_allowance": "H", "line": None, "platform": ""},
        call | {"public_arrival": None, "public_departure": "0001", "pathing_allowance": "2H"},
        {"location_type": "LT", "tiploc_code": "FRNDXR", "tiploc_instance": 2, "arrival": "0005"},
    ]
    dates = {"schedule_start_date": "2026-11-02", "schedule_end_date": "2026-11-27", "schedule_days_runs": "1111100"}
    segment = {"signalling_id": "9U10", "CIF_speed": "075", "CIF_course_indicator": 1, "schedule_location": points}
    head = {"transaction_type": "Create", "CIF_train_uid": "C10000", "CIF_stp_indicator": "P", "atoc_code": "XR"}
    return {"JsonScheduleV1": head | dates | {"schedule_segment": segment}}


def feed(*items, kind="full", sequence=7):
    first = {"JsonTimetableV1": {"timestamp": 1790000000, "Metadata": {"type": kind, "sequence": sequence}}}
    return "".join(f"{json.dumps(item)}\n" for item in (first, *items, {"EOF": True})).encode()
