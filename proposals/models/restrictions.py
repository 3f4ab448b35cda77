from typing import ClassVar, Self

from django.db import models

from planning.impact.restrictions import Restriction
from rulebook.models.restrictions import Located, Terms


class RestrictionOfUse(Located):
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

    def holding(self, terms: Terms) -> Self:
        self.place = terms.place
        self.starts = terms.starts
        self.ends = terms.ends
        self.nature = terms.nature
        return self.locate_as(terms)

    @property
    def terms(self) -> Terms:
        return Terms(
            place=self.place,
            starts=self.starts,
            ends=self.ends,
            nature=self.nature,
            from_place=self.from_place,
            to_place=self.to_place,
            lines=self.lines,
        )

    def as_restriction(self) -> Restriction:
        return self.terms.as_restriction()
