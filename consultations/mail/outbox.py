"""Sends the outbox. A mail is marked sent only after SMTP accepts it, and keeps its Message-ID on a retry."""

import base64
import hashlib
import logging
import smtplib
import time
from contextlib import suppress
from datetime import timedelta
from email.utils import format_datetime

from django.conf import settings
from django.core.mail import EmailMultiAlternatives, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db import InterfaceError, OperationalError, close_old_connections, transaction

from consultations import engine, leases
from consultations.mail import digests
from consultations.models import Audience, Case, Event, Mail
from consultations.models.mail import mail_domain
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from foundation import current_time

LEASE = timedelta(minutes=5)

log = logging.getLogger(__name__)


def send_pending() -> int:
    """Sends what is due, or with no mail server keeps it in the app. Returns how many were dealt with."""
    digests.gather()
    if not settings.EMAIL_HOST:
        return keep_pending()
    connection, sent = get_connection(), 0
    try:
        while mail := leases.claim(Mail.objects.filter(state=Mail.State.PENDING), LEASE):
            try:
                _send(mail, connection)
            except Exception as error:
                _close(connection)
                if _is_permanent(error):
                    _fail(mail, error)
                    continue
                _put_off(mail, error)
                if not isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError):
                    break  # the server is the trouble, so the rest would only wait out the same time-out
            else:
                _record_sent(mail)
                sent += 1
    finally:
        _close(connection)
    return sent


def keep_pending() -> int:
    pending = Mail.objects.filter(state=Mail.State.PENDING)
    return pending.update(state=Mail.State.KEPT, delivered_at=current_time.now()) if pending.exists() else 0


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
    at, give_up = current_time.now(), time.monotonic() + LEASE.total_seconds()
    while True:
        try:
            return _end(mail, Mail.State.SENT, delivered_at=at, last_error="")
        except (OperationalError, InterfaceError):
            if time.monotonic() > give_up:
                raise
            close_old_connections()
            time.sleep(0.5)


def _end(mail: Mail, state: Mail.State, **more: object) -> None:
    erased = {"text": ""} if mail.kind == Mail.Kind.ACCOUNT else {}
    Mail.objects.filter(pk=mail.pk).update(state=state, **more, **erased)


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
    return " ".join(" ".join(parts).replace("\0", "").split())[:300] or type(error).__name__


def _put_off(mail: Mail, error: Exception) -> None:
    log.warning("Mail %s was not sent and will be tried again: %s", mail.pk, _reason(error))
    Mail.objects.filter(pk=mail.pk).update(next_attempt_at=leases.retry_at(mail), last_error=_reason(error))


def _fail(mail: Mail, error: Exception) -> None:
    def alert(step: Step) -> None:
        data = {"address": mail.address, "error": _reason(error)}
        step.record("notice_failed", data, Audience.MANAGER, mail.organisation)

    log.warning("Mail %s was refused for good: %s", mail.pk, _reason(error))
    with transaction.atomic():
        _end(mail, Mail.State.FAILED, last_error=_reason(error))
        if mail.case and mail.notice_of_id:
            engine.note(mail.case, alert)


@words_for("notice_failed")
def _notice_failed(event: Event) -> Entry:
    rows = [
        Row("Address", event.data["address"]),
        Row("Reason", event.data["error"]),
        Row("What to do", "Have the address corrected. If no copy arrived, notify the organisation again."),
    ]
    return Entry(f"A notice to {event.about} could not be delivered", rows, subject="Notice not delivered")
