from django.db import models
from django.utils.functional import cached_property

from foundation.jobs import Job
from planning.pathing import WayOut
from proposals.models.validation import ValidationRun


class PathSearch(Job):
    """The ways out of the errors and conflicts that one run found. While `due_at` is set it is a job for a worker."""

    run = models.OneToOneField(ValidationRun, models.CASCADE, related_name="path_search")
    trains = models.JSONField(help_text="Those with errors, by index in the request.")
    searched = models.PositiveSmallIntegerField(default=0, help_text="How many of them are done.")
    window_minutes = models.PositiveSmallIntegerField()
    most_added_minutes = models.PositiveSmallIntegerField()
    assumed = models.BooleanField()
    result = models.JSONField(null=True, help_text="Null until it ends, and if it failed.")

    class Meta:
        indexes = (models.Index(fields=("due_at",)),)

    def __str__(self) -> str:
        return f"Paths for {self.run}"

    @cached_property
    def ways_out(self) -> list[WayOut]:
        return sorted(map(WayOut.unpack, self.result or ()), key=lambda way: way.index)

    @property
    def state(self) -> str:
        if self.due_at:
            return "searching"
        return "failed" if self.result is None else "done"
