"""Whether an organisation's user may take an action now, from the procedure table."""

from collections.abc import Iterable
from datetime import datetime

from consultations.engine import set_apart
from consultations.forms.receipt import Receipt, to_the_minute
from consultations.models import Case
from consultations.procedure import PROCEDURES, Action, Party, Procedure
from consultations.record.visibility import Access, networks_run_by
from consultations.refusals import OutOfRole, OutOfTurn, Refused
from foundation import current_time
from participants.models import Network, Role, User


def check_role(user: User, action: Action) -> None:
    if user.role < action.role:
        raise OutOfRole(
            f"“{action.label}” needs the {action.role.label} role, and yours is {Role(user.role).label}.", action.clause
        )


def check(access: Access, user: User | None, action: Action, at: datetime) -> None:
    """Raises a refusal unless the user may take the action at that time. With no user, anyone at the organisation."""
    case = access.case
    try:
        if not access.party & action.by:
            who = f"the {action.by}" if action.by else "the service itself"
            raise OutOfRole(f"“{action.label}” is for {who}, not for {access.organisation}.")
        if user:
            check_role(user, action)
        if action.entitled:
            action.entitled(access, at)
        if action.guard and case.stage in action.overtaken_in:
            action.guard(access, at)  # "too late" says more than "not at this stage"
        was_in_turn = case.stage in action.overtaken_in and at < case.stage_since
        if action.stages and case.stage not in action.stages and not was_in_turn:
            raise OutOfTurn(f"“{action.label}” is not possible at the stage “{case.stage_label}”.")
        # A case that a wrong clock dated in the future must still be open to correction.
        if case.submitted_at and at < to_the_minute(case.submitted_at) <= current_time.now():
            raise OutOfTurn("That time is before the case was submitted.")
        if action.guard:
            action.guard(access, at)
    except Refused as refusal:
        refusal.clause = refusal.clause or case.procedure.clause_of(action)
        raise


def available(access: Access, user: User, among: Iterable[Action]) -> list[Action]:
    now = current_time.now()
    actions = []
    for action in among:
        try:
            check(access, user, action, now)
            set_apart.check_allowed(access.case, action)
        except Refused:
            continue
        actions.append(action)
    return actions


def recordable(access: Access, user: User) -> list[Action]:
    """What the manager can record as having come from another party by email or post."""
    if not access.is_manager or user.role < Role.PLANNER:
        return []
    case = access.case
    others = Party.NOBODY
    if not case.proposed_by_manager:
        others |= Party.PROPOSER
    if access.consultees:
        others |= Party.CONSULTEE
    if case.procedure.is_open_to_all:
        others |= Party.PARTICIPANT
    return [
        action
        for action in case.procedure.actions
        if action.recordable and action.by & others and case.stage in action.stages + action.overtaken_in
    ]


def startable(user: User) -> list[Procedure]:
    """The kinds of case that a user can start, for their own organisation or by recording another's."""
    if user.role < Role.PLANNER:
        return []
    party = Party.PROPOSER
    if networks_run_by(user.organisation).exists():
        party |= Party.MANAGER
    return [kind for kind in PROCEDURES.values() if kind.started_by & party]


def check_recording(case: Case, user: User, receipt: Receipt) -> None:
    if user.organisation not in case.managers or receipt.organisation in case.managers:
        raise not_for_recording(case.network)


def not_for_recording(network: Network) -> OutOfRole:
    return OutOfRole(f"Only the manager of the {network} network can record what another party sent to it.")
