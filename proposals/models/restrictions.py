from typing import ClassVar

from django.db import models

from planning.impact.restrictions import Restriction


class RestrictionOfUse(models.Model):
    """One numbered restriction in a proposal. A kind's own row adds the foreign key to its model."""

    number = models.PositiveSmallIntegerField(help_text="Its place in the proposal, from 1.")
    place = models.CharField(max_length=200)
    starts = models.DateTimeField()
    ends = models.DateTimeField()
    nature = models.CharField(max_length=1000, help_text="Such as Main lines blocked.")

    class Meta:
        abstract = True
        ordering = ("number",)
        constraints: ClassVar[tuple[models.BaseConstraint, ...]] = (
            # Equal times are allowed because a snapshot keeps them only to the millisecond.
            models.CheckConstraint(condition=models.Q(ends__gte=models.F("starts")), name="%(class)s_times_in_order"),
        )

    def __str__(self) -> str:
        return f"{self.place}: {self.nature}"

    def as_restriction(self) -> Restriction:
        return Restriction(self.place, self.starts, self.ends)
