import uuid
from datetime import timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.db import models

from consultations.models.case import Case
from consultations.models.deadline import Deadline
from foundation.jobs import Job
from participants.models import Organisation


def mail_domain() -> str:
    return settings.DEFAULT_FROM_EMAIL.rpartition("@")[2].strip("> ") or str(urlsplit(settings.BASE_URL).hostname)


def new_message_id() -> str:
    return f"<{uuid.uuid4().hex}@{mail_domain()}>"


class Mail(Job):
    """An outbox row: one message to one address, kept as evidence. One that is held is due with its digest."""

    class Kind(models.TextChoices):
        NOTICE = "notice", "Formal notice"
        UPDATE = "update", "Routine update"
        DIGEST = "digest", "Daily digest"
        # It holds a link that sets a password, so no page shows it, and its text is erased once it is dealt with.
        ACCOUNT = "account", "About an account"

    class State(models.TextChoices):
        PENDING = "pending", "Waiting to be sent"
        HELD = "held", "Waiting for the daily digest"
        DIGESTED = "digested", "In a daily digest"
        SENT = "sent", "Sent"
        KEPT = "kept", "Kept in the app"
        FAILED = "failed", "Failed"

    class Fault(models.TextChoices):
        SENDER = "sender", "Of the mail server or the sender, so all mail is held"
        MESSAGE = "message", "The server refuses this mail, and others are still tried"

    LEASE = timedelta(minutes=5)
    TO_BE_DONE = models.Q(state=State.PENDING)
    # The least tried goes first, so that no mail which always fails can stay at the head of the queue.
    CLAIM_ORDER = ("attempts", "due_at", "id")

    kind = models.CharField(max_length=8, choices=Kind, default=Kind.NOTICE)
    state = models.CharField(max_length=8, choices=State, default=State.PENDING)
    case = models.ForeignKey(Case, models.PROTECT, null=True, related_name="mails", db_index=False)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="mails")
    notice_of = models.ForeignKey(
        Deadline, models.PROTECT, null=True, related_name="notices", help_text="The clock that this notice starts."
    )
    address = models.CharField(max_length=254, blank=True, db_index=True)
    message_id = models.CharField(max_length=300, default=new_message_id)
    created_at = models.DateTimeField()
    last_error = models.CharField(max_length=300, blank=True)
    fault = models.CharField(
        max_length=8, choices=Fault, blank=True, default="", db_default="", help_text="Why it is still waiting."
    )
    held_since = models.DateTimeField(null=True, help_text="When the fault that holds all mail was first met.")
    delivered_at = models.DateTimeField(null=True)
    bounced_at = models.DateTimeField(null=True, help_text="When it was learnt that it had come back.")
    subject = models.CharField(max_length=400)
    text = models.TextField()
    html = models.TextField()

    class Meta:
        ordering = ("-id",)
        indexes = (
            models.Index(fields=("state", "due_at")),
            models.Index(fields=("state", "attempts", "due_at")),
            models.Index(fields=("organisation", "address", "kind")),
            models.Index(fields=("organisation", "kind")),
            models.Index(fields=("case", "organisation")),
            models.Index(fields=("message_id",)),
        )

    def __str__(self) -> str:
        return self.subject


class BounceMailbox(Job):
    """How far the mailbox of bounces has been read. There is one row, which falls due again after each reading."""

    ONLY = 1

    folder = models.TextField(blank=True, help_text="The folder that `last_uid` is of, with its UIDVALIDITY.")
    last_uid = models.BigIntegerField(default=0)
    last_error = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return "The mailbox of bounces"
