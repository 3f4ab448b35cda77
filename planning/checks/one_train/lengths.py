"""Whether a train fits the platforms and loops where it stops, and the route's limits."""

from planning.checks.findings import Report, Train
from planning.checks.one_train.visits import Match, Visit, first_visits, is_stop, visits
from planning.checks.units import Check
from planning.rules import Rules
from planning.rules.stock import length_of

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
    if (length := length_of(visit.train.schedule, visit.point)) is None:
        _skip_fit(visit, kind, NO_LENGTH, report)
        return
    stated = visit.stated(kind)
    if all(length[1] <= (rule.value or 0) for rule in stated):
        return
    # The rules may name platforms by direction where the schedule numbers them. Then it could be at any.
    matches = visit.matches(stated) or [Match(k, visit.train.dates, False) for k in stated if not k["trains"]]
    sure = [match for match in matches if match.sure and match.rule["platform"]]
    choices = _most_particular(sure or matches)
    if not choices or length[1] <= min(match.rule.value or 0 for match in choices):
        return
    longest = max(choices, key=lambda match: match.rule.value or 0)
    if length[0] <= (longest.rule.value or 0):
        _skip_fit(visit, kind, NO_PLATFORM if length[0] == length[1] else NO_LENGTH, report)
        return
    what = "platform" if kind == "platform_length" else "loop or siding"
    what = f"{what} {visit.point.platform}" if sure else f"the longest {what}"
    problem = f"{visit.place}: the train is longer than {what} ({longest.rule.value} m)"
    detail = f"is {length[0]:g} m long, and {what} at {visit.place} takes {longest.rule.value} m."
    visit.report(report, kind, longest, problem, detail, excuse=_excuse_by_doors(visit, kind))


def _skip_fit(visit: Visit, kind: str, reason: str, report: Report) -> None:
    if excuse := _excuse_by_doors(visit, kind):
        report.skip("length", reason, visit.train, excuse=excuse)
    else:
        mend = GIVE_LENGTH if reason == NO_LENGTH else "Give the platform or loop that it uses."
        visit.skip(report, "length", reason, f"may be too long for where it stops at {visit.place}.", mend)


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
    told: set[tuple[Train, str]] = set()
    for visit in first_visits(trains, rules, "train_length"):
        length = length_of(visit.train.schedule, visit.point)
        for match in sorted(visit.matches(visit.stated("train_length")), key=lambda k: bool(k.rule["doubt"])):
            limit, metres = match.rule["limit"], match.rule.value or 0
            breaks = [end > metres if limit == "longest" else end < metres for end in length or ()]
            if not (length and all(breaks) and match.sure):
                if not length or any(breaks):
                    detail = f"may be outside the limit of {metres} m at {visit.place}."
                    visit.skip(report, "length", NO_LENGTH, detail, GIVE_LENGTH)
            elif (visit.train, limit) not in told:
                told.add((visit.train, limit))
                problem = f"The train is {'over' if limit == 'longest' else 'under'} the limit of {metres} m"
                detail = f"is {length[0]:g} m long at {visit.place}. The {limit} allowed is {metres} m."
                visit.report(report, "train_length", match, problem, detail)


CHECKS = (
    Check(
        "platform lengths",
        check_platform_lengths,
        {"platform_length": ("A passenger train is longer than its platform", "CCOS 3.5; each route's 5.4")},
    ),
    Check(
        "loop lengths",
        check_loop_lengths,
        {"loop_length": ("A train is longer than the loop or siding where it stops", "CCOS 3.6; Western 5.4.1")},
    ),
    Check("train lengths", check_train_lengths, {"train_length": ("A train is too long or too short", "CCOS 4.7")}),
)
