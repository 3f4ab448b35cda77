"""Which of BPLAN's timing loads a schedule may mean. CIF's power, load and speed often fit several."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

_UNIT_POWER = {"E": "EMU", "EML": "EMU", "D": "DMU", "DEM": "DMU"}


class Traction(NamedTuple):
    """What a schedule says of a leg. In CIF each part is a code; a spreadsheet may name a load in any way."""

    load: str
    power: str = ""
    speed: str = ""
    is_cif: bool = False

    def __str__(self) -> str:
        if not self.is_cif:
            return self.load
        speed = f"at {self.speed} mph" if self.speed else ""
        return " ".join(filter(None, (self.power, self.load, speed)))


class LoadParts(NamedTuple):
    """The parts of a timing load's code in BPLAN. A unit has no trailing load."""

    traction: str
    trailing: str
    speed: str
    gauge: str


@dataclass(frozen=True)
class Load:
    """`code` is traction, trailing load, speed and gauge, such as 66/1600/60/H. The rest is how CIF shows it."""

    code: str
    name: str = ""
    power: str = ""
    cif_load: str = ""
    cif_speed: str = ""

    @cached_property
    def parts(self) -> LoadParts:
        padded = [*self.code.split("/"), "", "", ""]
        return LoadParts(*padded[:4])

    @cached_property
    def names(self) -> frozenset[str]:
        """What a planner or a rule may call it: 66/1600/60/H, 66/1600/60, 66/1600, 66-1600, 66 or 1600."""
        traction, trailing, speed, _ = self.parts
        names = {self.code, f"{traction}/{trailing}/{speed}", traction, self.cif_load or trailing}
        if trailing:
            names |= {f"{traction}{mark}{trailing}" for mark in "/- "}
        if self.cif_load and self.power:
            names |= {f"{self.power}{self.cif_load}", f"{self.power} {self.cif_load}"}
        if unit := re.match(r"[1-8]\d\d", traction):  # 802-9E and 165-1 are loads of classes 802 and 165
            names.add(unit[0])
        return frozenset(names - {""})

    def fits(self, traction: Traction) -> bool:
        """Whether a train that is shown like this may be timed by this load."""
        if not traction.is_cif:
            return traction.load in self.names
        if traction.speed and traction.speed != (self.cif_speed or self.parts.speed):
            return False
        if not self.power:  # it is not in the TLD table, so only a unit's class can be recognised
            return not self.parts.trailing and len(traction.load) == 3 and traction.load in self.names
        if self.parts.trailing or not traction.load:
            return traction.power == self.power and traction.load == self.cif_load
        # A unit may have a locomotive's power type in either file: 345s are E in CIF of 2020, and EMU in BPLAN.
        same_power = _UNIT_POWER.get(self.power, self.power) == _UNIT_POWER.get(traction.power, traction.power)
        return same_power and traction.load in (self.cif_load, self.parts.traction)


class Loads:
    def __init__(self, loads: Iterable[Load] = ()) -> None:
        self.listed = {load.code: load for load in loads}
        self._unlisted: dict[str, Load] = {}
        self._fitting: dict[Traction, list[Load]] = {}

    def __getitem__(self, code: str) -> Load:
        return self.listed.get(code) or self._unlisted.setdefault(code, Load(code))

    def candidates(self, traction: Traction) -> list[Load]:
        """The loads of the TLD table that the train may be timed by."""
        if traction not in self._fitting:
            self._fitting[traction] = self._narrowed(traction, self.listed.values())
        return self._fitting[traction]

    def among(self, codes: Iterable[str], traction: Traction) -> set[str]:
        """The codes of the loads that the train may be timed by, out of these and those of the TLD table."""
        loads = {load.code: load for load in self.candidates(traction)} | {code: self[code] for code in codes}
        return {load.code for load in self._narrowed(traction, loads.values())}

    @staticmethod
    def _narrowed(traction: Traction, loads: Iterable[Load]) -> list[Load]:
        fitting = [load for load in loads if load.fits(traction)]
        if traction.is_cif:
            return fitting
        # A spreadsheet's speed is the train's own, so it only chooses between loads that its words fit.
        exact = [load for load in fitting if load.code == traction.load]
        return exact or [load for load in fitting if load.parts.speed == traction.speed] or fitting
