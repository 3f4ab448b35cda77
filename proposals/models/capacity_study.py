from datetime import date
from typing import Any

from django.db import models

from consultations.models import Case
from proposals.capacity_study.scales import CATEGORIES, SEVERITIES
from proposals.capacity_study.snapshot import StudySnapshot
from proposals.models.base import Proposal


class CapacityStudy(Proposal):
    """An operator's request for a study (National 7), and what it and the manager have agreed so far."""

    remit = models.TextField(blank=True, help_text="Empty only in a draft.")
    severity_asked = models.CharField(max_length=1)
    category_asked = models.CharField(max_length=1)
    severity = models.CharField(max_length=1, help_text="As it stands, after any challenge.")
    challenged_severity = models.CharField(max_length=1, blank=True, help_text="The manager's, until it is answered.")
    delivery = models.DateField(null=True, help_text="As quoted, or as extended since.")
    later_delivery = models.DateField(null=True, help_text="A proposed extension, until it is answered.")
    later_delivery_is_managers = models.BooleanField(default=False, help_text="False if the operator proposed it.")
    is_delivered = models.BooleanField(default=False, help_text="It stays so if the report is returned for changes.")

    class Meta:
        verbose_name_plural = "capacity studies"
        constraints = (
            models.CheckConstraint(
                condition=models.Q(
                    severity_asked__in=list(SEVERITIES),
                    severity__in=list(SEVERITIES),
                    challenged_severity__in=["", *SEVERITIES],
                    category_asked__in=list(CATEGORIES),
                ),
                name="study_is_on_the_scales",
            ),
            models.CheckConstraint(
                condition=models.Q(later_delivery__isnull=True) | models.Q(delivery__isnull=False, is_delivered=False),
                name="only_an_awaited_delivery_is_extended",
            ),
        )

    @classmethod
    def store(cls, case: Case) -> None:
        """A revision starts again, with nothing agreed."""
        snapshot = StudySnapshot.read(case.content)
        study = cls(
            case=case,
            remit=snapshot.remit,
            severity_asked=snapshot.severity,
            category_asked=snapshot.category,
            severity=snapshot.severity,
        )
        study.save()

    @property
    def agreed_delivery(self) -> date:
        assert self.delivery is not None, "There is no delivery date before the quote."
        return self.delivery

    def challenge(self, severity: str) -> None:
        self.challenged_severity = severity
        self.save_with_facts()

    def answer_challenge(self, *, agreed: bool) -> None:
        if agreed:
            self.severity = self.challenged_severity
        self.challenged_severity = ""
        self.save_with_facts()

    def quote(self, delivery: date) -> None:
        self.delivery = delivery
        self.save_with_facts()

    def propose_extension(self, delivery: date, *, by_manager: bool) -> None:
        self.later_delivery = delivery
        self.later_delivery_is_managers = by_manager
        self.save_with_facts()

    def answer_extension(self, *, agreed: bool) -> None:
        if agreed:
            self.delivery = self.later_delivery
        self._end_extension()

    def deliver(self) -> None:
        self.is_delivered = True
        self._end_extension()

    def _end_extension(self) -> None:
        self.later_delivery = None
        self.later_delivery_is_managers = False
        self.save_with_facts()

    def save_with_facts(self) -> None:
        """Saves it, and takes the snapshot of what is agreed in `case.facts`."""
        self.save()
        facts: dict[str, Any] = {"severity": self.severity}
        if self.challenged_severity:
            facts["challenge"] = self.challenged_severity
        if self.delivery:
            facts["delivery"] = self.delivery.isoformat()
        if self.later_delivery:
            later = self.later_delivery.isoformat()
            facts["extension"] = {"delivery": later, "by_manager": self.later_delivery_is_managers}
        if self.is_delivered:
            facts["delivered"] = True
        self.case.facts = facts
