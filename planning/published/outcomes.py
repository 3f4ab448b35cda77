"""What became of each row of an import."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from planning.published.matching import Matcher, Named
from planning.published.rows import PrintedRow, Value
from planning.rules import Rule

# What a person may choose to do with a row.
AS_NOTE = "note"
LEFT_OUT = "out"


@dataclass
class Outcome:
    """With no `problem` the row is understood. It has `rules` once none of its names is `unsettled` either."""

    row: PrintedRow
    values: list[Value] = field(default_factory=list)
    problem: str = ""
    unsettled: list[str] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    choice: str = ""

    @property
    def names(self) -> list[Named]:
        names = dict.fromkeys(name for value in self.values for name in (value.at, value.to) if name)
        return [(self.row["route"], name) for name in names]

    @property
    def is_open(self) -> bool:
        return bool(self.problem or self.unsettled)

    def refuse(self, problem: str) -> None:
        self.values = []
        self.rules = []
        self.unsettled = []
        self.problem = problem


@dataclass
class Reading:
    """`names` are the route and place rules that the rows imply. The `reordered` routes must be stored whole."""

    outcomes: Sequence[Outcome]
    matcher: Matcher
    tiplocs: dict[Named, str] = field(default_factory=dict)
    names: list[Rule] = field(default_factory=list)
    reordered: list[str] = field(default_factory=list)

    @property
    def rules(self) -> list[Rule]:
        """Those fit to store. None has a place that is not settled."""
        own = {(rule.key, rule.starts): rule for outcome in self.outcomes for rule in outcome.rules}
        return [*self.names, *own.values()]

    @property
    def understood(self) -> int:
        return sum(not outcome.problem for outcome in self.outcomes)

    @property
    def placed(self) -> int:
        return sum(not outcome.is_open for outcome in self.outcomes)

    @property
    def questions(self) -> dict[str, list[tuple[Named, PrintedRow]]]:
        """Each name that has no TIPLOC, with the rows that wait for it."""
        found: dict[str, list[tuple[Named, PrintedRow]]] = {}
        for outcome in self.outcomes:
            for name in outcome.unsettled:
                named = (outcome.row["route"], name)
                found.setdefault(self.matcher.question(named), []).append((named, outcome.row))
        return found
