"""Made-up national files."""

import gzip
import random
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from planning.formats.cif import layout

COPIES_A_REGION = 5
_MINUTES_APART = 11
_TIMES = {
    kind.encode(): [
        (at.start, "public" in name) for name, at in fields.items() if re.search("arrive|depart|passing", name)
    ]
    for kind, fields in layout.POINTS.items()
}
# As in a national extract, the links have about 50 rows each and the rows are in no order.
_ROWS_A_LINK = 50


def lines_of(cif: Path) -> Iterator[bytes]:
    with gzip.open(cif) if cif.suffix == ".gz" else cif.open("rb") as file:
        yield from file


def write_timetable(path: Path, cif: Path, schedules: int) -> None:
    """Copies of a real file under new uids. Each five share their places, and run 11 minutes apart."""
    lines = list(lines_of(cif))
    first = next(number for number, line in enumerate(lines) if line.startswith(b"BS"))
    body, uids, places = [k for k in lines[first:] if k[:2] != b"ZZ"], dict[bytes, int](), dict[bytes, int]()
    with path.open("wb") as file:
        file.writelines(lines[:first])
        for copy in range(schedules):
            region, later = divmod(copy, COPIES_A_REGION)
            for line in body:
                kind = line[:2]
                if kind == b"BS" and (schedules := schedules - 1) < 0:
                    file.write(b"ZZ".ljust(80) + line[80:])
                    return
                if kind == b"BS" and copy:
                    line = line[:3] + b"%06d" % (copy * 20_000 + uids.setdefault(line[3:9], len(uids))) + line[9:]
                elif region and kind in (b"LO", b"LI", b"LT", b"CR"):
                    line = kind + b"Z%d%05d" % (region, places.setdefault(line[2:9], len(places))) + line[9:]
                for at, is_public in _TIMES.get(kind, ()) if later else ():
                    line = line[:at] + _later(line[at : at + 4], later, is_public) + line[at + 4 :]
                file.write(line)


@cache
def _later(clock: bytes, steps: int, is_public: bool) -> bytes:
    if clock == b"    " or (is_public and clock == b"0000"):
        return clock
    return b"%02d%02d" % divmod((int(clock[:2]) * 60 + int(clock[2:]) + steps * _MINUTES_APART) % 1440, 60)


def write_timing_links(path: Path, rows: int) -> None:
    choose = random.Random(1)
    with path.open("w", newline="\r\n") as file:
        for _ in range(rows):
            link = choose.randrange(rows // _ROWS_A_LINK)
            load = f"{choose.randrange(56, 70)}\t{choose.randrange(2, 16) * 200:<5}\t{choose.choice((45, 60, 75))}\t "
            speeds = f"{-choose.randrange(2)}\t{-choose.randrange(2)}"
            dates, srt = f"10-12-{choose.randrange(1995, 2020)} 00:00:00\t", f"+{choose.randrange(1, 20):02}'30"
            file.write(f"TLK\tA\tP{link // 3}\tP{link // 3 + link % 3 + 1}\tSL \t{load}\t{speeds}\t{dates}\t{srt}\t\n")
