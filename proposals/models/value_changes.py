from collections.abc import Sequence

from django.db import models

from consultations.models import Case
from planning.rules.changes import Change


class ValueChange(models.Model):
    """One change to a rule value that a case of any kind asks for. Times are in seconds.

    The rows of a submitted case's earlier versions are kept, so that a value's history is whole.
    """

    case = models.ForeignKey(Case, models.PROTECT, related_name="value_changes", db_index=False)
    version = models.PositiveIntegerField(help_text="Of the case. 0 for a draft.")
    event_sequence = models.PositiveIntegerField(help_text="Of the event in the case's log that recorded it.")
    is_current = models.BooleanField(default=True, help_text="False once the case's content has been replaced.")
    number = models.PositiveSmallIntegerField(help_text="Its place in the proposal, from 1.")
    rule_kind = models.CharField(max_length=40)
    origin = models.CharField(max_length=200, blank=True, help_text="A TIPLOC. Empty for a route's standard value.")
    destination = models.CharField(max_length=200, blank=True)
    pattern = models.CharField(max_length=40, blank=True)
    timing_load = models.TextField(blank=True)
    line = models.TextField(blank=True)
    both_directions = models.BooleanField(default=False)
    picked = models.JSONField(null=True, help_text="As `Rule.pack` gives it, if it was picked from the Rules pages.")
    old_seconds = models.IntegerField(null=True, help_text="Null if the rules have no such value.")
    technical_seconds = models.PositiveIntegerField(null=True, help_text="Null only in a draft.")
    new_seconds = models.PositiveIntegerField(null=True, help_text="Null only in a draft.")
    override_reason = models.TextField(blank=True, help_text="For departing from the usual rounding.")

    class Meta:
        ordering = ("event_sequence", "number")
        indexes = (models.Index(fields=("rule_kind", "origin")),)
        constraints = (
            models.UniqueConstraint(fields=("case", "event_sequence", "number"), name="one_value_change_per_number"),
            models.UniqueConstraint(
                fields=("case", "number"),
                condition=models.Q(is_current=True),
                name="one_current_value_change_per_number",
            ),
            models.CheckConstraint(
                condition=models.Q(version=0) | models.Q(technical_seconds__isnull=False, new_seconds__isnull=False),
                name="submitted_value_change_has_values",
            ),
        )

    def __str__(self) -> str:
        return f"{self.case} version {self.version}, change {self.number}"

    @classmethod
    def store(cls, case: Case, changes: Sequence[Change]) -> None:
        """For a kind's `store`. The case's next event must be the one that records its content."""
        rows = cls.objects.filter(case=case)
        rows.filter(version=0).delete()
        rows.filter(is_current=True).update(is_current=False)
        ValueChange.objects.bulk_create(
            ValueChange(
                case=case,
                version=case.version,
                event_sequence=case.event_count + 1,
                number=number,
                rule_kind=change.kind,
                origin=change.origin,
                destination=change.destination,
                pattern=change.pattern,
                timing_load=change.timing_load,
                line=change.line,
                both_directions=change.both_directions,
                picked=change.picked,
                old_seconds=change.old_seconds,
                technical_seconds=change.technical_seconds,
                new_seconds=change.new_seconds,
                override_reason=change.override_reason,
            )
            for number, change in enumerate(changes, 1)
        )

    @classmethod
    def asked_by(cls, case: Case) -> list[Change]:
        """What the case asks for as it stands, in the order of the numbers."""
        return [row.as_change() for row in cls.objects.filter(case=case, is_current=True)]

    def as_change(self) -> Change:
        return Change(
            kind=self.rule_kind,
            origin=self.origin,
            destination=self.destination,
            old_seconds=self.old_seconds,
            technical_seconds=self.technical_seconds,
            new_seconds=self.new_seconds,
            pattern=self.pattern,
            timing_load=self.timing_load,
            line=self.line,
            both_directions=self.both_directions,
            override_reason=self.override_reason,
            picked=self.picked,
        )
