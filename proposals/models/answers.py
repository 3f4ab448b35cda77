"""What the managers have so far made of each train of a TOVR."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from django.db import models

from consultations.models import Case
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import SlotChange
from proposals.models.slots import SlotRequest


class Answer(NamedTuple):
    """To one train. `change` is as it would be granted, and `reasons` are any that are for this train alone."""

    outcome: str
    change: SlotChange
    reasons: str = ""


class TrainAnswer(models.Model):
    """A train with no row stands as it was requested."""

    class Outcome(models.TextChoices):
        ACCEPT = "accept"
        MODIFY = "modify"
        REJECT = "reject"

    case = models.ForeignKey(Case, models.PROTECT, related_name="train_answers", db_index=False)
    version = models.PositiveIntegerField(help_text="Of the case.")
    number = models.PositiveSmallIntegerField(help_text="The train's place in the request, from 1.")
    outcome = models.CharField(max_length=6, choices=Outcome)
    packed_schedule = models.JSONField(help_text="The train as it stands.")
    reasons = models.TextField(blank=True)

    class Meta:
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("case", "version", "number"), name="one_answer_per_train"),)

    def __str__(self) -> str:
        return f"Train {self.number} of {self.case}"

    @classmethod
    def standing(cls, case: Case) -> list[Answer]:
        """One for each train of the latest version, in order."""
        answers = [Answer(cls.Outcome.ACCEPT.value, change) for change in SlotRequest.of(case).requested]
        for row in cls.objects.filter(case=case, version=case.version):
            change = replace(answers[row.number - 1].change, schedule=Schedule.unpack(row.packed_schedule))
            answers[row.number - 1] = Answer(row.outcome, change, row.reasons)
        return answers

    @classmethod
    def store(cls, case: Case, answers: Sequence[Answer]) -> None:
        cls.objects.filter(case=case, version=case.version).delete()
        TrainAnswer.objects.bulk_create(
            TrainAnswer(
                case=case,
                version=case.version,
                number=number,
                outcome=answer.outcome,
                packed_schedule=answer.change.schedule.pack(),
                reasons=answer.reasons,
            )
            for number, answer in enumerate(answers, 1)
            if answer.outcome != cls.Outcome.ACCEPT or answer.reasons
        )


def not_rejected(answers: Sequence[Answer]) -> list[SlotChange]:
    return [answer.change for answer in answers if answer.outcome != TrainAnswer.Outcome.REJECT]
