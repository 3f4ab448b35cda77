from datetime import UTC
from typing import Any

from django.db import models

from consultations.models.case import Case
from participants.models import Organisation, User
from planning.audit import chain


class Audience(models.TextChoices):
    """Who, of those who may see the case, sees one thing in it. `consultations.record.visibility` applies it."""

    EVERYONE = "everyone"
    OWN = "own", "Only the organisation that it is about"
    MANAGER = "manager", "Only the manager"
    BILATERAL = "bilateral", "That organisation and the manager"
    RESPONSE = "response", "That organisation and the manager; everyone after the decision, unless confidential"


class Restricted(models.Model):
    audience = models.CharField(max_length=12, choices=Audience, default=Audience.EVERYONE)
    about = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        abstract = True


class Event(Restricted):
    """One entry in a case's append-only, hash-chained log. With no actor, the service itself acted."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="events", db_index=False)
    sequence = models.PositiveIntegerField()
    code = models.CharField(max_length=40)
    data = models.JSONField(default=dict)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    actor_email = models.CharField(max_length=254, blank=True)
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+", db_index=False)
    effective_at = models.DateTimeField()
    recorded_at = models.DateTimeField()
    # Without it, a hidden event could be guessed from its digest, which other parties are given.
    salt = models.CharField(max_length=32)
    previous_hash = models.CharField(max_length=64, blank=True)
    hash = models.CharField(max_length=64)
    # It signs bundles, and is never shown. The salt is the fingerprint of its public half.
    sealing_key = models.CharField(max_length=64, blank=True, default="", db_default="")
    first_digest = models.CharField(
        max_length=64, blank=True, default="", db_default="", help_text="From before any redaction."
    )
    redacted_in = models.PositiveIntegerField(null=True, help_text="The sequence of its latest redaction.")

    class Meta:
        ordering = ("case_id", "sequence")
        constraints = (models.UniqueConstraint(fields=("case", "sequence"), name="one_event_per_place_in_chain"),)

    def __str__(self) -> str:
        return f"{self.case} event {self.sequence}: {self.code}"

    def sealed(self) -> dict[str, Any]:
        """What its hash covers."""
        return {
            "case": self.case.reference,
            "sequence": self.sequence,
            "code": self.code,
            "data": self.data,
            "actor": self.actor_email,
            "organisation": self.organisation_id,
            "audience": str(self.audience),
            "about": self.about_id,
            "effective_at": self.effective_at.astimezone(UTC).isoformat(timespec="microseconds"),
            "recorded_at": self.recorded_at.astimezone(UTC).isoformat(timespec="microseconds"),
            "salt": self.salt,
        }

    @property
    def digest(self) -> str:
        """What stands for it in the chain."""
        return self.first_digest or chain.digest_of(self.sealed())

    def compute_hash(self) -> str:
        return chain.link(self.previous_hash, self.digest)

    def as_entry(self) -> dict[str, Any]:
        """Its place in the chain, for a reader who may see it."""
        entry = {"hash": self.hash, "event": self.sealed()}
        return entry | {"digest": self.first_digest} if self.first_digest else entry
