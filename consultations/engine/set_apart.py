"""A case that a fault keeps from being settled is set apart, reported and tried again. All other cases go on."""

import logging
from datetime import timedelta

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.template.loader import render_to_string

from consultations import jobs
from consultations.clocks import deadlines
from consultations.mail import notices
from consultations.models import Audience, Case, Deadline, Event, Mail
from consultations.models.set_apart import SetApart
from consultations.procedure import DRAFT, Action
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, instant, words_for
from consultations.refusals import Unavailable
from foundation import alarms, current_time, safe_errors

LONGEST_WAIT = timedelta(minutes=5)
NOTHING_IS_LOST = (
    "When it is mended, each outcome is dated by its deadline, and operators get back the time in which they could "
    "not act."
)
# These say that one row or query is beyond the database, and not that the database is busy or away.
_SQLITE_LIMITS = ("SQLITE_ERROR", "SQLITE_TOOBIG")
_POSTGRESQL_LIMITS = "54"
log = logging.getLogger(__name__)


def is_the_databases_fault(error: Exception) -> bool:
    """That is no reason to set a case apart, or to let a later deadline overtake it."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    if getattr(error.__cause__, "sqlite_errorname", "") in _SQLITE_LIMITS:
        return False
    return not str(getattr(error.__cause__, "sqlstate", "")).startswith(_POSTGRESQL_LIMITS)


def of(case: Case) -> SetApart | None:
    row: SetApart | None = getattr(case, "set_apart", None)
    return row


def resting(only_blocked: bool = False) -> set[int]:
    """The keys of the cases whose next try is yet to come. A wait that only a wrong clock could have set is over."""
    now = current_time.now()
    rows = SetApart.objects.filter(retry_at__gt=now, retry_at__lte=now + LONGEST_WAIT)
    if only_blocked:
        rows = rows.exclude(blocked_since=None)
    return set(rows.values_list("case", flat=True))


def is_blocked(case: Case) -> bool:
    row = of(case)
    return row is not None and row.blocked_since is not None


def check_allowed(case: Case, action: Action) -> None:
    """Nobody knows where a blocked case stands. Its proposer can still give it up, and anyone can comment."""
    if is_blocked(case) and action.stages and action.name != "withdraw":
        raise Unavailable(
            "A fault in the service keeps this case from being brought up to date, so this was not recorded. "
            f"Its manager has been told. {NOTHING_IS_LOST}"
        )


def note_failure(case_id: int, error: Exception, is_blocking: bool = True) -> None:
    """Call it once the failed work is undone. Each wait is as long as the fault has lasted, so the waits double."""
    log.error("Could not settle case %s", case_id, exc_info=error)
    now = current_time.now()
    with transaction.atomic():
        case = Case.objects.select_for_update().get(pk=case_id)
        row = of(case) or SetApart(case=case, since=now)
        row.failures += 1
        row.retry_at = now + min(now - row.since, LONGEST_WAIT)
        row.reason = _storable(safe_errors.describe(error))
        if is_blocking and row.blocked_since is None:
            row.blocked_since = now
        row.save()
        if row.failures == 1:
            _report(case, row)


def is_past_the_fault(case: Case, running: list[Deadline]) -> bool:
    """Whether all that was due when the case was blocked has now been settled."""
    row = of(case)
    if row is None or row.blocked_since is None:
        return False
    return all(deadline.due_at > row.blocked_since for deadline in running)


def release(step: Step, running: list[Deadline]) -> None:
    """Operators' clocks stood still while the case was blocked. The managers' ran on."""
    case = step.case
    row = case.set_apart
    _record(step, "back_in_step", {"since": row.since})
    for deadline in running:
        is_an_operators = deadline.about_id and not case.network_managed_by(deadline.about_id)
        if is_an_operators and row.blocked_since and row.blocked_since < step.at:
            deadline.pauses.append([max(row.blocked_since, deadline.started_at).isoformat(), step.at.isoformat()])
            _give_time_back(step, deadline)
    row.delete()
    case.refresh_from_db(fields=["set_apart"])


def _alarm() -> alarms.Alarm | None:
    if not SetApart.objects.exists():
        return None
    return alarms.Alarm(
        problem="A case could not be settled, and is set apart.",
        advice="Its own page says so, and its manager has been told. Every other case goes on as usual.",
    )


alarms.register("case_set_apart", _alarm)


def _give_time_back(step: Step, deadline: Deadline) -> None:
    """A pause that cost no working day is not kept."""
    was = deadline.due_at
    deadlines.move(step, deadline, "set_apart", announce=True)
    if deadline.due_at == was:
        deadline.pauses.pop()


def _storable(text: str) -> str:
    return "".join(letter for letter in text if letter.isprintable())[:300]


def _record(step: Step, code: str, data: dict[str, object]) -> None:
    case = step.case
    if case.stage == DRAFT:
        step.record(code, data, audience=Audience.OWN, about=case.proposer, tell=())
    else:
        step.record(code, data, tell=())


def _report(case: Case, row: SetApart) -> None:
    """It uses neither the case's clocks nor its content, since the fault may lie in either."""
    if case.stage != DRAFT:
        _mail_the_managers(case, row)
    try:
        with transaction.atomic():
            _record(Step(case, row.since), "set_apart", {})
            case.save(update_fields=("event_count", "chain_head", "is_in_feed"))
    except Exception:
        log.exception("Could not record on case %s that it is set apart", case.pk)


def _mail_the_managers(case: Case, row: SetApart) -> None:
    context = {
        "case": case,
        "reason": row.reason,
        "nothing_is_lost": NOTHING_IS_LOST,
        "link": settings.BASE_URL + case.get_absolute_url(),
    }
    text = render_to_string("emails/set_apart.txt", context)
    for manager in case.managers:
        for address in notices.addresses_of(manager):
            Mail.objects.create(
                case=case,
                organisation=manager,
                address=address,
                subject=f"[{case.reference}] Set apart, because it could not be settled",
                text=text,
                created_at=row.since,
                due_at=row.since,
            )
    jobs.wake(jobs.SEND_MAIL)


@words_for("set_apart")
def _set_apart(event: Event) -> Entry:
    return Entry("Set apart, because a fault in the service kept it from being settled", confirmation="")


@words_for("back_in_step")
def _back_in_step(event: Event) -> Entry:
    rows = [Row("Set apart since", instant(event.data["since"]))]
    return Entry("The fault is mended, and the case is no longer set apart", rows, confirmation="")
