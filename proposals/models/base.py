"""What the model of every kind of case has in common."""

from datetime import date
from typing import ClassVar, Self

from django.db import models

from consultations.models import Case
from planning.calculators.working import Working
from planning.impact.restrictions import Restriction
from planning.rules.changes import Change


class Proposal(models.Model):
    """What one case asks for, and what its procedure has settled so far. Code decides from this.

    `Case.content` and `Case.facts` are snapshots of the same, which events and the API show. A draft may be incomplete.
    """

    case = models.OneToOneField(Case, models.PROTECT, primary_key=True, related_name="%(class)s")

    # False for a kind that only hands its `changes` to another case, which a value's history then lists in its place.
    adopts_its_changes: ClassVar[bool] = True

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.case)

    @classmethod
    def of(cls, case: Case) -> Self:
        """Read afresh, since an earlier part of the same step may have changed it."""
        proposal = cls._default_manager.get(pk=case.pk)
        proposal.case = case
        return proposal

    @classmethod
    def store(cls, case: Case) -> None:
        """Makes the model and its rows say what `case.content` says. It runs for each draft and each version."""
        raise NotImplementedError(f"{cls.__name__} must say how a case's content is stored.")

    # The questions that shared code asks of any case. A kind overrides those that apply to it.

    def changes(self) -> list[Change]:
        """The rule values that it would change, in the order of their numbers."""
        return []

    def workings(self) -> list[Working]:
        """The calculations that it gives as evidence for those values."""
        return []

    def restrictions(self) -> list[Restriction]:
        """The restrictions of use that it would impose."""
        return []

    def planned_start(self) -> date | None:
        """The day from which its changes are meant to hold."""
        return None

    def tiplocs(self) -> set[str]:
        """The timing points that it names."""
        return {tiploc for change in self.changes() for tiploc in (change.origin, change.destination) if tiploc}

    def places_in_words(self) -> list[str]:
        """The places that it names as they were typed, such as "Acton West to Southall"."""
        return [restriction.place for restriction in self.restrictions()]

    def headcodes(self) -> set[str]:
        """The headcodes and uids of its trains."""
        return set()
