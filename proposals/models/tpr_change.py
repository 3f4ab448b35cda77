from datetime import date

from django.db import models

from consultations.models import Case
from planning.calculators import CALCULATORS
from planning.calculators.working import Working
from planning.rules.changes import Change
from proposals.models.base import Proposal
from proposals.models.value_changes import ValueChange
from proposals.tpr_change.snapshot import TprChangeSnapshot


class TprChangeProposal(Proposal):
    """A proposed change to the Timetable Planning Rules (National 1.3). Its values are `ValueChange` rows."""

    statement = models.TextField(blank=True, help_text="The proposed wording.")
    source_data = models.TextField(blank=True, help_text="And the assumptions behind the values (1.3.2(b)).")
    tried_first = models.TextField(blank=True, help_text="Before proposing that a value goes up (1.2.2).")
    implementation_date = models.DateField(null=True, help_text="Null only in a draft.")

    @classmethod
    def store(cls, case: Case) -> None:
        snapshot = TprChangeSnapshot.read(case.content)
        proposal = cls(
            case=case,
            statement=snapshot.statement,
            source_data=snapshot.source_data,
            tried_first=snapshot.tried_first,
            implementation_date=snapshot.implementation_date,
        )
        proposal.save()
        ValueChange.store(case, snapshot.changes)
        proposal.calculations.all().delete()
        Calculation.objects.bulk_create(
            Calculation(proposal=proposal, number=number, calculator=typed.calculator, inputs=typed.inputs)
            for number, typed in enumerate(snapshot.calculations, 1)
        )

    def changes(self) -> list[Change]:
        return ValueChange.asked_by(self.case)

    def workings(self) -> list[Working]:
        return [calculation.working() for calculation in self.calculations.all()]

    def planned_start(self) -> date | None:
        return self.implementation_date


class Calculation(models.Model):
    """Evidence for a value (National 1.2.7). Only its inputs are kept, and the working is redone from them."""

    proposal = models.ForeignKey(TprChangeProposal, models.CASCADE, related_name="calculations", db_index=False)
    number = models.PositiveSmallIntegerField(help_text="Its place in the proposal, from 1.")
    calculator = models.CharField(max_length=40)
    inputs = models.JSONField(help_text="As they were typed, by name. Only the calculator interprets them.")

    class Meta:
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("proposal", "number"), name="one_calculation_per_number"),)

    def __str__(self) -> str:
        return f"{self.proposal} calculation {self.number}"

    def working(self) -> Working:
        return CALCULATORS[self.calculator].run(self.inputs)
