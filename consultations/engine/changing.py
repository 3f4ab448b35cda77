"""Opens a case, takes an action on it, and settles its clocks, each in one transaction with the case locked."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from django.db import transaction

from consultations import rows
from consultations.clocks import deadlines
from consultations.clocks.reminders import send_reminders
from consultations.engine import permissions
from consultations.forms.base import ActionForm
from consultations.forms.receipt import Receipt
from consultations.mail import notices
from consultations.models import Case, Deadline, ReferenceCounter
from consultations.procedure import DRAFT, Action, Branch, Party, Procedure
from consultations.record import attachments, search
from consultations.record.step import Step
from consultations.record.visibility import Access, find_case, parties_to
from consultations.refusals import Invalid, OutOfRole, Refused
from foundation import current_time
from participants.models import Network, Organisation, User
from planning.dates.working_days import YEARS, london_date

Input = Mapping[str, Any]
# Runs first in the transaction of an action, and is undone if the action is refused.
Alongside = Callable[[Case], None]


def open_case(
    procedure: Procedure,
    user: User,
    data: Input,
    files: Input | None = None,
    draft: bool = False,
    receipt: Receipt | None = None,
    alongside: Alongside = lambda case: None,
) -> Case:
    """Makes a case, and saves it as a draft or submits it."""
    at, proposer = (receipt.at, receipt.organisation) if receipt else (current_time.now(), user.organisation)
    if not procedure.started_by:
        raise OutOfRole(f"A case of the kind “{procedure.label}” is started from another case.")
    action = procedure.action("edit" if draft and not receipt else "submit")
    permissions.check_role(user, action)
    cleaned = _valid(build_form(action, None, proposer, data, files, at))
    network = Network.objects.get(pk=cleaned["network"])
    if receipt:
        _check_recording(network, user, receipt)
    if not procedure.started_by & (Party.MANAGER if proposer in network.managers else Party.PROPOSER):
        who = "its manager" if procedure.started_by == Party.MANAGER else "an operator"
        raise OutOfRole(f"On the {network} network, only {who} can start this.", action.clause)
    with attachments.removed_on_failure(), transaction.atomic():
        case = new_case(procedure, network, proposer, at)
        alongside(case)
        apply(action, Step(case, at, user, proposer, cleaned, receipt.by if receipt else ""))
        settle_locked(case, current_time.now())
    return case


def perform(
    case: Case,
    name: str,
    user: User,
    data: Input,
    files: Input | None = None,
    receipt: Receipt | None = None,
    alongside: Alongside = lambda case: None,
) -> Case:
    """Takes an action and returns the changed case, or raises a refusal."""
    # The time of receipt is fixed before any wait for the lock.
    at, party = (receipt.at, receipt.organisation) if receipt else (current_time.now(), user.organisation)
    find_case(user.organisation, case.reference)
    action = case.procedure.action(name)
    if receipt:
        _check_recording(case.network, user, receipt)
        if not action.recordable or party not in parties_to(case):
            raise OutOfRole(f"“{action.label}” cannot be recorded for {party} on this case.", action.clause)
    if files:
        build_form(action, case, party, data, files, at).read_files()  # slow, so not under the lock
    refusal = None
    with locked(case, settled_to=at) as case:
        try:
            with attachments.removed_on_failure(), transaction.atomic():
                alongside(case)
                permissions.check(Access(case, party), user, action, at)
                cleaned = _valid(build_form(action, case, party, data, files, at))
                apply(action, Step(case, at, user, party, cleaned, receipt.by if receipt else ""))
        except Refused as error:
            error.clause = error.clause or case.procedure.clause_of(action)
            refusal = error  # raised after the commit, so that the clocks that were settled stay settled
            case.refresh_from_db()
        settle_locked(case, current_time.now())
    if refusal:
        raise refusal
    return case


def build_form(
    action: Action, case: Case | None, party: Organisation, data: Input | None, files: Input | None, at: datetime
) -> ActionForm:
    return (action.form or ActionForm)(data, files, case=case, organisation=party, at=at)


def settle(case: Case) -> Case:
    """Settles whatever has fallen due, and sends any reminders."""
    with locked(case) as case:
        settle_and_remind(case)
    return case


def settle_and_remind(case: Case) -> None:
    """For a case that is locked."""
    step = Step(case, current_time.now())
    send_reminders(step, settle_locked(case, step.at))
    if step.announcements:
        finish(step)


def set_off(case: Case, name: str, data: dict[str, Any] | None = None) -> Case:
    """The service takes an action of its own, as when one case moves a related one. Out of turn, it does nothing."""
    with locked(case) as case:
        action = case.procedure.action(name)
        if case.stage in action.stages:
            apply(action, Step(case, current_time.now(), data=data or {}))
            settle_locked(case, current_time.now())
    return case


def note(case: Case, effect: Callable[[Step], None], user: User | None = None) -> Case:
    """Records something that happened around a case, such as the end of a validation run."""
    with locked(case) as case:
        step = Step(case, current_time.now(), user, user.organisation if user else None)
        effect(step)
        finish(step)
        settle_locked(case, current_time.now())
    return case


@contextmanager
def locked(case: Case, settled_to: datetime | None = None) -> Iterator[Case]:
    """A fresh, settled copy of the case that nothing else can change until the block ends."""
    with transaction.atomic():
        if case.parent_id:  # related cases change each other, so they share a first lock
            list(Case.objects.select_for_update().filter(pk=case.parent_id).values_list("pk"))
        case = (
            Case.objects.select_for_update(of=("self",)).select_related("network__manager", "proposer").get(pk=case.pk)
        )
        settle_locked(case, settled_to or current_time.now())
        yield case


def settle_locked(case: Case, until: datetime) -> list[Deadline]:
    """Settles, in order, each clock that ran out by `until`. An outcome is dated when it fell due.

    Gives those that are still open.
    """
    while True:
        running = case.current_deadlines(state=Deadline.State.OPEN)
        due = [row for row in running if row.due_at <= until]
        changed_at = case.network.calendar_changed_at
        if changed_at and changed_at > case.reckoned_at and not (due and due[0].due_at <= changed_at):
            step = Step(case, changed_at)
            case.reckoned_at = changed_at
            deadlines.recount(step)
            finish(step)
        elif due:
            _expire(Step(case, due[0].due_at), [row for row in due if row.due_at == due[0].due_at])
        else:
            return running


def apply(action: Action, step: Step) -> None:
    """Carries out an action that has been checked, on a case that is locked."""
    action.effect(step)
    for name in action.meets:
        deadlines.meet(step, name)
    _move_on(step, action.leads)
    finish(step)


def finish(step: Step) -> None:
    deadlines.align(step)
    rows.update(step.case)
    if any(event.code in search.REWORDING for event, _ in step.announcements):
        search.index(step.case)
    notices.post(step)
    step.announcements, step.started = [], []


def new_case(
    procedure: Procedure, network: Network, proposer: Organisation, at: datetime, parent: Case | None = None
) -> Case:
    series = f"{procedure.prefix}-{london_date(current_time.now()).year}"
    return Case.objects.create(
        reference=f"{series}-{ReferenceCounter.take(series)[0]:04}",
        kind=procedure.kind,
        network=network,
        proposer=proposer,
        parent=parent,
        stage=DRAFT,
        stage_since=at,
        created_at=current_time.now(),
        # The change that this transaction can see, so that one still being committed is picked up later.
        reckoned_at=network.calendar_changed_at or datetime(YEARS[0], 1, 1, tzinfo=UTC),
    )


def _expire(step: Step, due: list[Deadline]) -> None:
    clocks = step.case.procedure.clocks
    holders = {k.pk: k for k in rows.fetch(Organisation, code=[row.about_id for row in due if row.about_id])}
    for row in sorted(due, key=lambda row: clocks.index(row.clock)):
        row.about = holders.get(row.about_id or "")
        if step.case.stage in row.clock.runs_in + row.clock.paused_in:
            deadlines.settle(row, row.clock.on_expiry(step, row), row.due_at)
            _move_on(step, row.clock.leads)
    finish(step)


def _move_on(step: Step, branches: tuple[Branch, ...]) -> None:
    stage = next((branch.to for branch in branches if branch.test(step)), step.case.stage)
    if stage != step.case.stage:
        step.case.stage, step.case.stage_since = stage, step.at


def _valid(form: ActionForm) -> dict[str, Any]:
    if not form.is_valid():
        raise Invalid(form)
    return form.cleaned_data


def _check_recording(network: Network, user: User, receipt: Receipt) -> None:
    if user.organisation not in network.managers or receipt.organisation in network.managers:
        raise OutOfRole(f"Only the manager of the {network} network can record what another party sent to it.")
