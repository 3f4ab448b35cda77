"""The numbers in the procedures, each of which a network can set for itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from consultations.models import Case, FigureSetting
from participants.models import Network
from planning.phrases import counted

HOUR = "hour"
# Every figure, by the name of its setting. Making a `Figure` lists it here, which puts it under Settings.
FIGURES: dict[str, "Figure"] = {}


class InForce(NamedTuple):
    """A figure as it applies on one network."""

    value: int
    assumed: bool


@dataclass(frozen=True)
class Figure:
    """An assumed figure is one that the published rules do not give."""

    setting: str
    label: str
    value: int
    assumed: bool = False
    unit: str = "working day"
    least: int = 1

    def __post_init__(self) -> None:
        FIGURES[self.setting] = self

    def __str__(self) -> str:
        return f"{self.amount} (assumed)" if self.assumed else self.amount

    @property
    def amount(self) -> str:
        return f"{self.value:02}:00" if self.unit == HOUR else counted(self.value, self.unit)

    @property
    def most(self) -> int:
        return 23 if self.unit == HOUR else 250

    def at(self, network: Network) -> InForce:
        """The network's figure, and whether it is an assumed one."""
        return self.given(network, network.figure_settings.filter(figure=self.setting).first())

    def given(self, network: Network, own: FigureSetting | None) -> InForce:
        """The same, for a caller that has looked up the network's own setting."""
        if own:
            return InForce(own.value, assumed=not own.confirmed)
        return InForce(self.value, assumed=self.assumed or not network.follows_national_rules)

    def on(self, case: Case) -> InForce:
        return self.at(case.network)


@dataclass(frozen=True)
class Either:
    """One figure as a rule, and another for the cases that pass `test`."""

    usual: Figure
    other: Figure
    when: str
    test: Callable[[Case], bool]

    def __str__(self) -> str:
        return f"{self.usual}, or {self.other} {self.when},"

    def on(self, case: Case) -> InForce:
        figure = self.other if self.test(case) else self.usual
        return figure.on(case)
