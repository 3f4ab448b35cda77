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
    """A change that has both its technical value and its new one, in seconds."""

    change: Change
    subject: str
    technical: int
    new: int

    def finding(
        self, *, rule: str, severity: Severity, message: str, clause: str, required: int | None = None
    ) -> Finding:
        return Finding(
            rule=rule,
            severity=severity,
            problem=self.subject,
            message=message,
            clause=clause,
            location=self.change.origin,
            to=self.change.destination or None,
            required_seconds=required,
            actual_seconds=self.new,
        )

    def misrounded(self, severity: Severity, message: str, clause: str, required: int) -> Finding:
        """A stated reason overrides the rounding (1.4.10), which leaves it for the manager to weigh."""
        if reason := self.change.override_reason:
            severity = "warning"
            clause = "National 1.4.10"
            message = f"{message} The proposer overrides this: {reason}"
        return self.finding(
            rule="srt_rounding",
            severity=severity,
            message=message,
            clause=clause,
            required=required,
        )


def check_proposed_values(
    changes: Sequence[Change], rules: Rules, method: str = "national", workings: Sequence[Working] = ()
) -> Report:
    """`method` is a network's way of rounding SRTs, and `workings` are the proposal's own calculations."""
    report = Report()
    values = []
    for change in changes:
        if change.technical_seconds is None or change.new_seconds is None:
            report.skip("planning_value", f"{change.subject(rules)}: it needs a technical value and a new value.")
            continue
        value = _Value(change, change.subject(rules), change.technical_seconds, change.new_seconds)
        values.append(value)
        report.findings += _old_value(value, rules, report)
        report.findings += _limits(value)
        report.findings += _generous(value)
        report.findings += _over_headway(value, rules)
        report.findings += _unlike_working(value, workings)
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
        yield value.finding(
            rule="half_minute",
            severity="error",
            message=message,
            clause="National 1.2.12",
        )
    # SRTs and dwells have their own rounding, which may go down (1.4.7, 1.9.8).
    if value.change.kind not in ("srt", "dwell") and value.new < value.technical:
        least = round_up(value.technical)
        noun = "headway" if value.change.kind == "headway" else "value"
        message = (
            f"{show_duration(value.new)} is below the technical {noun} of {value.technical} s. "
            f"The least planning {noun} is {show_duration(least)}."
        )
        clause = ", ".join(filter(None, ["National 1.2.6", _ROUNDED_UP.get(value.change.kind)]))
        yield value.finding(
            rule="below_technical",
            severity="error",
            message=message,
            clause=clause,
            required=least,
        )


def _old_value(value: _Value, rules: Rules, report: Report) -> Iterator[Finding]:
    old = value.change.old_seconds
    in_force = value.change.in_force(rules)
    if in_force is None and old is not None:
        report.skip("old_value", f"{value.subject}: the loaded rules hold no such value to compare the old one with.")
    elif in_force is not None and old != in_force:
        given = "no old value" if old is None else f"{show_duration(old)} as the old value"
        message = f"The proposal gives {given}, but the loaded rules have {show_duration(in_force)}."
        yield value.finding(
            rule="old_value",
            severity="warning",
            message=message,
            clause="National 1.3.2",
            required=in_force,
        )


def _generous(value: _Value) -> Iterator[Finding]:
    least = round_up(value.technical)
    kind = value.change.kind
    if kind in _ROUNDED_UP and value.new > least + HALF_MINUTE and not value.change.override_reason:
        message = (
            f"A technical value of {value.technical} s rounds up to {show_duration(least)}. "
            f"{show_duration(value.new)} adds more than a further half minute, and no reason is given."
        )
        rule = "headway_uplift" if kind == "headway" else "margin_uplift"
        yield value.finding(
            rule=rule,
            severity="warning",
            message=message,
            clause=f"National {_ROUNDED_UP[kind]}",
            required=least,
        )


def _over_headway(value: _Value, rules: Rules) -> Iterator[Finding]:
    """A reoccupation time should not be over the headway.

    The proposal does not say which line and train it is for, so the longest ordinary headway there is taken.
    """
    if value.change.kind != "reoccupation":
        return
    headways = [
        rule.value or 0
        for rule in rules.of_kind("headway")
        if not rule["block"]
        and "OTM" not in rule["following"]
        and value.change.origin in rules.geography.between(rule.route, rule.at, rule.to)
    ]
    if headways and value.new > max(headways):
        message = f"{show_duration(value.new)} is over the headway there, which is {show_duration(max(headways))}."
        yield value.finding(
            rule="over_headway",
            severity="warning",
            message=message,
            clause="National Appendix H",
            required=max(headways),
        )


def _unlike_working(value: _Value, workings: Sequence[Working]) -> Iterator[Finding]:
    worked = [seconds for working in workings if working.kind == value.change.kind for seconds in working.technical]
    if worked and value.technical not in worked:
        message = f"None of the proposal's calculations gives its technical value of {value.technical} s."
        yield value.finding(
            rule="unlike_working",
            severity="warning",
            message=message,
            clause="National 1.2.7",
        )


def _dwells(run: list[_Value], workings: Sequence[Working]) -> Iterator[Finding]:
    """The dwells are rounded as one section of line, in the order given.

    A dwell that comes from one of the proposal's calculations is left out, as that may have covered a longer section.
    """
    # For each measured and planned dwell of the calculations, whether spare time in the SRTs was accepted for it.
    calculated = {
        (measured, planned): bool(working.figures.get("offset_accepted"))
        for working in workings
        if working.kind == "dwell"
        for measured, planned in zip(working.technical, working.planning, strict=True)
    }
    for value in run:
        if calculated.get((value.technical, value.new)) and value.new < value.technical:
            message = "Spare time in the SRTs offsets this dwell. The route's rules must record that."
            yield value.finding(
                rule="dwell_offset",
                severity="warning",
                message=message,
                clause="National 1.9.11 to 1.9.13",
            )
    run = [value for value in run if (value.technical, value.new) not in calculated]
    dwells, shortfalls = round_dwells(
        measured=[value.technical for value in run],
        planned=[value.new for value in run],
        raised=[_is_rounded_up(value) for value in run],
    )
    for value, dwell, shortfall in zip(run, dwells, shortfalls, strict=True):
        if dwell != value.new:
            alone = value.technical - value.new
            short = f"It is {alone} s" if alone >= DWELL_TOLERANCE else f"By this station the dwells are {shortfall} s"
            message = f"{short} short of the measured time, so this one rounds up to {show_duration(dwell)}."
            if reason := value.change.override_reason:
                message += f" The proposer overrides this: {reason}"
            clause = "National 1.9.9" if shortfall < DWELL_TOLERANCE else "National 1.9.8"
            yield value.finding(
                rule="dwell_rounding",
                severity="warning" if reason else "error",
                message=message,
                clause=clause,
                required=dwell,
            )


def _is_rounded_up(dwell: _Value) -> bool:
    return dwell.new >= dwell.technical and dwell.new > (dwell.change.old_seconds or STANDARD_DWELL)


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
    drift = 0
    faulted = False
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
            yield value.finding(
                rule="srt_drift",
                severity="warning",
                message=message,
                clause="National Appendix H",
            )


def _with_uplift(run: list[_Value], uplift: Uplift) -> Iterator[Finding]:
    """A proposal does not say where trains end their journeys, so rounding down and up are both accepted."""
    fits_national = not any(finding.rule == "srt_rounding" for finding in _national_rounding(run))
    technical = 0
    planned = 0
    for value in run:
        technical += value.technical
        planned += value.new
        # In hundredths of a second, so that the percentages stay exact.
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
