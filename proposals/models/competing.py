from django.db import models

from consultations.models import Case
from foundation.jobs import Job
from proposals.models.slots import SlotRequest


class PathClaim(Job):
    """What the latest version of a submitted TOVR asks for. While `due_at` is set it is a job for a worker."""

    case = models.OneToOneField(Case, models.CASCADE, related_name="path_claim")
    request = models.OneToOneField(SlotRequest, models.CASCADE, related_name="+")
    rules_version = models.CharField(max_length=400, blank=True)
    failed = models.BooleanField(default=False)
    first_day = models.DateField(null=True)
    last_day = models.DateField(null=True)

    class Meta:
        indexes = (models.Index(fields=("due_at",)),)

    def __str__(self) -> str:
        return f"The paths that {self.case} asks for"

    @property
    def state(self) -> str:
        if self.due_at:
            return "comparing"
        return "failed" if self.failed else "done"


class ClaimedPlace(models.Model):
    """A place and an hour of the day at which a claim has a train, so that few claims need be compared."""

    claim = models.ForeignKey(PathClaim, models.CASCADE, related_name="places")
    location = models.CharField(max_length=40)
    hour = models.PositiveSmallIntegerField()

    class Meta:
        indexes = (models.Index(fields=("location", "hour", "claim")),)

    def __str__(self) -> str:
        return f"{self.location} from {self.hour:02}:00"


class ClaimedSlot(models.Model):
    """A slot that a claim adds, amends or removes."""

    claim = models.ForeignKey(PathClaim, models.CASCADE, related_name="slots")
    uid = models.CharField(max_length=40, db_index=True)

    def __str__(self) -> str:
        return self.uid


class Contest(models.Model):
    """Two claims that cannot both be granted, or may not be. `one` is the claim with the lower key."""

    class Ground(models.TextChoices):
        SAME_SLOT = "same_slot", "Same slot"
        CONFLICT = "conflict", "Conflict"
        POSSIBLE_CONFLICT = "possible_conflict", "Possible conflict"

    one = models.ForeignKey(PathClaim, models.CASCADE, related_name="+")
    other = models.ForeignKey(PathClaim, models.CASCADE, related_name="+")
    ground = models.CharField(max_length=20, choices=Ground, help_text="The strongest.")
    first_day = models.DateField(help_text="The first on which they meet.")
    count = models.PositiveIntegerField(help_text="Of the problems between them.")
    examples = models.TextField(help_text="The first of those problems, one to a line.")

    class Meta:
        constraints = (models.UniqueConstraint(fields=("one", "other"), name="one_contest_for_two_claims"),)

    def __str__(self) -> str:
        return f"{self.one.case} and {self.other.case}"
