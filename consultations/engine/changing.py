"""Opens a case, takes an action on it, and settles its clocks, each in one transaction with the case locked."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import Any

from django.core.files import File
from django.db import transaction

from consultations.clocks import deadlines
from consultations.clocks.reminders import send_reminders
from consultations.engine import order, permissions, set_apart
from consultations.forms.base import ActionForm
from consultations.forms.receipt import Receipt
from consultations.mail import notices
from consultations.models import Case, Deadline, ReferenceCounter
from consultations.procedure import DRAFT, Action, Branch, Party, Procedure
from consultations.record import search, staging
from consultations.record.step import Step
from consultations.record.visibility import Access, find_case, parties_to
from consultations.refusals import Invalid, OutOfRole, Refused
from foundation import barrier, current_time
from participants.models import Network, Organisation, Role, User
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
    sent = _as_received(user, receipt)
    proposer = sent.organisation
    if not procedure.started_by:
        raise OutOfRole(f"A case of the kind “{procedure.label}” is started from another case.")
    action = procedure.action("edit" if draft and not receipt else "submit")
    permissions.check_role(user, action)
    settle_in_order(current_time.now() if receipt else sent.at)
    form = build_form(action, case=None, party=proposer, data=data, files=files, at=sent.at)
    cleaned = _valid(form)
    network = Network.objects.get(pk=cleaned["network"])
    if receipt and receipt.organisation in network.managers:
        raise permissions.not_for_recording(network)
    starts_as = Party.MANAGER if proposer in network.managers else Party.PROPOSER
    if starts_as not in procedure.started_by:
        who = "its manager" if procedure.started_by == Party.MANAGER else "an operator"
        raise OutOfRole(f"On the {network} network, only {who} can start this.", action.clause)

    def make() -> Case:
        with transaction.atomic(), barrier.passed():
            case = new_case(procedure, network, proposer, sent.at)
            alongside(case)
            apply(action, _step_by(user, case, sent, cleaned))
            if receipt:  # only now are its further networks known
                permissions.check_recording(case, user, receipt)
            _try_to_settle(case, current_time.now())
        return case

    return _after_its_turn(staging.with_files(_uploads_in(form), make))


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
    sent = _as_received(user, receipt)  # so that its time is fixed before any wait for the lock
    party = sent.organisation
    find_case(user.organisation, case.reference)  # refuses a user who may not see the case
    action = case.procedure.action(name)
    if receipt:
        permissions.check_recording(case, user, receipt)
        if not action.recordable or party not in parties_to(case):
            raise OutOfRole(f"“{action.label}” cannot be recorded for {party} on this case.", action.clause)
    uploads: list[File] = []
    if files:
        # Reading and storing them is slow, so it is done before the lock is taken. Each file keeps its result.
        form = build_form(action, case=case, party=party, data=data, files=files, at=sent.at)
        form.read_files()
        uploads = _uploads_in(form) if user.role >= action.role else []
    # Recorded post meets the case as a punctual sweep would have left it, and then undoes what it must.
    settled_to = current_time.now() if receipt else sent.at
    if _may_change_the_railway(action) or order.last_due(case, settled_to):
        settle_in_order(settled_to)

    def take(case: Case) -> None:
        alongside(case)
        permissions.check(Access(case, party), user, action, sent.at)
        step = _step_by(user, case, sent, {})
        if action.rewind and case.stage in action.overtaken_in:
            action.rewind(step)
        cleaned = _valid(build_form(action, case=case, party=party, data=data, files=files, at=sent.at))
        apply(action, replace(step, data=cleaned))

    return _after_its_turn(staging.with_files(uploads, partial(_in_its_lock, case, action, take, settled_to)))


def _in_its_lock(case: Case, action: Action, take: Callable[[Case], None], settled_to: datetime) -> Case:
    refusal = None
    with _locked_as_it_stands(case) as case:
        is_settled = _try_to_settle(case, settled_to)
        try:
            set_apart.check_allowed(case, action)
            with transaction.atomic():
                take(case)
        except Refused as error:
            error.clause = error.clause or case.procedure.clause_of(action)
            refusal = error  # raised after the commit, so that the clocks that were settled stay settled
            case.refresh_from_db()
        if is_settled or not refusal:
            _try_to_settle(case, current_time.now())
    if refusal:
        raise refusal
    return case


def build_form(
    action: Action, case: Case | None, party: Organisation, data: Input | None, files: Input | None, at: datetime
) -> ActionForm:
    form_class = action.form or ActionForm
    return form_class(data, files, case=case, organisation=party, at=at)


def blank_form(action: Action, case: Case | None, party: Organisation) -> ActionForm:
    return build_form(action, case=case, party=party, data=None, files=None, at=current_time.now())


def settle(case: Case, may_check: bool = True) -> Case:
    """Settles whatever has fallen due, and sends any reminders. Without `may_check`, slow work is left to the sweep."""
    with _locked_as_it_stands(case) as case:
        if _try_to_settle(case, current_time.now()):
            _try(case, settle_and_remind, is_blocking=False)
    return _after_its_turn(case, may_check)


def settle_and_remind(case: Case) -> None:
    """Does what `settle` does, for a case that the caller has locked, as far as `settle_locked` can."""
    step = Step(case, current_time.now())
    send_reminders(step, [deadline for deadline in settle_locked(case, step.at) if deadline.due_at > step.at])
    if set_apart.of(case) and not set_apart.is_blocked(case):
        set_apart.release(step, [])
    if step.announcements:
        finish(step)


def settle_in_order(until: datetime | None = None, may_check: bool = True) -> None:
    """Settles the deadlines of `in_order` clocks on every case, by default up to now. Call it with no lock held."""
    for _ in turns(until, may_check):
        pass


def turns(until: datetime | None = None, may_check: bool = True) -> Iterator[order.Taken]:
    """Does what `settle_in_order` does, one deadline at a time."""
    return order.take_turns(until, may_check=may_check, locked=locked, expire=_expire_in_turn)


def set_off(case: Case, name: str, data: dict[str, Any] | None = None) -> Case:
    """The service takes an action of its own, as when one case moves a related one. Out of turn, it does nothing."""
    with locked(case) as case:
        action = case.procedure.action(name)
        if case.stage in action.stages:
            apply(action, Step(case, current_time.effective(), data=data or {}))
            settle_locked(case, current_time.effective())
    return case


def note(case: Case, effect: Callable[[Step], None], user: User | None = None) -> Case:
    """Records something that happened around a case. If that can move the case, call `settle_in_order` first."""
    with _locked_as_it_stands(case) as case:
        _try_to_settle(case, current_time.effective())
        step = Step(case, current_time.now(), user=user, organisation=user.organisation if user else None)
        effect(step)
        finish(step)
        _try_to_settle(case, current_time.now())
    return case


@contextmanager
def locked(case: Case, settled_to: datetime | None = None) -> Iterator[Case]:
    """A fresh, settled copy of the case that nothing else can change until the block ends."""
    with _locked_as_it_stands(case) as case:
        settle_locked(case, settled_to or current_time.effective())
        yield case


@contextmanager
def _locked_as_it_stands(case: Case) -> Iterator[Case]:
    with transaction.atomic(), barrier.passed():
        if case.parent_id:  # related cases change each other, so they share a first lock
            list(Case.objects.select_for_update().filter(pk=case.parent_id).values_list("pk"))
        locking = Case.objects.select_for_update(of=("self",))
        yield locking.select_related("network__manager", "proposer").get(pk=case.pk)


def _try_to_settle(case: Case, until: datetime) -> bool:
    return _try(case, partial(settle_locked, until=until), is_blocking=True)


def _try(case: Case, work: Callable[[Case], object], is_blocking: bool) -> bool:
    """If the work fails, it is undone and the locked case is set apart. Gives whether it was done."""
    try:
        with transaction.atomic():
            work(case)
    except Exception as error:
        if set_apart.is_the_databases_fault(error):
            raise
        set_apart.note_failure(case.pk, error, is_blocking)
        case.refresh_from_db()
        return False
    return True


def settle_locked(case: Case, until: datetime) -> list[Deadline]:
    """Settles, in order, each clock that ran out by `until`. An outcome is dated when it fell due.

    It stops at the deadline of an `in_order` clock, which must wait for its turn. Gives those that are still open.
    """
    while True:
        running = case.current_deadlines(state=Deadline.State.OPEN)
        first_due_at = min((deadline.due_at for deadline in running if deadline.due_at <= until), default=None)
        due = [deadline for deadline in running if deadline.due_at == first_due_at]
        changed_at = _calendar_changed_at(case, running)
        # A deadline that ran out before the calendar changed is settled first, so that the change cannot move it.
        if changed_at and changed_at > case.reckoned_at and (first_due_at is None or changed_at < first_due_at):
            _recount(case, changed_at)
        elif set_apart.is_past_the_fault(case, running):
            step = Step(case, current_time.now())
            set_apart.release(step, running)
            finish(step)
        elif due and not any(deadline.clock.in_order for deadline in due):
            _expire(case, due, {})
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
    """Fits the deadlines to the stage, saves the case, and writes the step's mail."""
    deadlines.align(step)
    step.case.save()
    if any(event.code in search.REWORDING for event, _ in step.announcements):
        search.index(step.case)
    notices.post(step)
    step.announcements = []
    step.started = []


def new_case(
    procedure: Procedure, network: Network, proposer: Organisation, at: datetime, parent: Case | None = None
) -> Case:
    series = f"{procedure.prefix}-{london_date(current_time.effective()).year}"
    (number,) = ReferenceCounter.take(series)
    return Case.objects.create(
        reference=f"{series}-{number:04}",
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


def _as_received(user: User, receipt: Receipt | None) -> Receipt:
    """Who sent it, when and how. What is not recorded for another party comes from the user's own, at this moment."""
    return receipt or Receipt(organisation=user.organisation, at=current_time.now(), by="")


def _step_by(user: User, case: Case, sent: Receipt, cleaned: dict[str, Any]) -> Step:
    return Step(case, sent.at, user=user, organisation=sent.organisation, data=cleaned, received_by=sent.by)


def _may_change_the_railway(action: Action) -> bool:
    """A comment or a consultee's response need not wait for another case's check."""
    is_a_correction = not action.stages and action.role == Role.DECISION_MAKER
    return is_a_correction or (bool(action.stages) and action.by != Party.CONSULTEE)


def _after_its_turn(case: Case, may_check: bool = True) -> Case:
    """Settles any deadline that `settle_locked` had to leave, after those of other cases that come before it."""
    due_at = order.last_due(case, current_time.now())
    if due_at is None:
        return case
    settle_in_order(due_at, may_check)
    with _locked_as_it_stands(case) as case:
        _try_to_settle(case, current_time.effective())
        return case


def _calendar_changed_at(case: Case, running: list[Deadline]) -> datetime | None:
    others = [deadline.network for deadline in running if deadline.network_id != case.network_id]
    changes = [network.calendar_changed_at for network in (case.network, *others) if network.calendar_changed_at]
    return max(changes, default=None)


def _recount(case: Case, changed_at: datetime) -> None:
    with current_time.as_at(changed_at):
        step = Step(case, changed_at)
        case.reckoned_at = changed_at
        deadlines.recount(step)
        finish(step)


def _expire_in_turn(case: Case, due: list[Deadline], prepared: Input) -> None:
    _expire(case, due, prepared)
    if set_apart.of(case):
        settle_locked(case, due[0].due_at)  # which releases it


def _expire(case: Case, due: list[Deadline], prepared: Input) -> None:
    """Settles deadlines that ran out at one instant, in the order of the procedure's clocks."""
    clocks = case.procedure.clocks
    holders = Organisation.objects.in_bulk([deadline.about_id for deadline in due if deadline.about_id])
    due_at = due[0].due_at
    with current_time.as_at(due_at):
        step = Step(case, due_at, data=prepared)
        for deadline in sorted(due, key=lambda deadline: clocks.index(deadline.clock)):
            deadline.about = holders.get(deadline.about_id)
            clock = deadline.clock
            # An earlier one may have moved the case to a stage that cancels this one.
            if case.stage in clock.runs_in + clock.paused_in:
                deadlines.settle(deadline, clock.on_expiry(step, deadline), due_at)
                _move_on(step, clock.leads)
        finish(step)


def _move_on(step: Step, branches: tuple[Branch, ...]) -> None:
    stage = next((branch.to for branch in branches if branch.test(step)), step.case.stage)
    if stage != step.case.stage:
        step.case.stage = stage
        step.case.stage_since = step.at


def _valid(form: ActionForm) -> dict[str, Any]:
    if not form.is_valid():
        raise Invalid(form)
    return form.cleaned_data


def _uploads_in(form: ActionForm) -> list[File]:
    """Of a form whose files have been read, those that it did not refuse."""
    uploads = [upload for name in form.file_fields() for upload in form[name].data or ()]
    return [upload for upload in uploads if not getattr(upload, "refused", True)]
