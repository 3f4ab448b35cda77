import uuid

from django.db import models

from participants.models import Network, User


class Edition(models.Model):
    """Values that entered the rules together: by an import, or by the decision of a case. It is never edited."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="editions")
    # A number can be used again after a rollback or a restore, so caches and versions go by this.
    token = models.UUIDField(default=uuid.uuid4, editable=False)
    title = models.CharField(max_length=300)
    starts = models.DateField()
    case = models.CharField(max_length=24, blank=True, db_index=True, help_text="The case that decided it.")
    imported_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    issued_at = models.DateTimeField()
    rules = models.JSONField(help_text="Each value, as `Rule.pack` gives it.")
    replaces = models.JSONField(default=list, help_text="Each kind and route whose earlier values it ends.")
    wording = models.JSONField(default=list, help_text="The subject and text of each change that is not to a value.")
    commentary = models.TextField(blank=True, help_text="Why the rules changed, for everyone to read.")
    withdrawn = models.CharField(max_length=300, blank=True, help_text="Why it has no effect, if it has none.")
    in_place_of = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        help_text="The edition of the decision, if this is that decision as an appeal varied it.",
    )

    class Meta:
        ordering = ("starts", "id")

    def __str__(self) -> str:
        return f"{self.case}: {self.title}" if self.case else self.title

    @property
    def place(self) -> int:
        """Of two editions that start on one day, the one with the higher place holds."""
        return self.in_place_of_id or self.pk

    @property
    def code(self) -> str:
        """The `source` of its values."""
        return f"edition-{self.pk}"
