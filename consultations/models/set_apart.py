from django.db import models

from consultations.models.case import Case


class SetApart(models.Model):
    """A case that a fault keeps the engine from settling. The row goes once the case has been settled."""

    case = models.OneToOneField(Case, models.CASCADE, primary_key=True, related_name="set_apart")
    since = models.DateTimeField()
    blocked_since = models.DateTimeField(
        null=True, help_text="Since when its parties could not act. Empty if only its reminders fail."
    )
    failures = models.PositiveIntegerField(default=0)
    retry_at = models.DateTimeField()
    reason = models.CharField(max_length=300, help_text="Of the latest failure, in words that are safe to show.")

    def __str__(self) -> str:
        return f"{self.case} is set apart"
