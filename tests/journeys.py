"""One train, written as a line of text, and what the checks on one train make of it."""

import re
from dataclasses import replace
from datetime import date

from planning.checks import one_train
from planning.checks.findings import Report, Train
from planning.dates.running_dates import parse_days
from planning.durations import parse_minutes
from planning.formats.rule_sheet import read_rules
from planning.trains.schedule import ALLOWANCES, Association, Schedule, TimingPoint

MONDAY = date(2026, 11, 2)


def journey(headcode, load, *calls, on=MONDAY, until=None, days="Daily", operator="GW", **details):
    """A call is like "SLOUGH 36000-36090 platform=2", in seconds. One time is a pass, except at either end."""
    points = []
    for number, call in enumerate(calls):
        place, times, *rest = call.split()
        first, _, second = times.partition("-")
        name = "arrive" if second or number == len(calls) - 1 else "passing" if number else "depart"
        values = {name: int(first), **({"depart": int(second)} if second else {})}
        for key, text in (item.split("=") for item in rest):
            values[key] = parse_minutes(text) if key in ALLOWANCES else int(text) if "public" in key else text
        values["activities"] = values.get("activities", "").replace(",", " ")
        points.append(TimingPoint(place, timing_load=load, **values))
    facts = tuple((name, str(value)) for name, value in details.items())
    return Schedule(headcode, headcode, operator, on, until or on, parse_days(days), tuple(points), details=facts)


def linked(train, kind, other, place, days_later=0):
    return replace(train, associations=(Association(kind, other.uid, place, train.dates, days_later),))


def with_rows(rules, *rows):
    """Each row is like "kind=dwell at=SLOUGH value=2"."""
    for row in rows:
        cells = dict(re.findall(r"(\w+)=(.*?)(?= \w+=|$)", row))
        rules = rules.changed(read_rules(f"{','.join(cells)}\n{','.join(cells.values())}\n".encode()))
    return rules


def run_checks(checks, rules, trains):
    """Each check may report only the findings that it lists."""
    report = Report()
    for check in checks:
        before = len(report.findings)
        check.run(trains, rules, report)
        assert {finding.rule for finding in report.findings[before:]} <= set(check.finds)
    return report


def run(rules, *schedules):
    return run_checks(one_train.CHECKS, rules, [Train(schedule, schedule.dates) for schedule in schedules])


def verdict(rule, rules, *schedules):
    """ "error" or "warning" for one finding of this rule, "not checked", or "" if it passes."""
    report = run(rules, *schedules)
    found = [finding.severity for finding in report.findings if finding.rule == rule]
    return " ".join(found) or ("not checked" if any(item["rule"] == rule for item in report.not_checked) else "")
