"""What is remembered of a page's form, so that it acts once and is never lost."""

from django.db import models

from participants.models import User


class SentForm(models.Model):
    """A form that has acted, or is acting now. One that is refused leaves no row."""

    class State(models.TextChoices):
        RUNNING = "running"
        DONE = "done"
        # The service failed part of the way through, so it may have acted.
        BROKEN = "broken"

    # Chosen by the request that writes the row, which can then tell its own from another's.
    id = models.UUIDField(primary_key=True)
    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    key_digest = models.CharField(max_length=64)
    fingerprint = models.CharField(max_length=64)
    state = models.CharField(max_length=8, choices=State, default=State.RUNNING)
    location = models.TextField(help_text="Where its result can be seen.")
    confirmation = models.TextField(blank=True)
    sealed_page = models.TextField(
        blank=True, help_text="A result with no address. It may hold a secret, so only the form's key opens it."
    )
    created_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=("user", "key_digest"), name="one_sending_per_form"),)

    def __str__(self) -> str:
        return self.key_digest


class UnsentForm(models.Model):
    """What was typed in a form that arrived after its sign-in had ended."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    key_digest = models.CharField(max_length=64)
    address = models.TextField()
    typed = models.TextField(help_text="As a query string.")
    file_names = models.TextField(blank=True, help_text="By field, as a query string. The files are not kept.")
    created_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=("user", "key_digest"), name="one_holding_per_form"),)

    def __str__(self) -> str:
        return self.address
