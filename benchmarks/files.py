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
# For each kind of record, where its times start, and whether each is a public one.
_TIMES = {
    kind.encode(): [
        (columns.start, "public" in name)
        for name, columns in fields.items()
        if re.search("arrive|depart|passing", name)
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
    body = [line for line in lines[first:] if not line.startswith(b"ZZ")]
    uid_numbers: dict[bytes, int] = {}
    place_numbers: dict[bytes, int] = {}
    written = 0
    with path.open("wb") as file:
        file.writelines(lines[:first])
        for copy in range(schedules):
            region, steps_later = divmod(copy, COPIES_A_REGION)
            for line in body:
                kind = line[:2]
                if kind == b"BS":
                    if written == schedules:
                        file.write(b"ZZ".ljust(80) + line[80:])
                        return
                    written += 1
                if kind == b"BS" and copy:
                    uid = copy * 20_000 + uid_numbers.setdefault(line[3:9], len(uid_numbers))
                    line = line[:3] + b"%06d" % uid + line[9:]
                elif region and kind in (b"LO", b"LI", b"LT", b"CR"):
                    place = place_numbers.setdefault(line[2:9], len(place_numbers))
                    line = kind + b"Z%d%05d" % (region, place) + line[9:]
                file.write(_retimed(line, steps_later) if steps_later else line)


def _retimed(line: bytes, steps: int) -> bytes:
    for start, is_public in _TIMES.get(line[:2], ()):
        end = start + 4
        line = line[:start] + _later(line[start:end], steps, is_public) + line[end:]
    return line


@cache
def _later(clock: bytes, steps: int, is_public: bool) -> bytes:
    if clock == b"    " or (is_public and clock == b"0000"):
        return clock
    minutes = int(clock[:2]) * 60 + int(clock[2:]) + steps * _MINUTES_APART
    return b"%02d%02d" % divmod(minutes % 1440, 60)


def write_timing_links(path: Path, rows: int) -> None:
    choose = random.Random(1)
    with path.open("w", newline="\r\n") as file:
        for _ in range(rows):
            link = choose.randrange(rows // _ROWS_A_LINK)
            load = f"{choose.randrange(56, 70)}\t{choose.randrange(2, 16) * 200:<5}\t{choose.choice((45, 60, 75))}\t "
            speeds = f"{-choose.randrange(2)}\t{-choose.randrange(2)}"
            dates = f"10-12-{choose.randrange(1995, 2020)} 00:00:00\t"
            srt = f"+{choose.randrange(1, 20):02}'30"
            file.write(f"TLK\tA\tP{link // 3}\tP{link // 3 + link % 3 + 1}\tSL \t{load}\t{speeds}\t{dates}\t{srt}\t\n")
