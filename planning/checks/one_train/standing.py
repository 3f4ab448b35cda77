"""Judges how long a train stands, against the least or the most that the rules allow."""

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


@value_object
class Stand:
    """`name` is the finding's rule, and `doing` completes "is booked 2 min ..."."""

    visit: Visit
    name: str
    seconds: int
    doing: str
    other: Train | None = None

    def at_least(self, matches: list[Match], report: Report, needs_a_rule: bool = True) -> bool:
        """The longest value that applies holds, and a place's own replace the standard ones. True if it fell short."""
        replaced = Dates()
        for match in matches:
            if match.sure and match.rule.at:
                replaced |= match.dates
        if replaced:
            matches = [k if k.rule.at else Match(k.rule, k.dates - replaced, k.sure) for k in matches]
            matches = [match for match in matches if match.dates]
        # A value of the place's own that may apply could be less than the standard one.
        excused = any(k.rule.at and not k.sure and self.seconds >= (k.rule.value or 0) for k in matches)
        # The table may name this train after all, and then its unclear values are for others.
        is_named = any(match.sure and match.rule["trains"] for match in matches)
        short, unsettled = [], ""
        enough = 0
        for match in matches:
            rule = match.rule
            least, most = rule.value or 0, max(rule.value or 0, rule.seconds("possibly"))
            if not match.sure or (excused and not rule.at):
                if self.seconds < most:
                    unsettled = UNKNOWN.format(self.name)
                    enough = max(enough, most)
            elif self.seconds < most:
                firm = (rule["possibly"] or not rule["doubt"]) and (rule.at or self._is_loaded)
                short.append((True, least, match) if firm and self.seconds < least else (False, most, match))
            elif self.seconds < rule.seconds("unclear_to") and (rule["trains"] or not is_named):
                unsettled = NO_VALUE.format(self.name)
                enough = max(enough, rule.seconds("unclear_to"))
        told = Dates()
        for certain, least, match in sorted(short, key=lambda found: found[:2], reverse=True):
            if dates := match.dates - told:
                self._report(report, match._replace(dates=dates), least, "error" if certain else "warning", "minimum")
                told |= dates
        if not short:
            if not (replaced or self._is_loaded):
                self._skip(report, "dwell", NOT_LOADED, max(enough, self._longest_anywhere()))
            elif needs_a_rule and not matches:
                self._skip(report, self.name, NO_VALUE.format(self.name), self._longest_anywhere())
            elif unsettled:
                self._skip(report, self.name, unsettled, enough)
        return bool(short)

    @property
    def _is_loaded(self) -> bool:
        """Whether the place's own values of this kind are."""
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
        """With `enough` of 0, nothing shows how long would be."""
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
        visit.skip(report, name, reason, detail, mend)

    def at_most(self, matches: list[Match], report: Report) -> None:
        told = Dates()
        over = [match for match in matches if self.seconds > (match.rule.value or 0)]
        for match in sorted(over, key=lambda k: (not k.sure, bool(k.rule["doubt"]), k.rule.value)):
            if (dates := match.dates - told) and match.sure:
                severity: Severity = "warning" if match.rule["doubt"] else "error"
                self._report(report, match._replace(dates=dates), match.rule.value or 0, severity, "maximum")
                told |= dates
            elif dates:
                reason = UNKNOWN.format(self.name.replace("_", " "))
                detail = f"stands at {self.visit.place} for longer than the rules allow some trains."
                self.visit.skip(report, self.name, reason, detail, SHOW_MORE)

    def _report(self, report: Report, match: Match, limit: int, severity: Severity, which: str) -> None:
        visit, value = self.visit, show_duration(limit)
        standard = which == "minimum" and not (match.rule.at or self._is_loaded)
        what = self.name.removeprefix("maximum_")
        problem = f"{visit.place}: the {what} is {'under' if which == 'minimum' else 'over'} the {which} of {value}"
        booked = show_duration(self.seconds) if self.seconds else "no time"
        detail = f"is booked {booked} {self.doing} at {visit.place}. The {which} is {value}."
        if standard:
            detail += " That is the standard value, and this place's own rules are not loaded."
        visit.report(report, self.name, match, problem, detail, severity, None, (limit, self.seconds), self.other)


def _longest_first(rules: Rules) -> dict[str, list[tuple[int, str]]]:
    """For each kind of least time, its values with the trains that they are for."""
    return {
        kind: sorted(
            {
                (max(rule.value or 0, rule.seconds("possibly"), rule.seconds("unclear_to")), rule["trains"])
                for rule in rules.of_kind(kind)
            },
            reverse=True,
        )
        for kind in ("dwell", "reversal", "turnround", "attachment", "detachment")
    }
