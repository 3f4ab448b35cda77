"""Sends a test message, and says what went wrong in our own words: a server's can repeat a password."""

import smtplib
import socket
import ssl
from contextlib import suppress

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string

from accounts.models import MailCheck
from consultations.mail import composing, holding, oauth, relay
from consultations.mail.failures import UnusableAddress, refusal_in
from consultations.mail.replies import Blame
from consultations.models.mail import new_message_id
from foundation import current_time
from foundation.safe_errors import SafeError
from participants.models import User

# The administrator is waiting for the page.
WAIT_SECONDS = 10
_SIGN_IN_FIRST = 530
Outcome = MailCheck.Outcome
# The first that fits is used.
_OUTCOMES = (
    (oauth.NoToken, Outcome.NO_TOKEN),
    (UnusableAddress, Outcome.RECIPIENT_REFUSED),
    (socket.gaierror, Outcome.NO_SUCH_HOST),
    (ssl.SSLCertVerificationError, Outcome.BAD_CERTIFICATE),
    (ssl.SSLError, Outcome.NO_ENCRYPTION),
    (smtplib.SMTPAuthenticationError, Outcome.WRONG_SIGN_IN),
    (smtplib.SMTPNotSupportedError, Outcome.NOT_OFFERED),
    (smtplib.SMTPSenderRefused, Outcome.SENDER_REFUSED),
    (smtplib.SMTPRecipientsRefused, Outcome.RECIPIENT_REFUSED),
    (smtplib.SMTPDataError, Outcome.MESSAGE_REFUSED),
    (smtplib.SMTPServerDisconnected, Outcome.NO_ANSWER),
    (TimeoutError, Outcome.NO_ANSWER),
    (smtplib.SMTPException, Outcome.FAILED),
    (OSError, Outcome.UNREACHABLE),
)


def mail_settings() -> dict[str, str]:
    """As they may be shown. A test holds only while they stay the same."""
    encryption = "None"
    if settings.EMAIL_USE_SSL:
        encryption = "TLS"
    elif settings.EMAIL_USE_TLS:
        encryption = "STARTTLS"
    sign_in = "None"
    if oauth.is_set():
        sign_in = "With OAuth"
    elif settings.EMAIL_HOST_USER and settings.EMAIL_HOST_PASSWORD:
        sign_in = "With a user name and password"
    return {
        "Server": f"{settings.EMAIL_HOST}, port {settings.EMAIL_PORT}",
        "Encryption": encryption,
        "Sign-in": sign_in,
        "Sender": settings.DEFAULT_FROM_EMAIL,
    }


def is_current(check: MailCheck) -> bool:
    return check.mail_settings == _in_one_line()


def send_test(user: User) -> MailCheck:
    """To the user's own address, at once and not by the outbox, so that the page can say how it went."""
    check = MailCheck(address=user.email, mail_settings=_in_one_line(), outcome=Outcome.ACCEPTED)
    connection = relay.connect(timeout=WAIT_SECONDS)
    try:
        message = EmailMessage(
            subject="A test message from TPR Workflow",
            body=render_to_string("emails/mail_check.txt", {"address": settings.BASE_URL}),
            to=[composing.usable(user.email)],
            headers={"Message-ID": new_message_id(), "Auto-Submitted": "auto-generated"},
            connection=connection,
        )
        connection.open()
        message.send()
    except (OSError, ValueError, SafeError) as error:  # a ValueError is a setting that cannot be put in a message
        check.reply_code = _reply_code(error)
        check.outcome = Outcome.SIGN_IN_NEEDED if check.reply_code == _SIGN_IN_FIRST else _outcome(error)
    else:
        holding.release()
    finally:
        with suppress(OSError):
            connection.close()
    check.tried_at = current_time.now()
    check.save()
    return check


def _in_one_line() -> str:
    return "; ".join(mail_settings().values())


def _outcome(error: Exception) -> MailCheck.Outcome:
    refusal = refusal_in(error)
    if refusal and refusal.blame == Blame.SENDER:
        return Outcome.SENDER_REFUSED
    return next((outcome for kind, outcome in _OUTCOMES if isinstance(error, kind)), Outcome.FAILED)


def _reply_code(error: Exception) -> int | None:
    code = getattr(error, "smtp_code", 0)
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code = max(code for code, _ in error.recipients.values())
    return code if 400 <= code < 600 else None
