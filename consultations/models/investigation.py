from django.db import models

from consultations.models.case import Case


class JointInvestigation(models.Model):
    """One that is under way (National 3.4.6.4). Its terms, and the outcome of any earlier one, are in events."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="joint_investigation")
    report_by = models.DateField(help_text="The agreed date for its outcome.")

    def __str__(self) -> str:
        return f"Joint investigation on {self.case}"

    @classmethod
    def is_under_way(cls, case: Case) -> bool:
        return cls.objects.filter(case=case).exists()

    @classmethod
    def end(cls, case: Case) -> None:
        cls.objects.filter(case=case).delete()
