"""Judges how long a train stands, against the least or the most that the rules allow."""

from planning.checks.findings import Report, Severity, Train
from planning.checks.one_train.visits import Match, Visit
from planning.durations import show_duration
from planning.running_dates import Dates
from planning.values import frozen

UNKNOWN = "Some {} rules depend on stock, a formation, an origin, a line or a platform that the schedule does not show."
NOT_LOADED = "Local exceptions to the standard dwell, reversal and turnround times are not loaded for some places."
NO_VALUE = "The loaded rules give no certain {} time for some trains at some places."


@frozen
class Stand:
    """`name` is the finding's rule, and `doing` completes "is booked 2 min ..."."""

    visit: Visit
    name: str
    seconds: int
    doing: str
    other: Train | None = None

    def at_least(self, matches: list[Match], report: Report, needs_a_rule: bool = True) -> bool:
        """The longest value that applies holds, and a place's own replace the standard ones. True if it fell short."""
        visit, replaced = self.visit, Dates()
        for match in matches:
            if match.sure and match.rule.at:
                replaced |= match.dates
        if replaced:
            matches = [k if k.rule.at else Match(k.rule, k.dates - replaced, k.sure) for k in matches]
            matches = [match for match in matches if match.dates]
        # A value of the place's own that may apply could be less than the standard one.
        excused = any(k.rule.at and not k.sure and self.seconds >= (k.rule.value or 0) for k in matches)
        short, unsettled = [], ""
        for match in matches:
            rule = match.rule
            least, most = rule.value or 0, max(rule.value or 0, rule.seconds("possibly"))
            if not match.sure or (excused and not rule.at):
                unsettled = UNKNOWN.format(self.name) if self.seconds < most else unsettled
            elif self.seconds < most:
                firm = (rule["possibly"] or not rule["doubt"]) and (rule.at or visit.has_local_rules)
                short.append((True, least, match) if firm and self.seconds < least else (False, most, match))
            elif self.seconds < rule.seconds("unclear_to"):
                unsettled = NO_VALUE.format(self.name)
        told = Dates()
        for certain, least, match in sorted(short, key=lambda found: found[:2], reverse=True):
            if dates := match.dates - told:
                self._report(report, match._replace(dates=dates), least, "error" if certain else "warning", "minimum")
                told |= dates
        if not short:
            if not (replaced or visit.has_local_rules):
                unsettled = NOT_LOADED
            elif needs_a_rule and not matches:
                unsettled = NO_VALUE.format(self.name)
            if unsettled:
                report.skip("dwell" if unsettled == NOT_LOADED else self.name, unsettled, visit.train)
        return bool(short)

    def at_most(self, matches: list[Match], report: Report) -> None:
        told = Dates()
        over = [match for match in matches if self.seconds > (match.rule.value or 0)]
        for match in sorted(over, key=lambda k: (not k.sure, bool(k.rule["doubt"]), k.rule.value)):
            if (dates := match.dates - told) and match.sure:
                severity: Severity = "warning" if match.rule["doubt"] else "error"
                self._report(report, match._replace(dates=dates), match.rule.value or 0, severity, "maximum")
                told |= dates
            elif dates:
                report.skip(self.name, UNKNOWN.format(self.name.replace("_", " ")), self.visit.train)

    def _report(self, report: Report, match: Match, limit: int, severity: Severity, which: str) -> None:
        visit, value = self.visit, show_duration(limit)
        standard = which == "minimum" and not (match.rule.at or visit.has_local_rules)
        what = self.name.removeprefix("maximum_")
        problem = f"{visit.place}: the {what} is {'under' if which == 'minimum' else 'over'} the {which} of {value}"
        booked = show_duration(self.seconds) if self.seconds else "no time"
        detail = f"is booked {booked} {self.doing} at {visit.place}. The {which} is {value}."
        if standard:
            detail += " That is the standard value, and this place's own rules are not loaded."
        visit.report(report, self.name, match, problem, detail, severity, None, (limit, self.seconds), self.other)
