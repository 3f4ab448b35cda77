"""The rules that no check can apply, shown to the planner whose train passes there."""

from itertools import pairwise

from planning.checks.findings import Report, Train
from planning.checks.units import Check
from planning.rules import Rule, Rules, wording


def _by_place(rules: Rules) -> dict[str, list[Rule]]:
    index: dict[str, list[Rule]] = {}
    for note in rules.of_kind("note"):
        for tiploc in rules.geography.between(note.route, note.at, note.to) if note.to else (note.at,):
            index.setdefault(tiploc, []).append(note)
    return index


def gather_notes(trains: list[Train], rules: Rules, report: Report) -> None:
    by_place = rules.derived(_by_place)
    journeys: dict[tuple[str, ...], list[Train]] = {}
    for train in trains:
        if train.subject:
            journeys.setdefault(tuple(point.location for point in train.schedule.points), []).append(train)
    passing: dict[Rule, list[Train]] = {}
    for places, alike in journeys.items():
        routes, seen = rules.geography.routes_of(pairwise(places)), set()
        for tiploc in dict.fromkeys(places):
            for note in by_place.get(tiploc, ()):
                # A note on a stretch is for trains that run along it, and not for those that only touch it.
                if not note.to or note in seen:
                    passing.setdefault(note, []).extend(alike)
                seen.add(note)
        for note in by_place.get("", ()):
            if any(route.startswith(note.route) for route in routes):
                passing.setdefault(note, []).extend(alike)
    for note in sorted(passing, key=lambda note: not note.at):
        report.note(f"{wording.where(note, rules)}: {note['topic']}", note.note, note.clause, passing[note])


CHECKS = (Check("notes", gather_notes, {}),)
