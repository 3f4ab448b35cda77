from django.db import models

from consultations.models.case import Case
from participants.models import Network, Organisation


class NetworkAnswer(models.Model):
    """Where one network's manager stands on one version of a case that each manager must answer.

    Every answer that it has given, even one that no longer counts, is an event.
    """

    class State(models.TextChoices):
        AWAITED = "awaited", "Awaited"
        ANSWERED = "answered", "Answered"
        DEEMED = "deemed", "Deemed to accept"

    case = models.ForeignKey(Case, models.PROTECT, related_name="network_answers", db_index=False)
    version = models.PositiveIntegerField(help_text="Of the case.")
    network = models.ForeignKey(Network, models.PROTECT, related_name="+", db_index=False)
    state = models.CharField(max_length=8, choices=State, default=State.AWAITED)
    answered_by = models.ForeignKey(
        Organisation, models.PROTECT, null=True, related_name="+", db_index=False, help_text="The manager or its agent."
    )
    answered_at = models.DateTimeField(null=True)
    checked_elsewhere = models.BooleanField(default=False, help_text="It vouched for what was not checked.")
    running_times_confirmed = models.BooleanField(default=False, help_text="Where an SRT is missing.")

    class Meta:
        ordering = ("id",)
        constraints = (
            models.UniqueConstraint(fields=("case", "version", "network"), name="one_answer_per_network_and_version"),
        )

    def __str__(self) -> str:
        return f"{self.network} on {self.case}"

    @classmethod
    def of(cls, case: Case) -> "models.QuerySet[NetworkAnswer]":
        """Those for the case's latest version."""
        return cls.objects.filter(case=case, version=case.version).select_related("network__manager", "answered_by")

    @classmethod
    def awaited_managers(cls, case: Case) -> list[Organisation]:
        """Where no network has been asked, it is the manager of the case's own."""
        answers = list(cls.of(case))
        if not answers:
            return [case.network.manager]
        return list(dict.fromkeys(answer.network.manager for answer in answers if answer.is_awaited))

    @property
    def is_awaited(self) -> bool:
        return self.state == self.State.AWAITED
