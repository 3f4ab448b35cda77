"""The headway rules, gathered by section."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from planning.rules.rule import Direction, Rule

if TYPE_CHECKING:
    from planning.rules.book import Rules

_DIRECTIONS: tuple[Direction, ...] = ("down", "up")


@dataclass(frozen=True)
class Headway:
    """Under `seconds` is a breach. Under `possibly` may be one, for the reason in `doubt`."""

    seconds: int
    possibly: int = 0
    doubt: str = ""


@dataclass(frozen=True)
class Section:
    """A stretch of one line of route, with its timing points in the down direction."""

    route: str
    points: tuple[str, ...]
    clause: str
    headways: Mapping[Direction, Headway] = field(default_factory=dict)
    behind_machine: Headway | None = None
    single_line: bool = False
    normal_lines: Mapping[Direction, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Junction:
    """Where `by_platform` is set, only their platform codes show that two trains share a line."""

    margin: int
    clause: str
    by_platform: bool = False


def sections_by_leg(rules: "Rules") -> dict[tuple[str, str], tuple[Section, Direction]]:
    """Where sections overlap, the shorter one holds."""
    groups: dict[tuple[str, tuple[str, ...]], list[Rule]] = {}
    for rule in (*rules.of_kind("headway"), *rules.of_kind("single_line")):
        groups.setdefault((rule.route, rules.geography.between(rule.route, rule.at, rule.to)), []).append(rule)
    index: dict[tuple[str, str], tuple[Section, Direction]] = {}
    for (route, points), group in sorted(groups.items(), key=lambda item: -len(item[0][1])):
        values = {(k.direction, "OTM" in k["following"]): _headway(k) for k in group if k.kind == "headway"}
        headways = {way: values[way, False] for way in _DIRECTIONS if (way, False) in values}
        usual = [rule for rule in rules.of_kind("usual_line") if route.startswith(rule.route)]
        lines = {way: tuple(c for k in usual if k.direction == way for c in k.line.split()) for way in _DIRECTIONS}
        section = Section(route, points, group[0].clause, headways, values.get(("down", True)), not values, lines)
        for position, near in enumerate(points if len(headways) == 2 or not values else ()):
            for far in points[position + 1 :]:
                index[near, far], index[far, near] = (section, "down"), (section, "up")
    return index


def _headway(rule: Rule) -> Headway:
    return Headway(rule.value or 0, rule.seconds("possibly"), rule["doubt"])
