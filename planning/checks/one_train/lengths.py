"""Whether a train fits the platforms and loops where it stops, and the route's limits."""

from planning.checks.findings import Report, Train
from planning.checks.one_train.visits import Match, Visit, first_visits, is_stop, visits
from planning.checks.units import Check
from planning.rules import Rules
from planning.rules.stock import length_of
from planning.rules.trains import Answer

NO_LENGTH = "Platform, loop and train lengths are not checked where the schedule does not give the train's length."
NO_PLATFORM = "A train fits only some of the platforms or loops at a place, and does not show which it uses."
GIVE_LENGTH = "Give its length."
_SELECTIVE_DOORS = "345/387/80x"
# Ten cars of Class 80x, to the nearest five metres above.
_LONGEST_WITH_SELECTIVE_DOORS = 265


def check_platform_lengths(trains: list[Train], rules: Rules, report: Report) -> None:
    for visit in visits(trains, rules, "platform_length", is_stop):
        # A train that only waits at a station does not use the platform.
        if visit.is_a("in service") and not {"OP", "A"}.intersection(visit.activities):
            _check_fit(visit, "platform_length", report)


def check_loop_lengths(trains: list[Train], rules: Rules, report: Report) -> None:
    for visit in visits(trains, rules, "loop_length", is_stop):
        if not (visit.is_a("in service") and rules.at("platform_length", visit.point.location)):
            _check_fit(visit, "loop_length", report)


def _check_fit(visit: Visit, kind: str, report: Report) -> None:
    length = length_of(visit.train.schedule, visit.point)
    if length is None:
        _skip_fit(visit, kind, NO_LENGTH, report)
        return
    least_metres, most_metres = length
    stated = visit.stated(kind)
    if all(most_metres <= (rule.value or 0) for rule in stated):
        return
    matches = visit.matches(stated)
    if not matches:
        # The rules may name platforms by direction where the schedule numbers them. Then it could be at any.
        matches = [Match(rule, visit.train.dates, sure=False) for rule in stated if not rule["trains"]]
    for_its_platform = [match for match in matches if match.sure and match.rule["platform"]]
    choices = _most_particular(for_its_platform or matches)
    if all(most_metres <= (match.rule.value or 0) for match in choices):
        return
    longest = max(choices, key=lambda match: match.rule.value or 0)
    if least_metres <= (longest.rule.value or 0):
        _skip_fit(visit, kind, NO_PLATFORM if least_metres == most_metres else NO_LENGTH, report)
        return
    noun = "platform" if kind == "platform_length" else "loop or siding"
    what = f"{noun} {visit.point.platform}" if for_its_platform else f"the longest {noun}"
    visit.report(
        report=report,
        name=kind,
        match=longest,
        problem=f"{visit.place}: the train is longer than {what} ({longest.rule.value} m)",
        detail=f"is {least_metres:g} m long, and {what} at {visit.place} takes {longest.rule.value} m.",
        excuse=_excuse_by_doors(visit, kind),
    )


def _skip_fit(visit: Visit, kind: str, reason: str, report: Report) -> None:
    if excuse := _excuse_by_doors(visit, kind):
        report.skip("length", reason, visit.train, excuse=excuse)
    else:
        mend = GIVE_LENGTH if reason == NO_LENGTH else "Give the platform or loop that it uses."
        visit.skip(
            report=report,
            name="length",
            reason=reason,
            detail=f"may be too long for where it stops at {visit.place}.",
            mend=mend,
        )


def _excuse_by_doors(visit: Visit, kind: str) -> str:
    """Western 5.4 lets a train be longer than a platform where selective door opening is in normal use."""
    stated = visit.stated(kind)
    if kind != "platform_length" or not all("door" in rule["doubt"].lower() for rule in stated):
        return ""
    if visit.is_a(_SELECTIVE_DOORS) and visit.is_a(f"over {_LONGEST_WITH_SELECTIVE_DOORS} m") is not True:
        return "Its class has selective door opening, which is assumed to be in normal use."
    return ""


def _most_particular(matches: list[Match]) -> list[Match]:
    """A length for some trains replaces the same platform's length for all."""
    replaced = {match.rule["platform"] for match in matches if match.rule["trains"]}
    return [match for match in matches if match.rule["trains"] or match.rule["platform"] not in replaced]


def check_train_lengths(trains: list[Train], rules: Rules, report: Report) -> None:
    reported: set[tuple[Train, str]] = set()
    for visit in first_visits(trains, rules, "train_length"):
        length = length_of(visit.train.schedule, visit.point)
        matches = visit.matches(visit.stated("train_length"))
        for match in sorted(matches, key=lambda match: bool(match.rule["doubt"])):
            limit = match.rule["limit"]
            metres = match.rule.value or 0
            is_outside = _is_outside(length, limit, metres)
            if is_outside is False:
                continue
            if not (length and is_outside and match.sure):
                detail = f"may be outside the limit of {metres} m at {visit.place}."
                visit.skip(
                    report=report,
                    name="length",
                    reason=NO_LENGTH,
                    detail=detail,
                    mend=GIVE_LENGTH,
                )
            elif (visit.train, limit) not in reported:
                reported.add((visit.train, limit))
                least_metres, _ = length
                visit.report(
                    report=report,
                    name="train_length",
                    match=match,
                    problem=f"The train is {'over' if limit == 'longest' else 'under'} the limit of {metres} m",
                    detail=f"is {least_metres:g} m long at {visit.place}. The {limit} allowed is {metres} m.",
                )


def _is_outside(length: tuple[float, float] | None, limit: str, metres: int) -> Answer:
    """None if the train's length is not known, or may be on either side of the limit."""
    if length is None:
        return None
    answers = {bound > metres if limit == "longest" else bound < metres for bound in length}
    return answers.pop() if len(answers) == 1 else None


CHECKS = (
    Check(
        subject="platform lengths",
        run=check_platform_lengths,
        finds={"platform_length": ("A passenger train is longer than its platform", "CCOS 3.5; each route's 5.4")},
    ),
    Check(
        subject="loop lengths",
        run=check_loop_lengths,
        finds={"loop_length": ("A train is longer than the loop or siding where it stops", "CCOS 3.6; Western 5.4.1")},
    ),
    Check(
        subject="train lengths",
        run=check_train_lengths,
        finds={"train_length": ("A train is too long or too short", "CCOS 4.7")},
    ),
)
