"""Writes SRTs as rows of BPLAN's TLK table."""

import re
from collections.abc import Iterable, Iterator
from datetime import date

from planning.rules import Rule
from planning.rules.loads import Load, Loads, Traction

# BPLAN's start date for whatever has always held.
_ALWAYS = date(1995, 1, 1)


def write_tlk(srts: Iterable[Rule], loads: Loads | None = None) -> bytes:
    """With `loads`, a timing load such as 345 is written as the TLD table keys it, with its speed."""
    rows = (row for rule in srts for row in _rows(rule, loads or Loads()))
    return "".join("\t".join(row) + "\r\n" for row in rows).encode("cp1252", "replace")


def _rows(rule: Rule, loads: Loads) -> Iterator[list[str]]:
    """One for each timing load and line that the SRT is for."""
    minutes, seconds = divmod(rule.value or 0, 60)
    entry_and_exit_speeds = ["0" if end == "S" else "-1" for end in rule["pattern"].split("-")]
    starts = f"{rule.starts or _ALWAYS:%d-%m-%Y} 00:00:00"
    ends = f"{rule.ends:%d-%m-%Y} 23:59:59" if rule.ends else ""
    srt = f"+{minutes:02}'{seconds:02}"
    for traction, trailing_load, speed, gauge in _load_keys(rule["timing_load"], loads):
        load = [traction, f"{trailing_load:5}", speed, gauge or " "]
        for line in rule.line.split() or [""]:
            link = [rule.at, rule.to, f"{line:3}"]
            yield ["TLK", "A", *link, *load, *entry_and_exit_speeds, starts, ends, srt, rule.case]


def _load_keys(name: str, loads: Loads) -> list[tuple[str, str, str, str]]:
    """The traction type, trailing load, speed and gauge of each BPLAN load that this name stands for."""
    fitting = loads.candidates(Traction(name))
    if chosen := [load for load in fitting if load.parts[0] == name] or fitting:
        return [load.parts for load in chosen]
    is_code = re.fullmatch(r"[^/]+/(\d{2,5})?(/\d{0,3}(/\w{1,3})?)?", name, re.ASCII)
    return [Load(name).parts if is_code else (name, "", "", "")]
