"""The rules that no check can apply, shown to the planner whose train may come under them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from planning.checks.findings import Report, Train
from planning.checks.one_train.visits import Visit
from planning.checks.one_train.workings import reverses
from planning.checks.units import Check
from planning.durations import HALF_MINUTE
from planning.rules import Rule, Rules, wording
from planning.rules.kinds.notes import periods_of

NEEDS_A_PLANNER = "A note says that a train may not be able to run then, and no check applies it."


def _couples(visit: Visit) -> bool:
    links = visit.train.schedule.associations
    is_linked = any(link.location == visit.point.location and link.kind in ("join", "divide") for link in links)
    return is_linked or "-" in visit.point.activities


def _is_advertised_otherwise(visit: Visit) -> bool:
    """Whether a public time differs from the working one by more than the half minute that public times drop."""
    point = visit.point
    pairs = ((point.public_arrive, point.arrive), (point.public_depart, point.depart))
    return any(
        public is not None and working is not None and abs(public - working) > HALF_MINUTE for public, working in pairs
    )


def _turns_round(visit: Visit) -> bool:
    links = visit.train.schedule.associations
    return any(link.location == visit.point.location and link.kind in ("next", "previous") for link in links)


# For each value of a note's `event` column, whether a train does that at a place.
_HAPPENS: dict[str, Callable[[Visit], bool]] = {
    "pathing": lambda visit: bool(visit.point.pathing or (visit.before and visit.before.pathing)),
    "reversing": reverses,
    "attaching or detaching": _couples,
    "turnround": _turns_round,
    "advertised time": _is_advertised_otherwise,
}


def _by_place(rules: Rules) -> dict[str, list[Rule]]:
    """The notes for whole routes are under an empty place."""
    index: dict[str, list[Rule]] = {}
    for note in rules.of_kind("note"):
        places = rules.geography.between(note.route, note.at, note.to) if note.to else (note.at,)
        for tiploc in places:
            index.setdefault(tiploc, []).append(note)
    return index


def gather_notes(trains: list[Train], rules: Rules, report: Report) -> None:
    trains_by_note = _trains_by_note(trains, rules)
    # The notes for a place come before those for a whole route.
    for note in sorted(trains_by_note, key=lambda note: not note.at):
        topic = f"{wording.where(note, rules)}: {note['topic']}"
        report.note(topic, note.note, note.clause, trains_by_note[note], is_remark=bool(note["remark"]))
        if note["bars_deeming"]:
            for train in trains_by_note[note]:
                risk = train.risk(f"{train} may come under this rule. {topic}. {note.note}", note.at, note.to or None)
                report.skip("note", NEEDS_A_PLANNER, train, risk=risk)


def _trains_by_note(trains: list[Train], rules: Rules) -> dict[Rule, list[Train]]:
    # Many trains take the same way, whose notes need to be looked up only once.
    trains_by_way: dict[tuple[str, ...], list[Train]] = {}
    for train in trains:
        if train.subject:
            trains_by_way.setdefault(tuple(point.location for point in train.schedule.points), []).append(train)
    trains_by_note: dict[Rule, list[Train]] = {}
    for places, alike in trains_by_way.items():
        on_the_way = list(_on_the_way(places, rules))
        for train in alike:
            visits = [Visit(train, index, point, rules) for index, point in enumerate(train.schedule.points)]
            for note, indexes in on_the_way:
                if _may_apply(note, [visits[index] for index in indexes]):
                    trains_by_note.setdefault(note, []).append(train)
    return trains_by_note


def _on_the_way(places: tuple[str, ...], rules: Rules) -> Iterator[tuple[Rule, list[int]]]:
    """Each note, with the timing points of the journey that come under it."""
    by_place = rules.derived(_by_place)
    found: dict[Rule, list[int]] = {}
    for index, tiploc in enumerate(places):
        for note in by_place.get(tiploc, ()):
            found.setdefault(note, []).append(index)
    for note, indexes in found.items():
        # A note on a stretch is for trains that run along it, and not for those that only touch it.
        if not note.to or len({places[index] for index in indexes}) > 1:
            yield note, indexes
    on_route: dict[str, set[int]] = {}
    for index, leg in enumerate(pairwise(places)):
        for route in rules.geography.routes_joining(*leg):
            on_route.setdefault(route, set()).update((index, index + 1))
    for note in by_place.get("", ()):
        if along := {index for route in on_route if route.startswith(note.route) for index in on_route[route]}:
            yield note, sorted(along)


def _may_apply(note: Rule, visits: Iterable[Visit]) -> bool:
    """Whether the train may meet all the note's conditions at one place. Where the schedule does not show, it may."""
    if event := note["event"]:
        visits = filter(_HAPPENS[event], visits)
    if when := note["when"]:
        visits = (visit for visit in visits if any(visit.is_there(*period) for period in periods_of(when)))
    if heading := note["heading"]:
        visits = (visit for visit in visits if visit.direction(note.route) in ("", heading))
    trains = note["trains"]
    return any(visit.is_a(trains) is not False for visit in visits)


CHECKS = (
    Check(
        subject="notes",
        run=gather_notes,
        finds={},
    ),
)
