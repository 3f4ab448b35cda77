"""What an organisation must do, and by when."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from django.db.models import F, Q

from consultations import permissions, present
from consultations.models import Case, Deadline
from consultations.procedure import PROCEDURES, Party
from consultations.refusals import Refused
from consultations.visibility import Access, networks_run_by, visible_cases
from participants.models import Organisation


@dataclass(frozen=True)
class Task:
    case: Case
    what: str
    deadline: Deadline | None = None
    # The manager's clock is running, but it is not yet the manager's turn.
    waiting: bool = False


def tasks_of(organisation: Organisation) -> list[Task]:
    """Soonest first, then those with no deadline."""
    networks = networks_run_by(organisation)
    own = Q(about=organisation) | Q(about=F("case__network__manager"), case__network__in=networks)
    rows = Deadline.objects.filter(own, state__in=(Deadline.State.OPEN, Deadline.State.OVERDUE))
    rows = rows.select_related("case__proposer").prefetch_related("case__network").defer("case__content")
    tasks = [Task(row.case, row.clock.label, row, _is_waiting(row)) for row in rows]

    turn = Q(pk__in=[])
    for procedure in PROCEDURES.values():
        for stage in procedure.stages:
            if Party.PROPOSER in stage.awaits:
                turn |= Q(kind=procedure.kind, stage=stage.name, proposer=organisation)
            if Party.MANAGER in stage.awaits:
                turn |= Q(kind=procedure.kind, stage=stage.name, network__in=networks)
    timed = {task.case.pk for task in tasks}
    cases = visible_cases(organisation).filter(turn).select_related("proposer").defer("content")
    turns = [Task(case, case.procedure.stage(case.stage).task) for case in cases if case.pk not in timed]
    return [*tasks, *_requests_to_answer(organisation), *turns]


def _requests_to_answer(organisation: Organisation) -> Iterator[Task]:
    for procedure in PROCEDURES.values():
        for action in (action for action in procedure.actions if action.prompted_by):
            cases = visible_cases(organisation).filter(action.prompted_by, kind=procedure.kind, stage__in=action.stages)
            for case in cases.distinct():
                with suppress(Refused):
                    permissions.check(Access(case, organisation), None, action, present.now())
                    yield Task(case, action.label)


def _is_waiting(row: Deadline) -> bool:
    case = row.case
    if row.about_id != case.network.manager_id or case.procedure.stage(case.stage).awaits != Party.CONSULTEE:
        return False
    return case.deadlines.filter(name="respond", state=Deadline.State.OPEN).exists()
