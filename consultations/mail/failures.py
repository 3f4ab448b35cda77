"""What a failure to send means for the mail, and for the queue behind it."""

import smtplib
from typing import NamedTuple

from consultations.mail.replies import Blame, Reply, Stage
from foundation.safe_errors import SafeError, describe


class UnusableAddress(SafeError):
    """No mail can be written to it."""


class Failure(NamedTuple):
    blame: Blame
    # Safe for anyone to read.
    reason: str


class Refusal(NamedTuple):
    stage: Stage
    reply: Reply

    @property
    def blame(self) -> Blame:
        return self.reply.blame(self.stage)


def refusal_in(error: Exception) -> Refusal | None:
    """The server's refusal of a sender, a recipient or a message, if that is what the error is."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, text = next(iter(error.recipients.values()))
        return Refusal(Stage.RECIPIENT, Reply.of(code, text))
    if isinstance(error, smtplib.SMTPSenderRefused):
        return Refusal(Stage.SENDER, Reply.of(error.smtp_code, error.smtp_error))
    if isinstance(error, smtplib.SMTPDataError):
        return Refusal(Stage.MESSAGE, Reply.of(error.smtp_code, error.smtp_error))
    return None


def failure_of(error: Exception) -> Failure:
    if isinstance(error, UnusableAddress):
        return Failure(Blame.RECIPIENT, describe(error))
    if refusal := refusal_in(error):
        return Failure(refusal.blame, f"{refusal.blame.value} ({refusal.reply.summary}).")
    return Failure(Blame.SENDER, _why_it_cannot_be_used(error))


def _why_it_cannot_be_used(error: Exception) -> str:
    if isinstance(error, SafeError):
        return describe(error)
    if isinstance(error, smtplib.SMTPResponseException):
        what = "sign-in" if isinstance(error, smtplib.SMTPAuthenticationError) else "connection"
        return f"The mail server refused the {what} ({Reply.of(error.smtp_code, error.smtp_error).summary})."
    return f"The mail server could not be used ({describe(error)})."
