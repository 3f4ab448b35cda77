import base64
import secrets

from django.db import models

from consultations.models.event import Event
from foundation.jobs import Job
from participants.models import Organisation


class FeedEntry(models.Model):
    """An event that has become visible to an organisation. One writer adds them at a time, so `id` is a safe cursor."""

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="+", db_index=False)
    event = models.ForeignKey(Event, models.PROTECT, related_name="+")

    class Meta:
        ordering = ("id",)
        indexes = (models.Index(fields=("organisation", "id")),)

    def __str__(self) -> str:
        return f"Feed entry {self.pk}"


def new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


class Webhook(models.Model):
    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="webhooks")
    url = models.CharField(max_length=500)
    codes = models.JSONField(default=list, help_text="The events that it wants. Empty for all of them.")
    secret = models.CharField(max_length=60, default=new_secret, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return self.url


class Deliveries(models.QuerySet["Delivery"]):
    def with_events(self) -> "Deliveries":
        return self.select_related("entry__event__case").defer("entry__event__data", "entry__event__case__content")


class Delivery(Job):
    """An outbox row: one feed entry for one webhook."""

    class State(models.TextChoices):
        PENDING = "pending", "Waiting to be sent"
        SENT = "sent", "Sent"
        FAILED = "failed", "Failed"

    TO_BE_DONE = models.Q(state=State.PENDING)
    CLAIM_ORDER = ("due_at", "id")

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    entry = models.ForeignKey(FeedEntry, models.CASCADE, related_name="+")
    state = models.CharField(max_length=8, choices=State, default=State.PENDING)
    created_at = models.DateTimeField()
    last_error = models.CharField(max_length=300, blank=True)
    delivered_at = models.DateTimeField(null=True)

    objects = Deliveries.as_manager()

    class Meta:
        ordering = ("-id",)
        indexes = (models.Index(fields=("state", "due_at")),)

    def __str__(self) -> str:
        return f"Delivery {self.pk}"
