"""Assessments as jobs: queued in the case's transaction, and finished by the validation worker."""

from typing import Any, NamedTuple

from django.db.models import QuerySet

from consultations import engine
from consultations.actions import notifying, responding
from consultations.actions.stages import WITHDRAWN
from consultations.models import Audience, Case, Position
from consultations.record.step import Step
from foundation import jobs
from foundation.waking import wake
from planning.phrases import counted
from proposals.impact import assessing
from proposals.models import Assessment
from proposals.validation.runs import VALIDATE
from rulebook import timetables
from rulebook.rules import rules_in_force, version_of

IN_A_NOTICE = 15


class _Versions(NamedTuple):
    rules: str
    timetable: int


class _Outcome(NamedTuple):
    # None if it could not be assessed.
    packed_impact: dict[str, Any] | None
    versions: _Versions


def queue(step: Step) -> None:
    """For a draft or a new version, which also sets every counter-proposal aside."""
    case = step.case
    case.assessments.all().delete()
    if assessing.has_something_to_assess(case):
        audience = Audience.EVERYONE if case.submitted_at else Audience.OWN
        case.assessments.create(due_at=step.now, audience=audience, about=case.proposer)
        wake(VALIDATE)


def respond_and_assess(step: Step) -> None:
    """Only the response that counts is assessed, and only those who may see it see the result."""
    responding.respond(step)
    case = step.case
    consultee = case.consultees.get(organisation=step.party)
    values = None
    if consultee.response and consultee.position == Position.COUNTER_PROPOSAL:
        values = consultee.response.data["values"]
    case.assessments.filter(about=step.party, counter__isnull=False).delete()
    if values:
        case.assessments.create(counter=values, due_at=step.now, audience=Audience.RESPONSE, about=step.party)
        wake(VALIDATE)


def affected(case: Case) -> dict[str, list[str]] | None:
    """For `Procedure.affects`: the lines of each operator's notice. None while the impact is not known."""
    assessment = case.assessments.filter(counter__isnull=True).first()
    if assessment is None:
        return {}
    impact = assessment.impact
    if impact is None:
        return None
    lines_by_operator = {}
    for operator in impact.operators:
        trains = impact.of(operator)
        lines = [impact.totals(operator), *map(str, trains[:IN_A_NOTICE])]
        if len(trains) > IN_A_NOTICE:
            lines.append(f"And {counted(len(trains) - IN_A_NOTICE, 'more train')}, on the case page.")
        lines_by_operator[operator] = lines
    return lines_by_operator


def is_stale(assessment: Assessment) -> bool:
    return (assessment.rules_version, assessment.timetable_version) != _versions()


def queue_stale() -> bool:
    """The one that was made with the oldest timetable."""
    versions = _versions()
    finished = Assessment.objects.filter(due_at=None)
    undecided = finished.filter(case__decided_at=None).exclude(case__stage=WITHDRAWN)
    stale = undecided.exclude(rules_version=versions.rules, timetable_version=versions.timetable)
    oldest = stale.order_by("timetable_version", "pk").values_list("pk", flat=True).first()
    return oldest is not None and bool(jobs.queue_again(finished.filter(pk=oldest)))


def waiting() -> QuerySet[Assessment]:
    return Assessment.waiting()


def run_next() -> bool:
    return jobs.run_next(waiting().select_related("case"), work=_assess, finish=_finish, give_up=_give_up)


def _assess(assessment: Assessment) -> _Outcome:
    versions = _versions()  # read first, so that a change in the meantime outdates the result
    with assessment.renewing():
        impact = assessing.assess(assessment.case, rules_in_force(), assessment.counter)
    return _Outcome(packed_impact=impact.pack(), versions=versions)


def _finish(assessment: Assessment, outcome: _Outcome) -> None:
    def store(step: Step) -> None:
        assessment.write(
            due_at=None,
            failed=outcome.packed_impact is None,
            result=outcome.packed_impact,
            rules_version=outcome.versions.rules,
            timetable_version=outcome.versions.timetable,
        )
        if not assessment.counter:
            notifying.catch_up_with_assessment(step)

    engine.note(assessment.case, store)


def _give_up(assessment: Assessment, error: Exception) -> None:
    """It reads "could not assess", and never "no train is affected"."""
    _finish(assessment, _Outcome(packed_impact=None, versions=_versions()))


def _versions() -> _Versions:
    return _Versions(rules=version_of(rules_in_force()), timetable=timetables.version())
