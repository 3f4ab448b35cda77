"""Keeps out of one network's import the trains that run wholly on the railways of others."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from planning.formats.cif.layout import BS, WIDTH
from planning.formats.cif.records import ScheduleRecord
from planning.phrases import counted
from planning.trains.schedule import Schedule
from rulebook.territory import Territory
from rulebook.territory.places import WHOLLY_LISTED

if TYPE_CHECKING:
    from planning.formats.cif.scanning import Batch

_NAMED = 20


class ForeignTrains:
    """Sifts the schedules of one import, and remembers those that it leaves out."""

    def __init__(self, network: str) -> None:
        self.network = network
        self.territory = Territory(claimant=network)
        self.by_networks: Counter[tuple[str, ...]] = Counter()
        self._named: dict[tuple[str, ...], dict[str, None]] = {}
        self._owners_of: dict[tuple[str, ...], tuple[str, ...]] = {}

    def __len__(self) -> int:
        return self.by_networks.total()

    def own_schedules(self, schedules: Sequence[Schedule]) -> list[Schedule]:
        return [
            train
            for train in schedules
            if not self._leaves_out(tuple(point.location for point in train.points), train.name, train.uid)
        ]

    def own_records(self, batch: "Batch") -> list[ScheduleRecord]:
        """One for each of the batch's, so that a revision that is left out still replaces the record before it."""
        import numpy as np  # it is slow to import

        from planning.formats.cif.grid import tiploc_of

        codes, of_visit = np.unique(batch.visits.places, return_inverse=True)
        tiplocs = [tiploc_of(code) for code in codes.tolist()]
        is_own = np.array([self._is_own_alone(tiploc) for tiploc in tiplocs], bool)
        doubtful = np.setdiff1d(batch.owners, batch.owners[is_own[of_visit]])
        starts = np.searchsorted(batch.owners, doubtful, "left")
        ends = np.searchsorted(batch.owners, doubtful, "right")
        records = list(batch.schedules)
        for index, start, end in zip(doubtful.tolist(), starts.tolist(), ends.tolist(), strict=True):
            record = records[index]
            journey = tuple(tiplocs[place] for place in of_visit[start:end].tolist())
            if record.by_rail and self._leaves_out(journey, record.name, record.uid):
                records[index] = _not_running(record)
        return records

    def in_words(self) -> list[str]:
        """A sentence for each network, or run of networks, whose trains were left out."""
        sentences = []
        for codes, count in self.by_networks.items():
            networks = " and ".join(str(self.territory.networks[code]) for code in codes)
            names = list(self._named[codes])
            listed = ", ".join(names[:_NAMED]) + (", and others" if len(names) > _NAMED else "")
            sentences.append(
                f"Left out {counted(count, 'schedule')} wholly on {networks}, and not on "
                f"{self.territory.networks[self.network]}: {listed}. Only the manager there can import them."
            )
        return sentences

    def _is_own_alone(self, tiploc: str) -> bool:
        """A place that nobody lists may be its own, unless the rules list all of its places."""
        owners = self.territory.places.at(tiploc)
        return owners == (self.network,) or not (owners or self.network in WHOLLY_LISTED)

    def _leaves_out(self, journey: tuple[str, ...], name: str, uid: str) -> bool:
        if journey not in self._owners_of:
            is_own = any(map(self._is_own_alone, journey))
            owners = () if is_own else tuple(network.pk for network in self.territory.networks_of_places(journey))
            self._owners_of[journey] = () if self.network in owners else tuple(sorted(owners))
        if owners := self._owners_of[journey]:
            self.by_networks[owners] += 1
            named = self._named.setdefault(owners, {})
            if len(named) <= _NAMED:
                named[name if uid in ("", name) else f"{name} ({uid})"] = None
        return bool(owners)


def _not_running(record: ScheduleRecord) -> ScheduleRecord:
    """An overlay that takes a train off this network cancels it here. Any other such schedule is simply not held."""
    if record.stp != "O":
        return record._replace(deletes=True)
    cancellation = record.text[: BS["bank_holiday"].start].ljust(WIDTH - 1) + b"C"
    return record._replace(stp="C", text=cancellation)
