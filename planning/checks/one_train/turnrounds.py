"""The time that a train needs to change direction, or to form its next working."""

from dataclasses import replace

from planning.checks.findings import Report, Train
from planning.checks.one_train.standing import Stand
from planning.checks.one_train.visits import Visit, stops
from planning.checks.one_train.workings import DatesWithWorking, Working, reverses, turns_back, workings
from planning.checks.units import Check
from planning.rules import Rules
from planning.rules.trains import Answer, all_hold

NOT_KNOWN = "Turnrounds are not checked where a train's next or previous working is not known."


def check_reversals(trains: list[Train], rules: Rules, report: Report) -> None:
    for visit in stops(trains, rules, "reversal"):
        if reverses(visit):
            matches = visit.matches(visit.stated("reversal"))
            Stand(visit, "reversal", visit.dwell or 0, "to reverse").at_least(matches, report)


def check_turnrounds(trains: list[Train], rules: Rules, report: Report) -> None:
    known = DatesWithWorking()
    for working in workings(trains, rules, "next"):
        known.add(working.first)
        known.add(working.second)
        _check_turnround(working, report)
    places = rules.geography.routes_at.keys() | {rule.at for rule in rules.of_kind("turnround")}
    for train in trains:
        if not train.subject:
            continue
        for index in (0, len(train.schedule.points) - 1):
            if train.schedule.points[index].location not in places:
                continue
            visit = Visit.of(train, index, rules)
            if known.other_dates(visit) and visit.point.stops and _has_turnrounds(visit):
                report.skip("turnround", NOT_KNOWN, train, excuse="With no working stated, there is no turnround.")


def _has_turnrounds(visit: Visit) -> bool:
    """Whether the place may have a binding turnround time. One that the Rules only advise does not count."""
    return not visit.has_local_rules or any(rule["possibly"] or not rule["doubt"] for rule in visit.stated("turnround"))


def _check_turnround(working: Working, report: Report) -> None:
    arrival, departure, offset = working
    if not (arrival.routes or arrival.stated("turnround")):
        return
    leaves = departure.point.left + offset
    seconds = leaves - arrival.point.reached
    if seconds < 0:  # the check of next workings reports it
        return
    turns = turns_back(arrival, departure)
    matches = []
    for match in arrival.matches(arrival.stated("turnround"), leaves):
        fits = all_hold(departure.is_a(match.rule["forms"]), _leaves_as_stated(match.rule["onward"], turns))
        if fits is not False:
            matches.append(match._replace(sure=match.sure and fits is True))
    # Where no turnround is stated, the train still has to reverse.
    if turns and not any(match.sure for match in matches):
        matches += arrival.matches(arrival.stated("reversal"), leaves)
    stand = Stand(
        visit=arrival,
        name="turnround",
        seconds=seconds,
        doing=f"to form {departure.train}",
        other=departure.train,
    )
    stand.at_least(matches, report, needs_a_rule=turns is not False)
    maximums = arrival.matches(arrival.stated("maximum_turnround"), leaves)
    replace(stand, name="maximum_turnround").at_most(maximums, report)


def _leaves_as_stated(onward: str, turns: Answer) -> Answer:
    """`onward` is a rule's column of that name, and `turns` whether the next working goes back the way it came."""
    if not onward:
        return True
    if turns is None:
        return None
    return turns == (onward == "reversing")


CHECKS = (
    Check(
        subject="reversals",
        run=check_reversals,
        finds={"reversal": ("A train has too little time to change direction", "CCOS Table 5-4; each route's 5.3")},
    ),
    Check(
        subject="turnrounds",
        run=check_turnrounds,
        finds={
            "turnround": ("A train has too little time to form its next working", "National 1.10; each route's 5.3"),
            "maximum_turnround": (
                "A train holds the platform for too long before its next working. A warning",
                "Western 5.3; Heathrow 5.3",
            ),
        },
        between_trains=True,
    ),
)
