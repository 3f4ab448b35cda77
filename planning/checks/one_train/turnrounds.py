"""The time that a train needs to change direction, or to form its next working."""

from planning.checks.findings import Report, Train
from planning.checks.one_train.standing import Stand
from planning.checks.one_train.visits import Visit, stops
from planning.checks.one_train.workings import Working, reverses, turns_back, workings
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.rules import Rules

NOT_KNOWN = "Turnrounds are not checked where a train's next or previous working is not known."


def check_reversals(trains: list[Train], rules: Rules, report: Report) -> None:
    for visit in stops(trains, rules, "reversal"):
        if reverses(visit):
            matches = visit.matches(visit.stated("reversal"))
            Stand(visit, "reversal", visit.dwell or 0, "to reverse").at_least(matches, report)


def check_turnrounds(trains: list[Train], rules: Rules, report: Report) -> None:
    known: dict[tuple[int, int], Dates] = {}
    for working in workings(trains, rules, "next"):
        for visit in working[:2]:
            key = id(visit.train.schedule), visit.index
            known[key] = visit.train.dates | known.get(key, Dates())
        _check_turnround(working, report)
    places = rules.geography.routes_at.keys() | {rule.at for rule in rules.of_kind("turnround")}
    for train in trains:
        for index in (0, len(train.schedule.points) - 1) if train.subject else ():
            if train.schedule.points[index].location not in places:
                continue
            visit = Visit.of(train, index, rules)
            unknown = train.dates - known.get((id(train.schedule), index), Dates())
            if unknown and visit.point.stops and _has_turnrounds(visit):
                report.skip("turnround", NOT_KNOWN, train, excuse="With no working stated, there is no turnround.")


def _has_turnrounds(visit: Visit) -> bool:
    """Advice alone does not count."""
    return not visit.has_local_rules or any(k["possibly"] or not k["doubt"] for k in visit.stated("turnround"))


def _check_turnround(working: Working, report: Report) -> None:
    arrival, departure, offset = working
    if not (arrival.routes or arrival.stated("turnround")):
        return
    leaves = departure.point.left + offset
    seconds, turns = leaves - arrival.point.reached, turns_back(arrival, departure)
    if seconds < 0:  # the order of times reports it
        return
    matches = []
    for match in arrival.matches(arrival.stated("turnround"), leaves):
        way = {"": True, "reversing": turns, "same direction": None if turns is None else not turns}
        answers = departure.is_a(match.rule["forms"]), way[match.rule["onward"]]
        if False not in answers:
            matches.append(match._replace(sure=match.sure and all(answers)))
    # Where no turnround is stated, the train still has to reverse.
    if turns and not any(match.sure for match in matches):
        matches += arrival.matches(arrival.stated("reversal"), leaves)
    doing = f"to form {departure.train}"
    Stand(arrival, "turnround", seconds, doing, departure.train).at_least(matches, report, turns is not False)
    longest = arrival.matches(arrival.stated("maximum_turnround"), leaves)
    Stand(arrival, "maximum_turnround", seconds, doing, departure.train).at_most(longest, report)


CHECKS = (
    Check(
        "reversals",
        check_reversals,
        {"reversal": ("A train has too little time to change direction", "CCOS Table 5-4; each route's 5.3")},
    ),
    Check(
        "turnrounds",
        check_turnrounds,
        {
            "turnround": ("A train has too little time to form its next working", "National 1.10; each route's 5.3"),
            "maximum_turnround": ("It holds the platform for too long. A warning", "Western 5.3; Heathrow 5.3"),
        },
        between_trains=True,
    ),
)
