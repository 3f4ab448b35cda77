"""The result of an impact assessment."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from planning.checks.findings import Finding
from planning.dates.running_dates import Dates
from planning.durations import show_duration
from planning.phrases import counted
from planning.rules import Rules
from planning.trains.schedule import Schedule, show_time

BREAKS = "breaks"
WORSE = "worse"
MAY_BREAK = "may_break"
STILL = "still"
FREED = "freed"
RESTRICTED = "restricted"
# In the order in which trains are listed.
EFFECTS = {
    BREAKS: "Newly breaks the rules",
    WORSE: "In breach already, and more so",
    MAY_BREAK: "May newly break the rules",
    RESTRICTED: "Runs through the restriction",
    STILL: "Still in breach",
    FREED: "Freed from a breach",
}
_TOTALS = {
    BREAKS: "newly in breach",
    WORSE: "further in breach",
    MAY_BREAK: "perhaps in breach",
    RESTRICTED: "through the restriction",
    STILL: "still in breach",
    FREED: "freed",
}


@dataclass(frozen=True)
class Affected:
    """`seconds_lost` is how much later the train would have to run each day, beyond any shortfall that it has now."""

    effect: str
    operator: str
    train: str
    uid: str
    journey: str
    why: str
    dates: str
    first_day: str
    seconds_lost: int = 0

    @property
    def label(self) -> str:
        return EFFECTS[self.effect]

    def __str__(self) -> str:
        return f"{self.train}, {self.journey}: {self.label.lower()}. {self.why}"


@dataclass
class Impact:
    """`findings` are the new breaches, for drawing. `basis` says what was assessed."""

    trains: list[Affected] = field(default_factory=list)
    examined: int = 0
    not_checked: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    basis: str = ""
    places: list[str] = field(default_factory=list)

    @property
    def operators(self) -> list[str]:
        """Those for whom something changes."""
        return sorted({train.operator for train in self.trains if train.effect != STILL})

    def of(self, operator: str | None) -> list[Affected]:
        order = list(EFFECTS)
        own = [train for train in self.trains if operator in (None, train.operator)]
        return sorted(own, key=lambda train: (order.index(train.effect), -train.seconds_lost, train.journey))

    def totals(self, operator: str | None = None) -> str:
        trains = self.of(operator)
        counts = Counter(train.effect for train in trains)
        parts = [f"{counted(counts[effect], 'train')} {words}" for effect, words in _TOTALS.items() if counts[effect]]
        if lost := sum(train.seconds_lost for train in trains):
            parts.append(f"{show_duration(lost)} lost")
        if parts:
            return ", ".join(parts)
        return "No train is affected" if self.examined else "No train was assessed"

    def pack(self) -> dict[str, Any]:
        return vars(self) | {
            "trains": [asdict(train) for train in self.trains],
            "findings": [finding.pack() for finding in self.findings],
        }

    @classmethod
    def unpack(cls, packed: dict[str, Any]) -> "Impact":
        return cls(
            trains=[Affected(**train) for train in packed["trains"]],
            examined=packed["examined"],
            not_checked=packed["not_checked"],
            findings=[Finding.unpack(finding) for finding in packed["findings"]],
            basis=packed["basis"],
            places=packed["places"],
        )


def affected(effect: str, train: Schedule, dates: Dates, why: str, rules: Rules, lost: int = 0) -> Affected:
    first = train.points[0]
    last = train.points[-1]
    return Affected(
        effect=effect,
        operator=train.operator,
        train=train.name,
        uid=train.uid,
        journey=f"{show_time(first.left)} {rules.label(first.location)} to {rules.label(last.location)}",
        why=why,
        dates=str(dates),
        first_day=next(iter(dates)).isoformat(),
        seconds_lost=lost,
    )
