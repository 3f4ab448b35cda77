"""Sends the outbox. A mail is marked sent only after SMTP accepts it, and keeps its Message-ID on a retry."""

import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.mail.backends.base import BaseEmailBackend
from django.db import InterfaceError, OperationalError, close_old_connections, transaction
from django.db.models import Q

from consultations import engine
from consultations.clocks import deadlines, notice
from consultations.mail import composing, digests, holding, relay
from consultations.mail.failures import Failure, failure_of
from consultations.mail.replies import Blame, without_the_servers_words
from consultations.models import Audience, Deadline, Event, Mail
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from foundation import current_time, jobs

# A mail fails if the server still refuses it after this long, while it takes others.
GIVE_UP_AFTER = timedelta(days=1)
log = logging.getLogger(__name__)


def send_pending() -> int:
    """Sends what is due, or with no mail server keeps it in the app. Returns how many were dealt with."""
    digests.gather()
    if not settings.EMAIL_HOST:
        return keep_pending()
    connection = relay.connect()
    sent = 0
    try:
        while mail := jobs.claim(Mail.waiting()):
            try:
                _send(mail, connection)
            except Exception as error:
                _close(connection)
                failure = failure_of(error)
                _record_failure(mail, failure)
                if failure.blame == Blame.SENDER:
                    break
            else:
                _record_sent(mail)
                if mail.notice_of_id:
                    _count_from_notices([(mail.case_id, mail.organisation_id)])
                if not sent:
                    holding.release()
                sent += 1
    finally:
        _close(connection)
    return sent


def keep_pending() -> int:
    pending = Mail.objects.filter(state=Mail.State.PENDING)
    if not pending.exists():  # on SQLite, even an update of no rows waits for the write lock
        return 0
    notices = set(pending.exclude(notice_of=None).values_list("case", "organisation"))
    kept = pending.update(state=Mail.State.KEPT, delivered_at=current_time.now())
    _count_from_notices(notices)
    return kept


def _count_from_notices(notified: Iterable[tuple[int | None, str]]) -> None:
    """For each case and organisation that a notice has just reached. If this fails, its deadline costs it nothing."""
    for case_id, code in notified:
        try:
            _count_from_notice(case_id, code)
        except Exception:  # the rest of the mail must still go
            log.exception("Could not count the time of %s on case %s from its notice", code, case_id)


def _count_from_notice(case_id: int | None, code: str) -> None:
    to_appeal = Q(name=notice.APPEAL, state__in=(Deadline.State.OPEN, Deadline.State.WITHHELD))
    to_respond = Q(name=notice.RESPOND, state=Deadline.State.OPEN)
    awaiting = Deadline.objects.filter(to_appeal | to_respond, case=case_id, about=code, is_current=True)

    def count_afresh(step: Step) -> None:
        for deadline in awaiting.all():
            deadline.case = step.case
            if deadline.name == notice.APPEAL:
                deadlines.run_from_notice(step, deadline)
            else:
                deadlines.move_to_notice(step, deadline)

    for deadline in awaiting.select_related("case__network"):
        reached = notice.reached_at(deadline)
        # Nearly every notice goes on the day that it is written, and then the case need not be locked.
        if reached and notice.gives_more_time(deadline, reached):
            engine.note(deadline.case, count_afresh)


def _send(mail: Mail, connection: BaseEmailBackend) -> None:
    message = composing.message_of(mail)
    connection.open()
    connection.send_messages([message])


def _record_sent(mail: Mail) -> None:
    """Waits for a database that is restarting, because an unrecorded mail would be sent again."""
    delivered_at = current_time.now()
    wait_until = time.monotonic() + Mail.LEASE.total_seconds()
    while True:
        try:
            with suppress(jobs.LeaseLost):
                _end(mail, Mail.State.SENT, delivered_at=delivered_at, last_error="")
            return
        except (OperationalError, InterfaceError):
            if time.monotonic() > wait_until:
                raise
            close_old_connections()
            time.sleep(0.5)


def _record_failure(mail: Mail, failure: Failure) -> None:
    blame, reason = failure
    with suppress(jobs.LeaseLost):
        if blame == Blame.SENDER:
            log.warning("All mail is held, and will be tried again: %s", reason)
            holding.hold(mail, reason)
        elif blame == Blame.RECIPIENT or (blame == Blame.MESSAGE and _is_singled_out(mail)):
            log.warning("Mail %s was refused for good: %s", mail.pk, reason)
            _give_up(mail, reason)
        else:
            log.warning("Mail %s was not sent and will be tried again: %s", mail.pk, reason)
            fault = Mail.Fault.MESSAGE if blame == Blame.MESSAGE else ""
            mail.back_off(last_error=reason, fault=fault, held_since=None)


def _is_singled_out(mail: Mail) -> bool:
    """A server that takes nothing is at fault itself, whatever it says of the message."""
    was_refused_before = mail.fault == Mail.Fault.MESSAGE
    since = max(mail.created_at + GIVE_UP_AFTER, current_time.now() - jobs.LONGEST_WAIT)
    return was_refused_before and Mail.objects.filter(state=Mail.State.SENT, delivered_at__gte=since).exists()


def _give_up(mail: Mail, reason: str) -> None:
    def alert_the_manager(step: Step) -> None:
        data = {"address": mail.address, "error": reason, "in_our_words": True}
        step.record("notice_failed", data, audience=Audience.MANAGER, about=mail.organisation)

    with transaction.atomic():
        _end(mail, Mail.State.FAILED, last_error=reason)
        if mail.case and mail.notice_of_id:
            engine.note(mail.case, alert_the_manager)


def _end(mail: Mail, state: Mail.State, **values: object) -> None:
    if mail.kind == Mail.Kind.ACCOUNT:
        values["text"] = ""  # it holds a link that sets a password
    mail.write(state=state, fault="", held_since=None, **values)


def _close(connection: BaseEmailBackend) -> None:
    with suppress(OSError):
        connection.close()


@words_for("notice_failed")
def _notice_failed(event: Event) -> Entry:
    reason = event.data["error"]
    rows = [
        Row("Address", event.data["address"]),
        Row("Reason", reason if event.data.get("in_our_words") else without_the_servers_words(reason)),
        Row("What to do", "Have the address corrected. If no copy arrived, give the organisation its notice again."),
    ]
    return Entry(f"A notice to {event.about} could not be delivered", rows, subject="Notice not delivered")
