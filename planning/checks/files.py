"""Checks a file of schedules, and accounts for every train in it that was left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from planning.checks.findings import Report
from planning.errors import InputError
from planning.formats.timetable_file import read_timetable
from planning.phrases import counted
from planning.rules import Rules
from planning.trains.booked_times import BookedTimes
from planning.trains.schedule import Schedule
from planning.trains.timetable import Timetable
from planning.trains.windows import Windows


@dataclass(frozen=True)
class Inputs:
    """The file to check, the timetable that it must fit into, and the rules.

    The rules also know the files' names for places, and the running times that are booked in that timetable.
    """

    file: Timetable
    against: list[Schedule]
    rules: Rules

    @classmethod
    def read(cls, paths: Sequence[Path], against: Sequence[Path], rules: Rules, day: date | None) -> "Inputs":
        file = read_timetable(paths, rules, day, places_covered(rules))
        if not file.count:
            raise InputError(f"{paths[-1].name}: The file has no schedules to check.")
        timetable = Timetable()
        if against:
            places = set(Windows.near(file.schedules, rules).times)
            timetable = read_timetable(
                paths=against,
                rules=rules,
                day=day,
                places=places,
                subjects=file.schedules,
            )
            file.warnings += [f"{against[-1].name}: {warning}" for warning in timetable.warnings]
        names = timetable.names | file.names
        if names or against:
            rules = replace(rules, names=names, booked=BookedTimes.from_tally(timetable.booked) if against else None)
        return cls(file, list(file.in_place_of(timetable.schedules)), rules)

    def account_for(self, report: Report) -> None:
        account_for(self.file, report)


def account_for(file: Timetable, report: Report) -> None:
    """Gives the report the counts of the whole file, and lists the trains that were left out as not checked."""
    report.schedules = file.count
    report.trains = file.trains
    report.reading = file.warnings
    if file.elsewhere:
        words = f"The loaded rules cover no place on the way of {counted(len(file.elsewhere), 'train')}."
        report.skip_named("all", words, file.elsewhere)
    if file.not_rail:
        report.skip("all", f"Buses and ships are left out: {counted(file.not_rail, 'schedule')}.")


def places_covered(rules: Rules) -> set[str] | None:
    """The places that the rules name, or None if they may apply anywhere."""
    places = {tiploc for rule in rules.values for tiploc in (rule.at, rule.to) if tiploc}
    return places if places and rules.catalogue is None else None
