"""Assessments as leased rows: queued in the case's transaction, and finished by the validation worker."""

import logging

from django.db.models import QuerySet

from consultations import engine, jobs
from consultations.actions import notifying, responding
from consultations.actions.stages import WITHDRAWN
from consultations.models import Audience, Case, Position
from consultations.record.step import Step
from foundation import current_time
from planning.phrases import counted
from proposals.impact import assessing
from proposals.models import Assessment
from proposals.validation.runs import MAX_ATTEMPTS, TIME_LIMIT, VALIDATE
from rulebook import timetables
from rulebook.rules import rules_in_force, version_of

IN_A_NOTICE = 15

log = logging.getLogger(__name__)


def queue(step: Step) -> None:
    """For a draft or a new version, which also sets every counter-proposal aside."""
    case = step.case
    case.assessments.all().delete()
    if assessing.has_something_to_assess(case):
        audience = Audience.EVERYONE if case.submitted_at else Audience.OWN
        case.assessments.create(due_at=step.now, audience=audience, about=case.proposer)
        jobs.wake(VALIDATE)


def respond_and_assess(step: Step) -> None:
    """Only the response that counts is assessed, and only those who may see it see the result."""
    responding.respond(step)
    case, consultee = step.case, step.case.consultees.get(organisation=step.party)
    counters = consultee.response and consultee.position == Position.COUNTER_PROPOSAL
    values = consultee.response.data["values"] if consultee.response and counters else None
    case.assessments.filter(about=step.party, counter__isnull=False).delete()
    if values:
        case.assessments.create(counter=values, due_at=step.now, audience=Audience.RESPONSE, about=step.party)
        jobs.wake(VALIDATE)


def affected(case: Case) -> dict[str, list[str]] | None:
    """For `Procedure.affects`."""
    assessment = case.assessments.filter(counter__isnull=True).first()
    if assessment is None or assessment.impact is None:
        return None if assessment else {}
    impact, found = assessment.impact, {}
    for operator in impact.operators:
        own = impact.of(operator)
        more = [f"And {counted(len(own) - IN_A_NOTICE, 'more train')}, on the case page."] * (len(own) > IN_A_NOTICE)
        found[operator] = [impact.totals(operator), *map(str, own[:IN_A_NOTICE]), *more]
    return found


def is_stale(assessment: Assessment) -> bool:
    return (assessment.rules_version, assessment.timetable_version) != _versions()


def queue_stale() -> bool:
    rules, timetable = _versions()
    undecided = Assessment.objects.filter(due_at=None, case__decided_at=None).exclude(case__stage=WITHDRAWN)
    stale = undecided.exclude(rules_version=rules, timetable_version=timetable).order_by("timetable_version", "pk")
    return bool(
        undecided.filter(pk__in=list(stale.values_list("pk", flat=True)[:1])).update(
            due_at=current_time.now(), attempts=0
        )
    )


def waiting() -> QuerySet[Assessment]:
    return Assessment.objects.filter(due_at__lte=current_time.now())


def run_next() -> bool:
    for row in waiting().select_related("case")[:10]:
        if waiting().filter(pk=row.pk).update(attempts=row.attempts + 1, due_at=current_time.now() + TIME_LIMIT):
            _run(row)
            return True
    return False


def _run(row: Assessment) -> None:
    (rules, timetable), result = _versions(), None
    try:
        if row.attempts >= MAX_ATTEMPTS:
            raise RuntimeError(f"Its worker stopped {MAX_ATTEMPTS} times.")
        result = assessing.assess(row.case, rules_in_force(), row.counter).pack()
    except Exception:  # a crash is "could not assess", never "no train is affected"
        log.exception("Could not assess %s", row.case)

    def finish(step: Step) -> None:
        versions = {"rules_version": rules, "timetable_version": timetable}
        kept = Assessment.objects.filter(pk=row.pk).update(due_at=None, failed=not result, result=result, **versions)
        if kept and not row.counter:
            notifying.catch_up_with_assessment(step)

    engine.note(row.case, finish)


def _versions() -> tuple[str, int]:
    return version_of(rules_in_force()), timetables.version()
