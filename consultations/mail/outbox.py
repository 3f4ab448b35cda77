"""Sends the outbox. A mail is marked sent only after SMTP accepts it, and keeps its Message-ID on a retry."""

import base64
import hashlib
import logging
import smtplib
import time
from collections.abc import Iterable
from contextlib import suppress
from email.utils import format_datetime

from django.conf import settings
from django.core.mail import EmailMultiAlternatives, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db import InterfaceError, OperationalError, close_old_connections, transaction

from consultations import engine
from consultations.clocks import deadlines, notice
from consultations.mail import digests
from consultations.models import Audience, Case, Deadline, Event, Mail
from consultations.models.mail import mail_domain
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from foundation import current_time, jobs

log = logging.getLogger(__name__)


def send_pending() -> int:
    """Sends what is due, or with no mail server keeps it in the app. Returns how many were dealt with."""
    digests.gather()
    if not settings.EMAIL_HOST:
        return keep_pending()
    connection = get_connection()
    sent = 0
    try:
        while mail := jobs.claim(Mail.waiting()):
            try:
                _send(mail, connection)
            except Exception as error:
                _close(connection)
                _record_failure(mail, error)
                if not isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError):
                    break  # the server is the trouble, so the rest would only wait out the same time-out
            else:
                _record_sent(mail)
                if mail.notice_of_id:
                    _start_times_to_appeal([(mail.case_id, mail.organisation_id)])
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
    _start_times_to_appeal(notices)
    return kept


def _start_times_to_appeal(notified: Iterable[tuple[int | None, str]]) -> None:
    """For each case and organisation that a notice has just reached. If this fails, the sweep does it later."""
    for case_id, code in notified:
        try:
            _start_time_to_appeal(case_id, code)
        except Exception:  # the rest of the mail must still go
            log.exception("Could not count the time of %s to appeal case %s from its notice", code, case_id)


def _start_time_to_appeal(case_id: int | None, code: str) -> None:
    awaiting = Deadline.objects.filter(
        case=case_id,
        about=code,
        name=notice.APPEAL,
        is_current=True,
        state__in=(Deadline.State.OPEN, Deadline.State.WITHHELD),
    )

    def count_afresh(step: Step) -> None:
        for deadline in awaiting.all():
            deadline.case = step.case
            deadlines.run_from_notice(step, deadline)

    for deadline in awaiting.select_related("case__network"):
        reached = notice.reached_at(deadline)
        # Nearly every notice goes on the day that it is written, and then the case need not be locked.
        if reached and notice.gives_more_time(deadline, reached):
            engine.note(deadline.case, count_afresh)


def _send(mail: Mail, connection: BaseEmailBackend) -> None:
    if not mail.address:
        raise smtplib.SMTPRecipientsRefused({"": (550, b"The organisation has no notice address and no planner.")})
    headers = {
        "Message-ID": mail.message_id,
        "Date": format_datetime(mail.created_at),
        "Auto-Submitted": "auto-generated",
        **(_thread(mail.case) if mail.case else {}),
    }
    message = EmailMultiAlternatives(mail.subject, mail.text, to=[mail.address], headers=headers, connection=connection)
    if mail.html:
        message.attach_alternative(mail.html, "text/html")
    connection.open()
    message.send()


def _thread(case: Case) -> dict[str, str]:
    """Every mail of a case replies to one imagined first mail. The Thread headers are for Outlook."""
    first = f"<{case.reference}.{case.created_at.timestamp():.0f}@{mail_domain()}>"
    index = base64.b64encode(b"\x01" + hashlib.sha256(first.encode()).digest()[:21]).decode()
    return {"In-Reply-To": first, "References": first, "Thread-Topic": case.reference, "Thread-Index": index}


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


def _record_failure(mail: Mail, error: Exception) -> None:
    reason = _reason(error)
    with suppress(jobs.LeaseLost):
        if _is_permanent(error):
            log.warning("Mail %s was refused for good: %s", mail.pk, reason)
            _give_up(mail, reason)
        else:
            log.warning("Mail %s was not sent and will be tried again: %s", mail.pk, reason)
            mail.back_off(last_error=reason)


def _give_up(mail: Mail, reason: str) -> None:
    def alert_the_manager(step: Step) -> None:
        step.record("notice_failed", {"address": mail.address, "error": reason}, Audience.MANAGER, mail.organisation)

    with transaction.atomic():
        _end(mail, Mail.State.FAILED, last_error=reason)
        if mail.case and mail.notice_of_id:
            engine.note(mail.case, alert_the_manager)


def _end(mail: Mail, state: Mail.State, **values: object) -> None:
    if mail.kind == Mail.Kind.ACCOUNT:
        values["text"] = ""  # it holds a link that sets a password
    mail.write(state=state, **values)


def _close(connection: BaseEmailBackend) -> None:
    with suppress(OSError):
        connection.close()


def _is_permanent(error: Exception) -> bool:
    """A refusal of this recipient or message. A wrong password or sender can be put right, so those are retried."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code >= 500 and code != 530 for code, _ in error.recipients.values())
    return isinstance(error, smtplib.SMTPDataError) and error.smtp_code >= 500


def _reason(error: Exception) -> str:
    reply = next(iter(error.recipients.values())) if isinstance(error, smtplib.SMTPRecipientsRefused) else error.args
    parts = (part.decode(errors="replace") if isinstance(part, bytes) else str(part) for part in reply)
    words = " ".join(parts).replace("\0", "").split()
    return " ".join(words)[:300] or type(error).__name__


@words_for("notice_failed")
def _notice_failed(event: Event) -> Entry:
    rows = [
        Row("Address", event.data["address"]),
        Row("Reason", event.data["error"]),
        Row("What to do", "Have the address corrected. If no copy arrived, give the organisation its notice again."),
    ]
    return Entry(f"A notice to {event.about} could not be delivered", rows, subject="Notice not delivered")
