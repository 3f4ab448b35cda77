"""A proposed change to one value of the rules, and the rules that it would make."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from planning.dates.running_dates import Dates
from planning.rules import PATTERNS, Rule, Rules, wording
from planning.rules.leg_srts import SrtLeg, srts_on
from planning.rules.loads import Traction

# The kinds that a proposal can name by their places. Any other value in minutes is picked from the rules.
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
    """Every value is in seconds. A draft may lack its values, and a new rule has no old one.

    A change names its value either by its places, or by `picked`: a packed `Rule` that was picked from the rules.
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
            f"timing load {self.timing_load}" if self.timing_load else "",
            f"line {self.line}" if self.line else "",
            "both directions" if self.both_directions else "",
        ]
        return ", ".join([KINDS[self.kind], *filter(None, details)])

    def in_force(self, rules: Rules) -> int | None:
        """The value that the rules hold now, if they hold exactly one."""
        if self.kind == "srt" and not self.targets(rules):
            leg = SrtLeg(
                origin=self.origin,
                destination=self.destination,
                pattern=self.pattern,
                traction=Traction(self.timing_load),
                line=self.line,
            )
            listed = set(srts_on(rules, leg, Dates.of([rules.as_at]) if rules.as_at else None))
            return listed.pop() if len(listed) == 1 else None
        # An absolute block value is an addition to the transit time, so it is no figure for the headway.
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
        on_link = [
            rule
            for rule in rules.at("srt", self.origin)
            if rule.to == self.destination and rule["pattern"] == self.pattern
        ]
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
                clause=_clause_after(rule.clause, case),
                case=case,
                starts=None,
                ends=None,
            )
            for rule in self.targets(rules) or self._new(rules)
        ]

    def touches(self, rules: Rules) -> set[tuple[str, ...]]:
        """The keys of what it changes, with a headway taken leg by leg. Two changes clash if these overlap."""
        touched: set[tuple[str, ...]] = set()
        for rule in self.as_rules(rules, ""):
            if rule.kind == "headway":
                legs = pairwise(rules.geography.between(rule.route, rule.at, rule.to))
                touched |= {replace(rule, at=start, to=end).key for start, end in legs}
            else:
                touched.add(rule.key)
        return touched

    def _ends(self) -> list[tuple[str, str]]:
        """From where to where, for each direction that it changes."""
        ends = [(self.origin, self.destination)]
        if self.both_directions:
            ends.append((self.destination, self.origin))
        return ends

    def _new(self, rules: Rules) -> Iterator[Rule]:
        """The rules to add, still without values, where there is none to replace."""
        if self.picked:
            yield Rule.unpack(self.picked)
            return
        geography = rules.geography
        route = next(iter(geography.routes_joining(self.origin, self.destination or self.origin)), "")
        if self.kind == "srt":
            terms = {"pattern": self.pattern, "timing_load": self.timing_load}
            yield Rule(
                kind="srt",
                route=route,
                at=self.origin,
                to=self.destination,
                direction="",
                line=self.line,
                terms=terms,
            )
        elif self.kind == "headway":
            points = geography.between(route, *sorted((self.origin, self.destination)))
            for origin, destination in self._ends():
                direction = "down" if points.index(origin) < points.index(destination) else "up"
                yield Rule(
                    kind="headway",
                    route=route or UNLISTED,
                    at=points[0],
                    to=points[-1],
                    direction=direction,
                    line=self.line,
                )
        else:
            yield Rule(self.kind, route, self.origin)


def _clause_after(clause: str, case: str) -> str:
    """The clause of a value that this case has changed. It names only the latest case."""
    if not clause or clause.startswith("Agreed in"):
        return f"Agreed in {case}"
    original, _, _ = clause.partition(", as changed by")
    return f"{original}, as changed by {case}"


class _LegHeadway(NamedTuple):
    """A headway cut down to one leg. Of two for the same leg, the one with the lower `breadth` holds."""

    rule: Rule
    # Whether it is for every line although one was asked for, and then how many places its whole stretch has.
    breadth: tuple[bool, int]


def _headways(rules: Rules, origin: str, destination: str, line: str) -> Iterator[Rule]:
    """The ordinary headways that a train from origin to destination is under. On each leg the shortest rule holds."""
    holding: dict[tuple[str, str, str], _LegHeadway] = {}
    for rule in rules.of_kind("headway"):
        is_for_other_lines = line and rule.line and line not in rule.line.split()
        if rule["following"] or is_for_other_lines:
            continue
        order = rules.geography.order.get(rule.route, {})
        if not {origin, destination, rule.at, rule.to} <= order.keys():
            # Off the geography, a rule applies only from one of its own ends to the other.
            ends = (rule.at, rule.to) if rule.direction == "down" else (rule.to, rule.at)
            if (origin, destination) == ends:
                yield replace(rule, line=rule.line or line)
        elif rule.direction == ("down" if order[origin] < order[destination] else "up"):
            stretch = rules.geography.between(rule.route, rule.at, rule.to)
            shared = [place for place in rules.geography.between(rule.route, origin, destination) if place in stretch]
            breadth = bool(line and not rule.line), len(stretch)
            for near, far in pairwise(shared):
                key = rule.route, rule.line or line, near
                if order[near] != order[far] and (key not in holding or breadth <= holding[key].breadth):
                    holding[key] = _LegHeadway(replace(rule, at=near, to=far, line=rule.line or line), breadth)
    yield from _joined([leg.rule for leg in holding.values()], rules)


def _joined(legs: list[Rule], rules: Rules) -> Iterator[Rule]:
    """Neighbouring legs that came from one rule, as one stretch again."""
    stretches: list[Rule] = []
    for leg in sorted(legs, key=lambda leg: (leg.route, leg.line, rules.geography.order[leg.route][leg.at])):
        order = rules.geography.order[leg.route]
        last = stretches[-1] if stretches else None
        if last and last.terms is leg.terms and last.line == leg.line and order[last.to] == order[leg.at]:
            stretches[-1] = replace(last, to=leg.to)
        else:
            stretches.append(leg)
    for rule in stretches:
        excluded = " ".join(tiploc for tiploc in rule["excludes"].split() if tiploc in (rule.at, rule.to))
        terms = {**rule.terms, "excludes": excluded}
        yield replace(rule, terms={name: term for name, term in terms.items() if term})
