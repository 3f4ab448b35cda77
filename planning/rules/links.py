"""The SRT rules, gathered by link."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from planning.rules.rule import Rule


@dataclass(frozen=True)
class Link:
    """The SRTs from one timing point to the next, in seconds by stop and pass pattern.

    With `all_units`, they also bind timing loads other than those that they were calculated for.
    """

    origin: str
    destination: str
    line: str
    seconds: Mapping[str, int]
    timing_loads: tuple[str, ...]
    clause: str
    all_units: bool = False
    case: str = ""


def links_of(srts: Iterable[Rule]) -> list[Link]:
    groups: dict[tuple[str, ...], dict[str, int]] = {}
    for rule in srts:
        key = rule.at, rule.to, rule.line, rule["timing_load"], rule.clause, rule["all_units"], rule.case
        groups.setdefault(key, {})[rule["pattern"]] = rule.value or 0
    return [
        Link(origin, destination, line, seconds, (load,), clause, bool(all_units), case)
        for (origin, destination, line, load, clause, all_units, case), seconds in groups.items()
    ]
