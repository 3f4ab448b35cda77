from datetime import date

from django.db import models

from consultations.models import Case
from consultations.record.wording import Row
from planning.rules.changes import Change
from proposals.models.base import Proposal
from proposals.models.value_changes import ValueChange
from proposals.rule_changes.values import Wording
from proposals.rules_revision.snapshot import RevisionSnapshot, numbered_items


class RulesRevision(Proposal):
    """The draft Rules for one timetable change (Network Code D2.2). Its values are the case's `ValueChange` rows."""

    change_date = models.DateField(db_index=True, help_text="The first day of the timetable period.")
    source_data = models.TextField(blank=True, help_text="And the assumptions behind the values (1.3.2(b)).")

    @classmethod
    def store(cls, case: Case) -> None:
        snapshot = RevisionSnapshot.read(case.content)
        revision = cls(case=case, change_date=snapshot.change_date, source_data=snapshot.source_data)
        revision.save()
        ValueChange.store(case, snapshot.changes)
        revision.wording_changes.all().delete()
        WordingChange.objects.bulk_create(
            WordingChange(revision=revision, number=number, subject=item.subject, text=item.text)
            for number, item in enumerate(snapshot.wording, len(snapshot.changes) + 1)
        )

    def changes(self) -> list[Change]:
        return ValueChange.asked_by(self.case)

    def planned_start(self) -> date:
        return self.change_date

    def items(self) -> dict[str, Row]:
        """What is answered and decided one by one, in words, by number."""
        wording = [Wording(item.subject, item.text) for item in self.wording_changes.all()]
        return numbered_items(self.changes(), wording)


class WordingChange(models.Model):
    revision = models.ForeignKey(RulesRevision, models.CASCADE, related_name="wording_changes", db_index=False)
    number = models.PositiveSmallIntegerField(help_text="Of the item. Wording is numbered after the values.")
    subject = models.CharField(max_length=200)
    text = models.TextField()

    class Meta:
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("revision", "number"), name="one_wording_change_per_number"),)

    def __str__(self) -> str:
        return f"{self.revision} item {self.number}"
