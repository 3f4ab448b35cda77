"""Writes SRTs as rows of BPLAN's TLK table."""

import re
from collections.abc import Iterable
from datetime import date

from planning.rules import Rule
from planning.rules.loads import Load, Loads, Traction

# BPLAN's start date for whatever has always held.
_ALWAYS = date(1995, 1, 1)


def write_tlk(srts: Iterable[Rule], loads: Loads | None = None) -> bytes:
    """With `loads`, a timing load such as 345 is written as the TLD table keys it, with its speed."""
    lines = []
    for rule in srts:
        minutes, seconds = divmod(rule.value or 0, 60)
        speeds = ["0" if end == "S" else "-1" for end in rule["pattern"].split("-")]
        dates = f"{rule.starts or _ALWAYS:%d-%m-%Y} 00:00:00", f"{rule.ends:%d-%m-%Y} 23:59:59" if rule.ends else ""
        for traction, trailing, speed, gauge in _keys(rule["timing_load"], loads or Loads()):
            for line in rule.line.split() or [""]:
                which = rule.at, rule.to, f"{line:3}", traction, f"{trailing:5}", speed, gauge or " "
                lines.append("\t".join(("TLK", "A", *which, *speeds, *dates, f"+{minutes:02}'{seconds:02}", rule.case)))
    return "".join(f"{line}\r\n" for line in lines).encode("cp1252", "replace")


def _keys(name: str, loads: Loads) -> list[tuple[str, str, str, str]]:
    fitting = loads.candidates(Traction(name))
    if chosen := [load for load in fitting if load.parts[0] == name] or fitting:
        return [load.parts for load in chosen]
    is_code = re.fullmatch(r"[^/]+/(\d{2,5})?(/\d{0,3}(/\w{1,3})?)?", name, re.ASCII)
    return [Load(name).parts if is_code else (name, "", "", "")]
