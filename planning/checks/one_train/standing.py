"""Judges how long a train stands, against the least or the most that the rules allow."""

from typing import NamedTuple

from planning.checks.findings import ANSWER_NEEDED, Report, Severity, Train
from planning.checks.one_train.visits import Match, Visit
from planning.dates.running_dates import Dates
from planning.durations import show_duration
from planning.rules import Rules
from planning.rules.local_rules import has_local_dwells
from planning.values import value_object

UNKNOWN = "Some {} rules depend on stock, a formation, an origin, a line or a platform that the schedule does not show."
NOT_LOADED = "Local exceptions to the standard dwell, reversal and turnround times are not loaded for some places."
NO_VALUE = "The loaded rules give no certain {} time for some trains at some places."
SHOW_MORE = "Show its stock, formation, line and platform, or the manager must check this and answer."


class _Shortfall(NamedTuple):
    """A rule that asks for `seconds`, which is more than the train has."""

    is_certain: bool
    seconds: int
    match: Match


class _Doubt(NamedTuple):
    """Why it is not known whether the train has long enough, and how many seconds would settle it."""

    reason: str
    enough: int


@value_object
class Stand:
    """A train that stands somewhere for `seconds`.

    `name` is the rule of any finding, `doing` completes "is booked 2 min …", and `other` is a train that it works with.
    """

    visit: Visit
    name: str
    seconds: int
    doing: str
    other: Train | None = None

    def at_least(self, matches: list[Match], report: Report, needs_a_rule: bool = True) -> bool:
        """Reports a stand that is too short, or that cannot be judged. Returns whether it is too short.

        The longest value that applies holds, and a place's own values replace the standard ones. With `needs_a_rule`,
        a stand that no rule matches is listed as not checked.
        """
        dates_with_own_value = Dates()
        for match in matches:
            if match.sure and match.rule.at:
                dates_with_own_value |= match.dates
        if dates_with_own_value:
            matches = _without_standard_values(matches, dates_with_own_value)
        shortfalls, doubts = self._compare(matches)
        if shortfalls:
            self._report_shortfalls(shortfalls, report)
            return True
        enough = max(doubt.enough for doubt in doubts) if doubts else 0
        if not (dates_with_own_value or self._is_loaded):
            self._skip(report, "dwell", NOT_LOADED, max(enough, self._longest_anywhere()))
        elif needs_a_rule and not matches:
            self._skip(report, self.name, NO_VALUE.format(self.name), self._longest_anywhere())
        elif doubts:
            self._skip(report, self.name, doubts[-1].reason, enough)
        return False

    def _compare(self, matches: list[Match]) -> tuple[list[_Shortfall], list[_Doubt]]:
        # A value of the place's own that may apply could be less than the standard one.
        may_meet_own_value = any(
            match.rule.at and not match.sure and self.seconds >= (match.rule.value or 0) for match in matches
        )
        # Where the source names this train, the values that it gives for no named train are for others.
        is_named = any(match.sure and match.rule["trains"] for match in matches)
        shortfalls = []
        doubts = []
        for match in matches:
            rule = match.rule
            surely_applies = match.sure and (rule.at or not may_meet_own_value)
            if self.seconds < rule.longest_possible:
                if surely_applies:
                    shortfalls.append(self._shortfall(match))
                else:
                    doubts.append(_Doubt(UNKNOWN.format(self.name), rule.longest_possible))
            elif surely_applies and self.seconds < rule.seconds("unclear_to") and (rule["trains"] or not is_named):
                doubts.append(_Doubt(NO_VALUE.format(self.name), rule.seconds("unclear_to")))
        return shortfalls, doubts

    def _shortfall(self, match: Match) -> _Shortfall:
        rule = match.rule
        least = rule.value or 0
        # With `possibly`, the rule's doubt is only about that longer value.
        is_firm = (rule["possibly"] or not rule["doubt"]) and (rule.at or self._is_loaded)
        if is_firm and self.seconds < least:
            return _Shortfall(is_certain=True, seconds=least, match=match)
        return _Shortfall(is_certain=False, seconds=rule.longest_possible, match=match)

    def _report_shortfalls(self, shortfalls: list[_Shortfall], report: Report) -> None:
        """Each date is reported once, with the worst that it has."""
        reported = Dates()
        for shortfall in sorted(shortfalls, key=lambda each: (each.is_certain, each.seconds), reverse=True):
            if dates := shortfall.match.dates - reported:
                severity: Severity = "error" if shortfall.is_certain else "warning"
                match = shortfall.match._replace(dates=dates)
                self._report(report, match, limit=shortfall.seconds, severity=severity, which="minimum")
                reported |= dates

    @property
    def _is_loaded(self) -> bool:
        """Whether the place's own values of this kind are loaded."""
        visit = self.visit
        return visit.has_local_rules or (self.name == "dwell" and has_local_dwells(visit.rules, visit.point.location))

    def _longest_anywhere(self) -> int:
        """Assumed: a value that is not loaded is no longer than the longest of its kind that is, for such a train."""
        values = (
            seconds
            for seconds, selector in self.visit.rules.derived(_longest_first).get(self.name, ())
            if self.visit.is_a(selector) is not False
        )
        return next(values, 0)

    def _skip(self, report: Report, name: str, reason: str, enough: int) -> None:
        """`enough` is a time that would meet any rule that may apply, or 0 if nothing shows what that is."""
        visit = self.visit
        if enough and self.seconds >= enough:
            excuse = "It stands for as long as any loaded rule asks of such a train anywhere."
            report.skip(name, reason, visit.train, excuse=excuse)
            return
        booked = show_duration(self.seconds) if self.seconds else "no time"
        detail = f"is booked {booked} {self.doing} at {visit.place}, and the loaded rules do not settle the minimum."
        mend = ANSWER_NEEDED
        if enough:
            mend = f"Allow it {show_duration(enough)} there, or the manager must check this and answer."
        visit.skip(
            report=report,
            name=name,
            reason=reason,
            detail=detail,
            mend=mend,
        )

    def at_most(self, matches: list[Match], report: Report) -> None:
        """Reports a stand that is too long. Each date is reported once, under the surest and then shortest limit."""
        exceeded = [match for match in matches if self.seconds > (match.rule.value or 0)]
        exceeded.sort(key=lambda match: (not match.sure, bool(match.rule["doubt"]), match.rule.value))
        reported = Dates()
        for match in exceeded:
            dates = match.dates - reported
            if not dates:
                continue
            if match.sure:
                severity: Severity = "warning" if match.rule["doubt"] else "error"
                limit = match.rule.value or 0
                self._report(report, match._replace(dates=dates), limit=limit, severity=severity, which="maximum")
                reported |= dates
            else:
                reason = UNKNOWN.format(self.name.replace("_", " "))
                detail = f"stands at {self.visit.place} for longer than the rules allow some trains."
                self.visit.skip(
                    report=report,
                    name=self.name,
                    reason=reason,
                    detail=detail,
                    mend=SHOW_MORE,
                )

    def _report(self, report: Report, match: Match, *, limit: int, severity: Severity, which: str) -> None:
        visit = self.visit
        value = show_duration(limit)
        may_have_own_value = which == "minimum" and not (match.rule.at or self._is_loaded)
        what = self.name.removeprefix("maximum_")
        problem = f"{visit.place}: the {what} is {'under' if which == 'minimum' else 'over'} the {which} of {value}"
        booked = show_duration(self.seconds) if self.seconds else "no time"
        detail = f"is booked {booked} {self.doing} at {visit.place}. The {which} is {value}."
        if may_have_own_value:
            detail += " That is the standard value, and this place's own rules are not loaded."
        visit.report(
            report=report,
            name=self.name,
            match=match,
            problem=problem,
            detail=detail,
            severity=severity,
            seconds=(limit, self.seconds),
            other=self.other,
        )


def _without_standard_values(matches: list[Match], dates: Dates) -> list[Match]:
    """The standard values among them are taken off these dates."""
    remaining = [match if match.rule.at else match._replace(dates=match.dates - dates) for match in matches]
    return [match for match in remaining if match.dates]


def _longest_first(rules: Rules) -> dict[str, list[tuple[int, str]]]:
    """For each kind of least time, its values with the trains that they are for."""
    return {
        kind: sorted(
            {(max(rule.longest_possible, rule.seconds("unclear_to")), rule["trains"]) for rule in rules.of_kind(kind)},
            reverse=True,
        )
        for kind in ("dwell", "reversal", "turnround", "attachment", "detachment")
    }
