"""Judges proposed planning values against their technical values (National 1.2.6, and 1.4 to 1.9)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from planning.calculators.working import Working
from planning.checks.findings import Finding, Report, Severity
from planning.durations import HALF_MINUTE, show_duration
from planning.rounding import (
    DWELL_TOLERANCE,
    STANDARD_DWELL,
    UPLIFTS,
    USUAL_DRIFT,
    Uplift,
    round_dwells,
    round_run,
    round_run_on_totals,
    round_srt,
    round_up,
)
from planning.rules import Rules
from planning.rules.changes import Change

# The kinds whose technical value is rounded up, each with its clause.
_ROUNDED_UP = {"headway": "1.5.3", "junction_margin": "1.6.5", "reoccupation": "1.7.6"}


@dataclass(frozen=True)
class _Value:
    change: Change
    subject: str
    technical: int
    new: int

    def finding(self, rule: str, severity: Severity, message: str, clause: str, required: int | None) -> Finding:
        places = self.change.origin, self.change.destination or None
        return Finding(
            rule, severity, self.subject, message, clause, *places, required_seconds=required, actual_seconds=self.new
        )

    def misrounded(self, severity: Severity, message: str, clause: str, required: int) -> Finding:
        """A stated reason overrides the rounding (1.4.10), which leaves it for the manager to weigh."""
        if reason := self.change.override_reason:
            severity, clause = "warning", "National 1.4.10"
            message = f"{message} The proposer overrides this: {reason}"
        return self.finding("srt_rounding", severity, message, clause, required)


def check_proposed_values(
    changes: Sequence[Change], rules: Rules, method: str = "national", workings: Sequence[Working] = ()
) -> Report:
    """`workings` are the proposal's own calculations."""
    report, values = Report(), []
    for change in changes:
        if change.technical_seconds is None or change.new_seconds is None:
            report.skip("planning_value", f"{change.subject(rules)}: it needs a technical value and a new value.")
            continue
        value = _Value(change, change.subject(rules), change.technical_seconds, change.new_seconds)
        values.append(value)
        report.findings += [*_old_value(value, rules, report), *_limits(value)]
        report.findings += [*_generous(value), *_over_headway(value, rules), *_unlike_working(value, workings)]
    report.findings += _dwells([value for value in values if value.change.kind == "dwell"], workings)
    for run in _runs([value for value in values if value.change.kind == "srt"]):
        report.findings += _with_uplift(run, UPLIFTS[method]) if method in UPLIFTS else _national_rounding(run)
    return report


def breaches(change: Change) -> list[Finding]:
    """What no reason can override, and so what no decision may adopt."""
    if change.technical_seconds is None or change.new_seconds is None:
        return []
    return list(_limits(_Value(change, "", change.technical_seconds, change.new_seconds)))


def _limits(value: _Value) -> Iterator[Finding]:
    if value.new % HALF_MINUTE:
        message = f"{show_duration(value.new)} is not a multiple of half a minute."
        yield value.finding("half_minute", "error", message, "National 1.2.12", None)
    # SRTs and dwells have their own rounding, which may go down (1.4.7, 1.9.8).
    if value.change.kind not in ("srt", "dwell") and value.new < value.technical:
        least, noun = round_up(value.technical), "headway" if value.change.kind == "headway" else "value"
        message = (
            f"{show_duration(value.new)} is below the technical {noun} of {value.technical} s. "
            f"The least planning {noun} is {show_duration(least)}."
        )
        clause = ", ".join(filter(None, ["National 1.2.6", _ROUNDED_UP.get(value.change.kind)]))
        yield value.finding("below_technical", "error", message, clause, least)


def _old_value(value: _Value, rules: Rules, report: Report) -> Iterator[Finding]:
    old, in_force = value.change.old_seconds, value.change.in_force(rules)
    if in_force is None and old is not None:
        report.skip("old_value", f"{value.subject}: the loaded rules hold no such value to compare the old one with.")
    elif in_force is not None and old != in_force:
        given = "no old value" if old is None else f"{show_duration(old)} as the old value"
        message = f"The proposal gives {given}, but the loaded rules have {show_duration(in_force)}."
        yield value.finding("old_value", "warning", message, "National 1.3.2", in_force)


def _generous(value: _Value) -> Iterator[Finding]:
    least, kind = round_up(value.technical), value.change.kind
    if kind in _ROUNDED_UP and value.new > least + HALF_MINUTE and not value.change.override_reason:
        message = (
            f"A technical value of {value.technical} s rounds up to {show_duration(least)}. "
            f"{show_duration(value.new)} adds more than a further half minute, and no reason is given."
        )
        rule = "headway_uplift" if kind == "headway" else "margin_uplift"
        yield value.finding(rule, "warning", message, f"National {_ROUNDED_UP[kind]}", least)


def _over_headway(value: _Value, rules: Rules) -> Iterator[Finding]:
    """Which line and train the headway is for is not known, so the longest ordinary one there is taken."""
    headways = [
        rule.value or 0
        for rule in (rules.of_kind("headway") if value.change.kind == "reoccupation" else ())
        if not rule["block"]
        and "OTM" not in rule["following"]
        and value.change.origin in rules.geography.between(rule.route, rule.at, rule.to)
    ]
    if headways and value.new > max(headways):
        message = f"{show_duration(value.new)} is over the headway there, which is {show_duration(max(headways))}."
        yield value.finding("over_headway", "warning", message, "National Appendix H", max(headways))


def _unlike_working(value: _Value, workings: Sequence[Working]) -> Iterator[Finding]:
    worked = [seconds for working in workings if working.kind == value.change.kind for seconds in working.technical]
    if worked and value.technical not in worked:
        message = f"None of the proposal's calculations gives its technical value of {value.technical} s."
        yield value.finding("unlike_working", "warning", message, "National 1.2.7", None)


def _dwells(run: list[_Value], workings: Sequence[Working]) -> Iterator[Finding]:
    """The dwells are one section, in the order given. A calculation may have more of it, and then it decides."""
    worked = {
        (measured, planned): bool(working.figures.get("offset_accepted"))
        for working in workings
        if working.kind == "dwell"
        for measured, planned in zip(working.technical, working.planning, strict=True)
    }
    for value in run:
        if worked.get((value.technical, value.new)) and value.new < value.technical:
            message = "Spare time in the SRTs offsets this dwell. The route's rules must record that."
            yield value.finding("dwell_offset", "warning", message, "National 1.9.11 to 1.9.13", None)
    run = [value for value in run if (value.technical, value.new) not in worked]
    raised = [k.technical <= k.new > (k.change.old_seconds or STANDARD_DWELL) for k in run]
    dwells, counts = round_dwells([k.technical for k in run], [k.new for k in run], raised)
    for value, dwell, count in zip(run, dwells, counts, strict=True):
        if dwell != value.new:
            alone = value.technical - value.new
            short = f"It is {alone} s" if alone >= DWELL_TOLERANCE else f"By this station the dwells are {count} s"
            message = f"{short} short of the measured time, so this one rounds up to {show_duration(dwell)}."
            if reason := value.change.override_reason:
                message += f" The proposer overrides this: {reason}"
            clause = "National 1.9.9" if count < DWELL_TOLERANCE else "National 1.9.8"
            yield value.finding("dwell_rounding", "warning" if reason else "error", message, clause, dwell)


def _runs(values: list[_Value]) -> list[list[_Value]]:
    """SRTs that one train would use one after another, in the order given."""
    runs: list[list[_Value]] = []
    for value in values:
        run = next((run for run in reversed(runs) if _continues(run[-1].change, value.change)), None)
        if run is None:
            runs.append([value])
        else:
            run.append(value)
    return runs


def _continues(before: Change, after: Change) -> bool:
    joined = before.destination == after.origin and before.origin != after.destination
    return joined and before.timing_load == after.timing_load and before.pattern[-1:] == after.pattern[:1]


def _national_rounding(run: list[_Value]) -> Iterator[Finding]:
    technical = [value.technical for value in run]
    drift, faulted = 0, False
    for value, published, on_totals in zip(run, round_run(technical), round_run_on_totals(technical), strict=True):
        drift += value.new - value.technical
        total = f"the running total is {abs(drift)} s {'over' if drift > 0 else 'under'} the technical total"
        if value.new not in (published, on_totals, round_srt(value.technical)):
            faulted = True
            message = (
                f"A technical value of {value.technical} s rounds to {show_duration(published)}"
                f"{' in this run' if len(run) > 1 else ''}, not {show_duration(value.new)}."
            )
            clause = "National 1.4.11" if len(run) > 1 else "National 1.4.7 to 1.4.9"
            yield value.misrounded("error", message, clause, published)
        elif faulted:
            continue  # the drift only repeats the fault that has been reported
        elif abs(drift) >= HALF_MINUTE:
            faulted = True
            message = f"By this point {total}. Cumulative rounding gives {show_duration(published)} here."
            yield value.misrounded("error", message, "National 1.4.11", published)
        elif abs(drift) > USUAL_DRIFT and not value.change.override_reason:
            message = f"By this point {total}. They do not usually differ by more than {USUAL_DRIFT} s."
            yield value.finding("srt_drift", "warning", message, "National Appendix H", None)


def _with_uplift(run: list[_Value], uplift: Uplift) -> Iterator[Finding]:
    """A proposal does not say where trains end their journeys, so rounding down and up are both accepted."""
    fits_national = not any(finding.rule == "srt_rounding" for finding in _national_rounding(run))
    technical = planned = 0
    for value in run:
        technical, planned = technical + value.technical, planned + value.new
        if all(abs(planned * 100 - technical * (100 + extra)) > HALF_MINUTE * 100 for extra in uplift.percentages):
            raw = technical * (100 + uplift.percentages[-1]) / 100
            message = (
                f"With the {uplift.percentages[-1]}% uplift the technical time to this point is {raw:.0f} s. "
                f"The proposed total of {show_duration(planned)} is more than half a minute from that."
            )
            if fits_national:
                message += " It fits the National method, so check whether the technical value includes the uplift."
            nearest = round_srt(round(raw)) - (planned - value.new)
            yield value.misrounded("warning" if fits_national else "error", message, uplift.clause, nearest)
            return
