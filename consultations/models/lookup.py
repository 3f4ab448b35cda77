"""Rows that exist only to find a case again."""

from django.db import models

from consultations.models.case import Case
from participants.models import User


class SearchTerm(models.Model):
    """One word of a case's proposal. `consultations.record.search` writes and reads them."""

    term = models.CharField(max_length=42)
    case = models.ForeignKey(Case, models.CASCADE, related_name="+")

    class Meta:
        # PostgreSQL needs the operator class to find a prefix by the index. SQLite ignores it.
        indexes = (
            models.Index(fields=("term", "case"), name="search_by_term", opclasses=("varchar_pattern_ops", "int8_ops")),
        )

    def __str__(self) -> str:
        return self.term


class IdempotencyKey(models.Model):
    """Written in the transaction of the action that it came with, so that one is never kept without the other."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=240)
    fingerprint = models.CharField(max_length=64)
    case = models.ForeignKey(Case, models.CASCADE, related_name="+")
    created_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=("user", "key"), name="one_use_per_key"),)

    def __str__(self) -> str:
        return self.key
