from django.db import models

from consultations.models.case import Case
from consultations.models.deadline import Deadline
from participants.models import Organisation


class Mail(models.Model):
    """An outbox row: one message to one address, kept as evidence."""

    class State(models.TextChoices):
        PENDING = "pending", "Waiting to be sent"
        SENT = "sent", "Sent"
        KEPT = "kept", "Kept in the app"
        FAILED = "failed", "Failed"

    case = models.ForeignKey(Case, models.PROTECT, related_name="mails")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="mails")
    notice_of = models.ForeignKey(
        Deadline, models.PROTECT, null=True, related_name="notices", help_text="The clock that this notice starts."
    )
    address = models.CharField(max_length=254, blank=True)
    subject = models.CharField(max_length=400)
    text = models.TextField()
    html = models.TextField()
    message_id = models.CharField(max_length=300, unique=True)
    state = models.CharField(max_length=8, choices=State, default=State.PENDING)
    created_at = models.DateTimeField()
    attempts = models.PositiveIntegerField(default=0)
    next_attempt_at = models.DateTimeField(help_text="Also the end of a sender's lease.")
    last_error = models.CharField(max_length=300, blank=True)
    delivered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("-id",)
        indexes = (models.Index(fields=("state", "next_attempt_at")),)

    def __str__(self) -> str:
        return self.subject
