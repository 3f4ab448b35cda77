from django.db import models

from consultations.models import Case, Restricted
from foundation.jobs import Job


class ValidationRun(Restricted, Job):
    """One run of the validators on a case. Until it ends, it is also the job that a worker leases."""

    class State(models.TextChoices):
        QUEUED = "queued", "Waiting to start"
        RUNNING = "running", "Running"
        DONE = "done", "Finished"
        FAILED = "failed", "Could not check"
        REPLACED = "replaced", "Replaced by a later run"

    UNFINISHED = (State.QUEUED, State.RUNNING)
    TO_BE_DONE = models.Q(state__in=UNFINISHED)
    ON_CLAIM = {"state": State.RUNNING}

    case = models.ForeignKey(Case, models.PROTECT, related_name="validation_runs")
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    version = models.PositiveIntegerField(help_text="Of the case.")
    is_latest = models.BooleanField(default=True)
    activity = models.CharField(max_length=400, blank=True)
    percent = models.PositiveSmallIntegerField(default=0)
    rules_version = models.CharField(max_length=400, blank=True)
    timetable_version = models.PositiveIntegerField(null=True)
    parts = models.JSONField(default=list, help_text="A summary for each thing checked, such as one file.")
    findings = models.JSONField(default=list)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("id",)
        indexes = (models.Index(fields=("state", "due_at")),)

    def __str__(self) -> str:
        return f"{self.case} validation {self.pk}"

    @property
    def errors(self) -> int:
        return sum(part["errors"] for part in self.parts)

    @property
    def is_unfinished(self) -> bool:
        return self.state in self.UNFINISHED
