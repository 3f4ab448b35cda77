from django.db import models
from django.utils.functional import cached_property

from consultations.models import Case, Restricted
from foundation.jobs import Job
from planning.impact.effects import Impact


class Assessment(Restricted, Job):
    """The impact of a proposal or, with `counter`, of the counter-proposal of `about`.

    While `due_at` is set it is a job for a worker, and any `result` is out of date.
    """

    case = models.ForeignKey(Case, models.PROTECT, related_name="assessments")
    counter = models.JSONField(null=True, help_text="Seconds, by the number of the change.")
    failed = models.BooleanField(default=False)
    rules_version = models.CharField(max_length=40, blank=True)
    timetable_version = models.PositiveIntegerField(null=True)
    result = models.JSONField(null=True)

    class Meta:
        ordering = ("id",)
        indexes = (models.Index(fields=("due_at",)),)

    def __str__(self) -> str:
        return f"{self.about}'s counter-proposal" if self.counter else "The proposal"

    @cached_property
    def impact(self) -> Impact | None:
        return Impact.unpack(self.result) if self.result else None


class ProposedValue(models.Model):
    """A value that a submitted case would change, so that another case on the same value can be found."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="proposed_values")
    number = models.PositiveSmallIntegerField(help_text="Of the change.")
    digest = models.CharField(max_length=64, db_index=True)

    def __str__(self) -> str:
        return f"{self.case} change {self.number}"
