from django.db import models
from django.urls import reverse

from participants.models import Network, User
from rulebook.models.editions import Edition


class RuleImport(models.Model):
    """A table under review. None of it is in the rules until it has an `edition`."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField()
    rows = models.JSONField(help_text="The table's rows, as they were found.")
    passed_over = models.PositiveIntegerField(help_text="Lines of text outside the tables.")
    places = models.JSONField(default=dict, help_text="The TIPLOC chosen for each name.")
    choices = models.JSONField(default=dict, help_text="Rows kept as notes or left out.")
    corrections = models.JSONField(default=dict, help_text="The cells of each corrected row.")
    version = models.PositiveIntegerField(default=0, help_text="Rises with each change.")
    edition = models.OneToOneField(Edition, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("rule-import", args=[self.pk])
