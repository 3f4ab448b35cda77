"""Validation runs as leased rows: queued in the case's transaction, then claimed and finished by a worker."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Q, QuerySet

from consultations import engine, jobs
from consultations.models import Audience, Case, Event
from consultations.procedure import Action, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, words_for
from foundation import current_time
from participants.models import Network
from planning.checks.findings import Report
from planning.checks.summary import summarise
from planning.rules import Rules
from proposals.models import ValidationRun
from proposals.validation import deeming
from proposals.validation.schedules import Progress
from proposals.validation.waived import with_waivers
from rulebook import timetables
from rulebook.rules import rules_in_force, version_of

VALIDATE = "proposals.validate"
TIME_LIMIT = timedelta(minutes=10)
# Renewed as a run makes progress.
LEASE = timedelta(minutes=2)
MAX_ATTEMPTS = 3
EXAMPLES = 10

State = ValidationRun.State

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Validator:
    """`check` yields a titled report for each thing that it checks. `then` acts on a finished run, under the lock."""

    check: Callable[[Case, Rules, Progress], Iterator[tuple[str, Report]]]
    then: Callable[[Step, ValidationRun], None] = lambda step, run: None
    # Stages in which a run that the rules or the timetable have outdated is repeated without anyone asking.
    kept_current_in: tuple[str, ...] = ()


VALIDATORS: dict[str, Validator] = {}


def queue(step: Step) -> None:
    case = step.case
    case.validation_runs.filter(state__in=ValidationRun.UNFINISHED).update(state=State.REPLACED)
    case.validation_runs.filter(is_latest=True).update(is_latest=False)
    audience = Audience.EVERYONE if case.submitted_at else Audience.OWN
    case.validation_runs.create(version=case.version, leased_until=step.now, audience=audience, about=case.proposer)
    jobs.wake(VALIDATE)


def queue_stale() -> bool:
    """The one that was checked longest ago. A run that had nothing to check cannot be outdated."""
    undecided = Q(pk__in=[])
    for kind, validator in VALIDATORS.items():
        undecided |= Q(case__kind=kind, case__stage__in=validator.kept_current_in)
    done = ValidationRun.objects.filter(undecided, is_latest=True, state=State.DONE)
    outdated = ~Q(rules_version=version_of(rules_in_force()), timetable_version=timetables.version())
    for network in Network.objects.all():
        unsettled = Q(parts__0__deeming__isnull=True) | ~Q(parts__0__deeming__settings=deeming.settings_of(network))
        outdated |= Q(unsettled, case__kind=deeming.KIND, case__network=network)
    stale = done.filter(outdated)
    if run := stale.exclude(parts=[]).only("case").order_by("finished_at", "pk").first():
        engine.note(run.case, queue)
    return run is not None


def latest(case: Case) -> ValidationRun | None:
    return case.validation_runs.defer("findings").last()


def latest_for(access: Access) -> ValidationRun | None:
    run = latest(access.case)
    return run if run and access.sees(run) else None


def is_stale(run: ValidationRun) -> bool:
    now = version_of(rules_in_force()), timetables.version()
    if run.state != State.DONE or not run.parts:
        return False
    return (run.rules_version, run.timetable_version) != now or _has_other_settings(run)


def _has_other_settings(run: ValidationRun) -> bool:
    """An earlier version kept none, and nothing of whether silence would accept the request."""
    if run.case.kind != deeming.KIND or run.case.decided_at:
        return False
    return bool(run.parts[0].get("deeming", {}).get("settings") != deeming.settings_of(run.case.network))


def waiting() -> QuerySet[ValidationRun]:
    """Those not started, and those whose worker has stopped renewing its lease."""
    return ValidationRun.objects.filter(state__in=ValidationRun.UNFINISHED, leased_until__lte=current_time.now())


def run_next() -> bool:
    """Runs one, if any is waiting."""
    for run in waiting().defer("findings")[:10]:
        claim = {"state": State.RUNNING, "attempts": run.attempts + 1, "leased_until": current_time.now() + LEASE}
        if waiting().filter(pk=run.pk, attempts=run.attempts).update(**claim):
            run.refresh_from_db()
            _run(run)
            return True
    return False


def _run(run: ValidationRun) -> None:
    mine = ValidationRun.objects.filter(pk=run.pk, state=State.RUNNING, attempts=run.attempts)

    def progress(activity: str, fraction: float) -> None:
        mine.update(activity=activity[:400], percent=int(fraction * 100), leased_until=current_time.now() + LEASE)

    def finish(step: Step) -> None:
        if mine.exists():  # not replaced, or taken over, in the meantime
            run.finished_at, run.activity, run.percent = step.at, "", 100
            run.save()
            _announce(step, run)
            VALIDATORS[run.case.kind].then(step, run)

    try:
        if run.attempts > MAX_ATTEMPTS:
            raise RuntimeError(f"Its worker stopped {MAX_ATTEMPTS} times.")
        _check(run, progress)
        run.state = State.DONE
    except Exception:  # a crash is "could not check", never a pass
        log.exception("Could not check %s", run.case)
        run.state, run.parts, run.findings = State.FAILED, [], []
    engine.note(run.case, finish)


def _check(run: ValidationRun, progress: Progress) -> None:
    rules = rules_in_force()
    run.rules_version, run.timetable_version = version_of(rules), timetables.version()
    run.parts, run.findings = [], []
    # As they were when it began, so that a change in the meantime outdates it.
    settings = deeming.settings_of(run.case.network)
    for title, report in VALIDATORS[run.case.kind].check(run.case, rules, progress):
        report = with_waivers(run.case, report)
        part = {"title": title, **summarise(report, EXAMPLES)}
        if run.case.kind == deeming.KIND:
            part["deeming"] = deeming.pack(report, run.case.network) | {"settings": settings}
        run.parts.append(part)
        run.findings += [{"part": title, "finding": finding.pack()} for finding in report.findings]


def _announce(step: Step, run: ValidationRun) -> None:
    case, failed = step.case, run.state == State.FAILED
    if run.parts or failed:
        data = {
            "failed": failed,
            "verdicts": [[part["title"], part["verdict"]] for part in run.parts],
            "rules": run.rules_version,
            "timetable": run.timetable_version,
        }
        before = case.events.filter(
            code__in=("validated", "drafted", "submitted", "revised", "recheck_requested")
        ).last()
        # A run that was repeated unasked, and found the same, is not worth an entry.
        if before is None or before.data.get("verdicts") != data["verdicts"]:
            told = [case.proposer, *case.network.managers] if case.submitted_at else []
            step.record("validated", data, run.audience, run.about, told)


def recheck(stages: tuple[str, ...]) -> Action:
    def effect(step: Step) -> None:
        audience = Audience.EVERYONE if step.case.submitted_at else Audience.OWN
        step.record("recheck_requested", audience=audience, about=step.case.proposer, tell=())
        queue(step)

    return Action("recheck", "Run the checks again", Party.PROPOSER | Party.MANAGER, stages, effect)


@words_for("validated", is_routine=True)
def _validated(event: Event) -> Entry:
    if event.data["failed"]:
        advice = "Nothing has been found compliant. Run the checks again from the case page."
        return Entry("The validators could not check this", [Row("What next", advice)], "Could not check")
    return Entry("The validators finished", [Row(*verdict) for verdict in event.data["verdicts"]], "Checks finished")


@words_for("recheck_requested")
def _requested(event: Event) -> Entry:
    return Entry("The checks were started again", minor=True)
