"""Reads the mailbox to which bounces return, over IMAP. It changes nothing there, so people can use it too."""

import imaplib
import logging
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.conf import settings

from consultations.mail import oauth
from consultations.mail.relay import as_bytes
from consultations.mail.reports import MOST_BYTES
from consultations.models.mail import BounceMailbox
from foundation import current_time, jobs
from foundation.safe_errors import SafeError, describe

EVERY = timedelta(minutes=1)
WAIT_SECONDS = 15
# So that a full mailbox does not keep the worker from sending.
MOST_AT_A_TIME = 100
LOOK_BACK = timedelta(days=60)
log = logging.getLogger(__name__)


def read(receive: Callable[[bytes], object]) -> None:
    """Gives `receive` each new message, if a mailbox is set and it is time to look."""
    if not settings.BOUNCE_IMAP_HOST:
        return
    BounceMailbox.objects.get_or_create(pk=BounceMailbox.ONLY)
    mailbox = jobs.claim(BounceMailbox.waiting())
    if mailbox is None:
        return
    with suppress(jobs.LeaseLost):
        try:
            has_more = _read_new(mailbox, receive)
        except jobs.LeaseLost:
            raise
        except Exception as error:
            is_ours = isinstance(error, SafeError)
            reason = describe(error) if is_ours else f"The mailbox could not be used ({describe(error)})."
            log.warning("Bounces were not read, and will be tried again: %s", reason)
            mailbox.back_off(last_error=reason)
        else:
            due_at = current_time.now() + (timedelta() if has_more else EVERY)
            mailbox.write(due_at=due_at, attempts=0, lease_token=None, last_error="")


def _read_new(mailbox: BounceMailbox, receive: Callable[[bytes], object]) -> bool:
    """Whether more remain. The place is stored after each message, and reading one twice does no harm."""
    with _connected() as server:
        _sign_in(server)
        folder = _open_folder(server)
        if folder != mailbox.folder:
            mailbox.renew(folder=folder, last_uid=0)
        uids = _uids_after(server, mailbox.last_uid)
        for uid in uids[:MOST_AT_A_TIME]:
            status, parts = server.uid("FETCH", str(uid), f"(BODY.PEEK[]<0.{MOST_BYTES}>)")
            _check(status, "The mailbox would not give up a message.")
            for part in parts:
                if isinstance(part, tuple):
                    receive(part[1])
            mailbox.renew(last_uid=uid)
    return len(uids) > MOST_AT_A_TIME


@contextmanager
def _connected() -> Iterator[imaplib.IMAP4]:
    host = settings.BOUNCE_IMAP_HOST
    port = settings.BOUNCE_IMAP_PORT
    server: imaplib.IMAP4
    # Left to itself, imaplib would not check the certificate.
    if settings.BOUNCE_IMAP_SECURITY == "tls":
        server = imaplib.IMAP4_SSL(host, port, ssl_context=ssl.create_default_context(), timeout=WAIT_SECONDS)
    else:
        server = imaplib.IMAP4(host, port, timeout=WAIT_SECONDS)
    try:
        if settings.BOUNCE_IMAP_SECURITY == "starttls":
            if "STARTTLS" not in server.capabilities:
                raise SafeError("The mailbox does not offer STARTTLS. Check TPR_IMAP_SECURITY.")
            server.starttls(ssl.create_default_context())
        yield server
        server.logout()
    finally:
        with suppress(OSError):
            server.shutdown()


def _sign_in(server: imaplib.IMAP4) -> None:
    user = settings.BOUNCE_IMAP_USER
    password = settings.BOUNCE_IMAP_PASSWORD
    try:
        if oauth.is_set() and not password:
            oauth.sign_in(
                lambda response: _authenticate(server, "XOAUTH2", response),
                user=user,
                host=settings.BOUNCE_IMAP_HOST,
                is_encrypted=settings.BOUNCE_IMAP_SECURITY != "none",
                refusal=imaplib.IMAP4.error,
            )
        elif (user + password).isascii():
            server.login(_quoted(user), password)
        else:
            _authenticate(server, "PLAIN", as_bytes(f"\0{user}\0{password}"))
    except imaplib.IMAP4.error:
        raise SafeError("The mailbox refused the sign-in.") from None


def _authenticate(server: imaplib.IMAP4, mechanism: str, response: bytes) -> None:
    """A second challenge explains a refusal, and takes an empty answer."""
    responses = iter([response])
    server.authenticate(mechanism, lambda challenge: next(responses, b""))


def _open_folder(server: imaplib.IMAP4) -> str:
    """Gives a name that changes whenever its messages' numbers no longer mean what they did."""
    status, _ = server.select(_quoted(settings.BOUNCE_IMAP_FOLDER), readonly=True)
    _check(status, "The folder in TPR_IMAP_FOLDER could not be opened.")
    _, validities = server.response("UIDVALIDITY")
    validity = int(validities[0] or 0)
    return f"{settings.BOUNCE_IMAP_USER} {settings.BOUNCE_IMAP_HOST} {settings.BOUNCE_IMAP_FOLDER} {validity}"


def _uids_after(server: imaplib.IMAP4, last_uid: int) -> list[int]:
    since = imaplib.Time2Internaldate(current_time.now() - LOOK_BACK).strip('"').split()[0]
    status, found = server.uid("SEARCH", "UID", f"{last_uid + 1}:*", "SINCE", since)
    _check(status, "The mailbox could not be searched.")
    uids = [int(uid) for line in found if line for uid in line.split()]
    # A range that ends in a star always holds the last message.
    return sorted(uid for uid in uids if uid > last_uid)


def _check(status: str, problem: str) -> None:
    if status != "OK":
        raise SafeError(problem)


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'
