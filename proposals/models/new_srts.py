"""The consultation on the sectional running times (SRTs) that a TOVR lacks."""

from collections.abc import Sequence

from django.db import models

from consultations.models import Case, Event
from planning.rules.changes import Change
from proposals.models.base import Proposal
from proposals.models.value_changes import ValueChange
from proposals.new_srts.missing import Missing
from proposals.new_srts.snapshot import Option, SrtsSnapshot


class MissingSrt(models.Model):
    """A leg for which the rules have no SRT. A TOVR has those that paused it, and an SRT case those that it is for."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="missing_srts", db_index=False)
    number = models.PositiveIntegerField(help_text="Its place in the list, from 1.")
    origin = models.TextField(help_text="A TIPLOC.")
    destination = models.TextField(help_text="A TIPLOC.")
    pattern = models.CharField(max_length=40, blank=True, help_text="Whether the train stops or passes at each end.")
    timing_load = models.TextField(blank=True)
    line = models.TextField(blank=True)

    class Meta:
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("case", "number"), name="one_missing_srt_per_number"),)

    def __str__(self) -> str:
        return f"{self.origin} to {self.destination}"

    @classmethod
    def store(cls, case: Case, legs: Sequence[Missing]) -> None:
        cls.objects.filter(case=case).delete()
        MissingSrt.objects.bulk_create(
            MissingSrt(case=case, number=number, **leg) for number, leg in enumerate(legs, 1)
        )

    @classmethod
    def legs_of(cls, case: Case) -> list[Missing]:
        return [
            Missing(
                origin=row.origin,
                destination=row.destination,
                pattern=row.pattern,
                timing_load=row.timing_load,
                line=row.line,
            )
            for row in cls.objects.filter(case=case)
        ]


class NewSrts(Proposal):
    """The TOVR that needs them is its case's parent."""

    option = models.CharField(max_length=2, choices=Option, blank=True, help_text="Empty until the operator chooses.")
    source_data = models.TextField(blank=True)
    is_after_answer = models.BooleanField(default=False, help_text="Option 3a: its TOVR was answered first.")
    decision = models.OneToOneField(
        Event,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="The manager's own record of it, which the parties are then informed of.",
    )

    class Meta:
        verbose_name_plural = "new SRTs"
        constraints = (
            models.CheckConstraint(condition=models.Q(option__in=("", *Option.values)), name="new_srts_has_an_option"),
            models.CheckConstraint(
                condition=models.Q(decision=None) | ~models.Q(option=""), name="new_srts_decided_under_an_option"
            ),
        )

    @classmethod
    def store(cls, case: Case) -> None:
        """It is never revised, so what has been settled stands."""
        snapshot = SrtsSnapshot.read(case.content)
        cls.objects.update_or_create(
            case=case, defaults={"option": snapshot.option, "source_data": snapshot.source_data}
        )
        MissingSrt.store(case, snapshot.missing)
        ValueChange.store(case, snapshot.changes)

    def changes(self) -> list[Change]:
        return ValueChange.asked_by(self.case)

    def missing(self) -> list[Missing]:
        return MissingSrt.legs_of(self.case)

    @property
    def is_expedited(self) -> bool:
        return self.option == Option.EXPEDITED

    def note_whether_after_answer(self, is_after_answer: bool) -> None:
        self.is_after_answer = is_after_answer
        self.save(update_fields=["is_after_answer"])
        self.case.facts["after_answer"] = is_after_answer

    def note_decision(self, decision: Event) -> None:
        self.decision = decision
        self.save(update_fields=["decision"])
        self.case.facts["decision"] = decision.data
