"""Validation runs as jobs. One is queued in its case's transaction, and a worker gives it to the kind's validator."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from consultations import engine
from consultations.models import Audience, Case, Event
from consultations.procedure import PROCEDURES, Action, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, words_for
from foundation import jobs
from foundation.waking import wake
from participants.models import Network
from planning.checks.findings import Report
from planning.checks.summary import summarise
from planning.rules import Rules
from proposals.kind import Kind, Progress, Validator, kind_of
from proposals.models import ValidationRun
from proposals.validation import deeming
from proposals.validation.waived import with_waivers
from rulebook import timetables
from rulebook.rules import rules_in_force, version_of

VALIDATE = "proposals.validate"
TIME_LIMIT = timedelta(minutes=10)
# How many findings of each problem a run's summary keeps.
EXAMPLES = 10

State = ValidationRun.State


# By kind, the validators of plain procedures that a program has registered. A `Kind` declares its own.
ADDED_VALIDATORS: dict[str, Validator] = {}


class _Outcome(NamedTuple):
    state: ValidationRun.State
    parts: list[dict[str, Any]]
    findings: list[dict[str, Any]]


def validator_of(case: Case) -> Validator:
    validator = ADDED_VALIDATORS.get(case.kind) or kind_of(case).validator
    if validator is None:
        raise LookupError(f"The kind {case.kind} has no validator.")
    return validator


def validators_by_kind() -> dict[str, Validator]:
    declared = {name: kind.validator for name, kind in PROCEDURES.items() if isinstance(kind, Kind) and kind.validator}
    return declared | ADDED_VALIDATORS


def queue(step: Step) -> None:
    case = step.case
    case.validation_runs.filter(state__in=ValidationRun.UNFINISHED).update(state=State.REPLACED)
    case.validation_runs.filter(is_latest=True).update(is_latest=False)
    audience = Audience.EVERYONE if case.submitted_at else Audience.OWN
    case.validation_runs.create(version=case.version, due_at=step.now, audience=audience, about=case.proposer)
    wake(VALIDATE)


def queue_stale() -> bool:
    """The one that was checked longest ago. A run that had nothing to check cannot be outdated."""
    kept_current = Q(pk__in=[])
    for kind, validator in validators_by_kind().items():
        kept_current |= Q(case__kind=kind, case__stage__in=validator.kept_current_in)
    done = ValidationRun.objects.filter(kept_current, is_latest=True, state=State.DONE).exclude(parts=[])
    run = done.filter(_outdated()).only("case").order_by("finished_at", "pk").first()
    if run is None:
        return False
    engine.settle_in_order()  # which may answer the case, so that it needs no run
    if done.filter(pk=run.pk).exists():
        engine.note(run.case, queue)
    return True


def _outdated() -> Q:
    """`is_stale`, as a query."""
    outdated = ~Q(rules_version=version_of(rules_in_force()), timetable_version=timetables.version())
    deemable = [name for name, kind in PROCEDURES.items() if isinstance(kind, Kind) and kind.can_be_deemed]
    for network in Network.objects.all():
        has_no_settings = Q(parts__0__deeming__isnull=True)
        has_other_settings = ~Q(parts__0__deeming__settings=deeming.settings_of(network))
        outdated |= Q(has_no_settings | has_other_settings, case__kind__in=deemable, case__network=network)
    return outdated


def latest(case: Case) -> ValidationRun | None:
    return case.validation_runs.defer("findings").last()


def latest_for(access: Access) -> ValidationRun | None:
    run = latest(access.case)
    return run if run and access.sees(run) else None


def is_stale(run: ValidationRun) -> bool:
    if run.state != State.DONE or not run.parts:
        return False
    if run.rules_version != version_of(rules_in_force()) or run.timetable_version != timetables.version():
        return True
    return _has_other_settings(run)


def _has_other_settings(run: ValidationRun) -> bool:
    """Of the network, for deemed acceptance. A run that the first release stored has none."""
    case = run.case
    if not kind_of(case).can_be_deemed or case.decided_at:
        return False
    judged_with: str | None = run.parts[0].get("deeming", {}).get("settings")
    return judged_with != deeming.settings_of(case.network)


def waiting() -> QuerySet[ValidationRun]:
    return ValidationRun.waiting()


def run_next() -> bool:
    """Runs one, if any is waiting."""
    return jobs.run_next(waiting(), work=_check, finish=_finish, give_up=_give_up)


def reports_on(case: Case, rules: Rules, progress: Progress = lambda *_: None) -> Iterator[tuple[str, Report]]:
    """What the kind's validator finds now, with the case's waivers applied."""
    for title, unwaived in validator_of(case).check(case, rules, progress):
        yield title, with_waivers(case, unwaived)


def _check(run: ValidationRun) -> _Outcome:
    def progress(activity: str, fraction: float) -> None:
        run.renew(activity=activity[:400], percent=int(fraction * 100))

    case = run.case
    # What it is checked against is noted first, so that a change in the meantime outdates it.
    rules = rules_in_force()
    run.rules_version = version_of(rules)
    run.timetable_version = timetables.version()
    settings = deeming.settings_of(case.network)
    parts = []
    findings = []
    for title, report in reports_on(case, rules, progress):
        part = {"title": title, **summarise(report, EXAMPLES)}
        if kind_of(case).can_be_deemed:
            part["deeming"] = deeming.pack(report, case.network) | {"settings": settings}
        parts.append(part)
        findings += [{"part": title, "finding": finding.pack()} for finding in report.findings]
    return _Outcome(state=State.DONE, parts=parts, findings=findings)


def _finish(run: ValidationRun, outcome: _Outcome) -> None:
    def store(step: Step) -> None:
        run.write(
            state=outcome.state,
            parts=outcome.parts,
            findings=outcome.findings,
            rules_version=run.rules_version,
            timetable_version=run.timetable_version,
            finished_at=step.at,
            activity="",
            percent=100,
        )
        _announce(step, run)
        validator_of(run.case).then(step, run)

    # A run that ends after a deadline must not change what happened at it.
    with run.renewing():
        engine.settle_in_order()
    engine.note(run.case, store)


def _give_up(run: ValidationRun, error: Exception) -> None:
    """It reads "could not check", and never as a pass."""
    _finish(run, _Outcome(state=State.FAILED, parts=[], findings=[]))


def _announce(step: Step, run: ValidationRun) -> None:
    case = step.case
    has_failed = run.state == State.FAILED
    if not (run.parts or has_failed):
        return
    verdicts = [[part["title"], part["verdict"]] for part in run.parts]
    previous = case.events.filter(code__in=("validated", "drafted", "submitted", "revised", "recheck_requested")).last()
    if previous and previous.data.get("verdicts") == verdicts:
        return  # a run that was repeated unasked, and found the same, is not worth an entry
    step.record(
        "validated",
        {"failed": has_failed, "verdicts": verdicts, "rules": run.rules_version, "timetable": run.timetable_version},
        audience=run.audience,
        about=run.about,
        tell=[case.proposer, *case.managers] if case.submitted_at else [],
    )


def recheck(stages: tuple[str, ...]) -> Action:
    def effect(step: Step) -> None:
        audience = Audience.EVERYONE if step.case.submitted_at else Audience.OWN
        step.record("recheck_requested", audience=audience, about=step.case.proposer, tell=())
        queue(step)

    return Action(
        name="recheck",
        label="Run the checks again",
        by=Party.PROPOSER | Party.MANAGER,
        stages=stages,
        effect=effect,
    )


@words_for("validated", is_routine=True)
def _validated(event: Event) -> Entry:
    if event.data["failed"]:
        advice = "Nothing has been found compliant. Run the checks again from the case page."
        return Entry("The validators could not check this", [Row("What next", advice)], "Could not check")
    return Entry("The validators finished", [Row(*verdict) for verdict in event.data["verdicts"]], "Checks finished")


@words_for("recheck_requested")
def _requested(event: Event) -> Entry:
    return Entry("The checks were started again", minor=True)
