"""A proposed change to one value of the rules, and the rules that it would make."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from planning.dates.running_dates import Dates
from planning.rules import PATTERNS, Rule, Rules, wording
from planning.rules.leg_srts import SrtLeg, srts_on
from planning.rules.loads import Traction

# Those that a proposal can name by their places. Any other value in minutes is picked from the rules.
KINDS = {
    "srt": "SRT",
    "headway": "Headway",
    "junction_margin": "Junction margin",
    "reoccupation": "Platform reoccupation",
    "dwell": "Minimum dwell",
}
BETWEEN_TWO_PLACES = ("srt", "headway")
# The route of a headway whose places are on no loaded route.
UNLISTED = "UNLISTED"


@dataclass(frozen=True)
class Change:
    """Seconds throughout. A draft may lack its values; a new rule has no old one.

    `picked` is the packed `Rule` that it changes, if that was picked from the rules and not named by its places.
    """

    kind: str
    origin: str
    destination: str = ""
    old_seconds: int | None = None
    technical_seconds: int | None = None
    new_seconds: int | None = None
    pattern: str = ""
    timing_load: str = ""
    line: str = ""
    both_directions: bool = False
    override_reason: str = ""
    picked: Mapping[str, Any] | None = None

    def subject(self, rules: Rules) -> str:
        """Which value this is, in words."""
        if self.picked:
            return wording.subject(Rule.unpack(self.picked), rules)
        details = [
            " to ".join(rules.label(tiploc) for tiploc in (self.origin, self.destination) if tiploc),
            PATTERNS.get(self.pattern, ""),
            self.timing_load and f"timing load {self.timing_load}",
            self.line and f"line {self.line}",
            "both directions" if self.both_directions else "",
        ]
        return ", ".join([KINDS[self.kind], *filter(None, details)])

    def in_force(self, rules: Rules) -> int | None:
        """The value that the rules hold now, if they hold exactly one."""
        if self.kind == "srt" and not self.targets(rules):
            leg = SrtLeg(self.origin, self.destination, self.pattern, Traction(self.timing_load), self.line)
            listed = set(srts_on(rules, leg, Dates.of([rules.as_at]) if rules.as_at else None))
            return listed.pop() if len(listed) == 1 else None
        values = {None if rule["block"] and not self.picked else rule.value for rule in self.targets(rules)}
        return values.pop() if len(values) == 1 else None

    def targets(self, rules: Rules) -> list[Rule]:
        """The values that it would replace. A headway is cut down to the stretch that the change covers."""
        if self.picked:
            found = rules.by_key.get(Rule.unpack(self.picked).key)
            return [found] if found else []
        if self.kind == "headway":
            return [rule for ends in self._ends() for rule in _headways(rules, *ends, self.line)]
        if self.kind != "srt":
            return list(rules.at(self.kind, self.origin))
        on_link = [k for k in rules.at("srt", self.origin) if (k.to, k["pattern"]) == (self.destination, self.pattern)]
        fitting = [rule for rule in on_link if self.timing_load in ("", rule["timing_load"])]
        on_line = [rule for rule in fitting if not self.line or rule.line == self.line]
        return on_line or [replace(rule, line=self.line) for rule in fitting if not rule.line]

    def as_rules(self, rules: Rules, case: str) -> list[Rule]:
        """What enters the rules if it is adopted. A decided value is exact, so any doubt about the old one goes."""
        dropped = ("possibly", "doubt") if self.picked else ("possibly", "doubt", "block")
        return [
            replace(
                rule,
                value=self.new_seconds,
                terms={name: term for name, term in rule.terms.items() if name not in dropped},
                clause=f"{rule.clause.partition(', as changed by')[0]}, as changed by {case}"
                if rule.clause and not rule.clause.startswith("Agreed in")
                else f"Agreed in {case}",
                case=case,
                starts=None,
                ends=None,
            )
            for rule in self.targets(rules) or self._new(rules)
        ]

    def touches(self, rules: Rules) -> set[tuple[str, ...]]:
        """Two changes are to one value if these overlap."""
        touched: set[tuple[str, ...]] = set()
        for rule in self.as_rules(rules, ""):
            legs = pairwise(rules.geography.between(rule.route, rule.at, rule.to))
            touched |= {replace(rule, at=a, to=b).key for a, b in legs} if rule.kind == "headway" else {rule.key}
        return touched

    def _ends(self) -> list[tuple[str, str]]:
        return [(self.origin, self.destination), (self.destination, self.origin)][: 1 + self.both_directions]

    def _new(self, rules: Rules) -> Iterator[Rule]:
        if self.picked:
            yield Rule.unpack(self.picked)
            return
        geography = rules.geography
        route = next(iter(geography.routes_joining(self.origin, self.destination or self.origin)), "")
        if self.kind == "srt":
            terms = {"pattern": self.pattern, "timing_load": self.timing_load}
            yield Rule("srt", route, self.origin, self.destination, "", self.line, terms=terms)
        elif self.kind == "headway":
            points = geography.between(route, *sorted((self.origin, self.destination)))
            for origin, destination in self._ends():
                way = "down" if points.index(origin) < points.index(destination) else "up"
                yield Rule("headway", route or UNLISTED, points[0], points[-1], way, self.line)
        else:
            yield Rule(self.kind, route, self.origin)


def _headways(rules: Rules, origin: str, destination: str, line: str) -> Iterator[Rule]:
    """The ordinary headways that a train from origin to destination is under. On each leg the shortest rule holds."""
    shortest: dict[tuple[str, str, str], tuple[int, Rule]] = {}
    for rule in rules.of_kind("headway"):
        order = rules.geography.order.get(rule.route, {})
        if rule["following"] or (line and rule.line and line not in rule.line.split()):
            continue
        if not {origin, destination, rule.at, rule.to} <= order.keys():
            if (origin, destination) == ((rule.at, rule.to) if rule.direction == "down" else (rule.to, rule.at)):
                yield replace(rule, line=rule.line or line)
        elif rule.direction == ("down" if order[origin] < order[destination] else "up"):
            own = rules.geography.between(rule.route, rule.at, rule.to)
            shared = [place for place in rules.geography.between(rule.route, origin, destination) if place in own]
            for near, far in pairwise(shared):
                key, length = (rule.route, rule.line or line, near), len(own) + 1000 * bool(line and not rule.line)
                if order[near] != order[far] and (key not in shortest or length <= shortest[key][0]):
                    shortest[key] = length, replace(rule, at=near, to=far, line=rule.line or line)
    yield from _joined([rule for _, rule in shortest.values()], rules)


def _joined(legs: list[Rule], rules: Rules) -> Iterator[Rule]:
    """Neighbouring legs that came from one rule, as one stretch again."""
    stretches: list[Rule] = []
    for leg in sorted(legs, key=lambda leg: (leg.route, leg.line, rules.geography.order[leg.route][leg.at])):
        order, last = rules.geography.order[leg.route], stretches[-1] if stretches else None
        if last and last.terms is leg.terms and last.line == leg.line and order[last.to] == order[leg.at]:
            stretches[-1] = replace(last, to=leg.to)
        else:
            stretches.append(leg)
    for rule in stretches:
        excluded = " ".join(tiploc for tiploc in rule["excludes"].split() if tiploc in (rule.at, rule.to))
        yield replace(rule, terms={name: term for name, term in {**rule.terms, "excludes": excluded}.items() if term})
