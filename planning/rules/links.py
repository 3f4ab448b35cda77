"""The SRT rules, gathered by link."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from datetime import date

from planning.rules.rule import Rule


@dataclass(frozen=True)
class Link:
    """The SRTs from one timing point to the next, in seconds by stop and pass pattern.

    With `all_units`, they also bind timing loads other than those that they were calculated for.
    Those `in_bplan` have dates of their own, and the code of a `Load` as their timing load.
    """

    origin: str
    destination: str
    line: str
    seconds: Mapping[str, int]
    timing_loads: tuple[str, ...]
    clause: str
    all_units: bool = False
    case: str = ""
    starts: date | None = None
    ends: date | None = None
    in_bplan: bool = False

    def holds_on(self, day: date) -> bool:
        return (self.starts is None or self.starts <= day) and (self.ends is None or day <= self.ends)

    def replaces(self, other: "Link", pattern: str, names: Set[str]) -> bool:
        """Whether this rule stands in for an SRT of BPLAN's, whose timing load goes by these names."""
        return pattern in self.seconds and self.line in ("", other.line) and not names.isdisjoint(self.timing_loads)


def links_of(srts: Iterable[Rule]) -> list[Link]:
    groups: dict[tuple[str, ...], dict[str, int]] = {}
    for rule in srts:
        key = rule.at, rule.to, rule.line, rule["timing_load"], rule.clause, rule["all_units"], rule.case
        groups.setdefault(key, {})[rule["pattern"]] = rule.value or 0
    return [
        Link(
            origin=origin,
            destination=destination,
            line=line,
            seconds=seconds,
            timing_loads=(load,),
            clause=clause,
            all_units=bool(all_units),
            case=case,
        )
        for (origin, destination, line, load, clause, all_units, case), seconds in groups.items()
    ]
