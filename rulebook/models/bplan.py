from uuid import uuid4

from django.db import models

from rulebook.models.imports import Import


class BplanTable(models.Model):
    """One table of one BPLAN import. It is filled while `staged`, and nothing reads it until it is `live`."""

    class State(models.TextChoices):
        STAGED = "staged"
        LIVE = "live"
        REPLACED = "replaced"

    name = models.CharField(max_length=3)
    state = models.CharField(max_length=8, choices=State, default=State.STAGED, db_index=True)
    token = models.UUIDField(default=uuid4, help_text="Tells it from any other, for caches and the rules' version.")
    rows = models.PositiveIntegerField()
    whole = models.BooleanField()
    as_at = models.DateField()
    source = models.ForeignKey(Import, models.PROTECT, related_name="+")

    class Meta:
        ordering = ("name", "id")
        constraints = (models.UniqueConstraint("name", condition=models.Q(state="live"), name="one_live_bplan_table"),)

    def __str__(self) -> str:
        return f"BPLAN {self.name}"


class BplanEntry(models.Model):
    """All the rows for one link or place, so that a million SRTs are some tens of thousands of these."""

    table = models.ForeignKey(BplanTable, models.CASCADE, related_name="entries", db_index=False)
    key = models.CharField(max_length=24)
    text = models.TextField()

    class Meta:
        constraints = (models.UniqueConstraint("table", "key", name="one_bplan_entry_for_a_key"),)

    def __str__(self) -> str:
        return self.key
