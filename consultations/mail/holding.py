"""Holds the whole outbox while the mail server or the sender is at fault, and says when that needs an alarm."""

from django.conf import settings
from django.db.models import Min, Q, QuerySet

from consultations.models import Mail
from consultations.models.mail import BounceMailbox
from foundation import current_time, jobs
from foundation.alarms import Alarm

Fault = Mail.Fault


def hold(failed: Mail, reason: str) -> None:
    """All that is waiting waits as long again as it has been held, so one try stands for the whole queue."""
    now = current_time.now()
    since = _pending().filter(fault=Fault.SENDER).aggregate(first=Min("held_since"))["first"] or now
    values = {
        "fault": Fault.SENDER,
        "held_since": since,
        "last_error": reason,
        "due_at": now + min(max(now - since, jobs.FIRST_WAIT), jobs.LONGEST_WAIT),
        "lease_token": None,
    }
    failed.write(**values)
    _pending().filter(Q(due_at__lte=now) | Q(fault=Fault.SENDER, lease_token=None)).update(**values)


def release() -> None:
    """The server has accepted something, so what was held can go at once."""
    held = _pending().filter(fault=Fault.SENDER, lease_token=None)
    if held.exists():  # on SQLite, even an update of no rows waits for the write lock
        held.update(fault="", held_since=None, last_error="", due_at=current_time.now())


def held_alarm() -> Alarm | None:
    """A fault that holds everything comes first. The mail that met it has been tried, which lets an index serve."""
    faulty = _pending().filter(attempts__gt=0).exclude(fault="").order_by("-fault", "-due_at")
    worst = faulty.values("fault", "last_error").first()
    if worst is None:
        return None
    what = "Mail is held." if worst["fault"] == Fault.SENDER else "Some mail is held."
    return Alarm(
        problem=f"{what} {worst['last_error']}",
        advice="It is kept, and tried again. Every notice can still be read here. Tell your administrator.",
    )


def mailbox_alarm() -> Alarm | None:
    if not settings.BOUNCE_IMAP_HOST:
        return None
    mailbox = BounceMailbox.objects.exclude(last_error="").first()
    if mailbox is None:
        return None
    return Alarm(
        problem=f"Bounces cannot be read. {mailbox.last_error}",
        advice="A notice that came back may still show as sent. Tell your administrator.",
    )


def _pending() -> QuerySet[Mail]:
    return Mail.objects.filter(state=Mail.State.PENDING)
