import uuid

from django.db import models

from foundation.jobs import Job
from participants.models import Network, User


def _path(row: models.Model, name: str) -> str:
    return f"imports/{uuid.uuid4().hex}"


class Import(Job):
    """One file to load. Until it ends, it is also the job that a worker leases."""

    class State(models.TextChoices):
        QUEUED = "queued", "Waiting to start"
        RUNNING = "running", "Running"
        DONE = "done", "In effect"
        REFUSED = "refused", "Refused"
        FAILED = "failed", "Failed"

    UNFINISHED = (State.QUEUED, State.RUNNING)
    TO_BE_DONE = models.Q(state__in=UNFINISHED)
    ON_CLAIM = {"state": State.RUNNING}

    network = models.ForeignKey(Network, models.PROTECT, related_name="imports")
    name = models.CharField(max_length=255)
    size = models.PositiveBigIntegerField()
    file = models.FileField(upload_to=_path, blank=True, help_text="Kept only until the import ends.")
    kind = models.CharField(max_length=12, blank=True)
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", help_text="None for a command.")
    created_at = models.DateTimeField(auto_now_add=True)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    activity = models.CharField(max_length=200, blank=True)
    percent = models.PositiveSmallIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)
    summary = models.TextField(blank=True)
    warnings = models.JSONField(default=list)
    problems = models.JSONField(default=list)
    cases = models.JSONField(default=list, help_text="What became of the slots that cases have granted.")

    class Meta:
        ordering = ("id",)
        indexes = (models.Index(fields=("state", "due_at")),)

    def __str__(self) -> str:
        return self.name

    @property
    def is_unfinished(self) -> bool:
        return self.state in self.UNFINISHED
