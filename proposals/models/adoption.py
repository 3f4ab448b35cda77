from collections.abc import Mapping
from datetime import date

from django.db import models

from consultations.models import Case
from proposals.rule_changes.values import Wording


class Adoption(models.Model):
    """What the decision on a case of any kind has put in the rules, as any appeal has left it.

    It is empty after a rejection, or once the decision is set aside.
    """

    case = models.OneToOneField(Case, models.PROTECT, primary_key=True, related_name="adoption")
    starts = models.DateField()
    commentary = models.TextField(blank=True, help_text="Published with the rules.")

    def __str__(self) -> str:
        return f"What {self.case} adopted"

    @classmethod
    def of(cls, case: Case) -> "Adoption | None":
        return cls.objects.filter(case=case).first()

    @classmethod
    def store(
        cls, case: Case, *, starts: date, seconds: Mapping[str, int], wording: Mapping[str, Wording], commentary: str
    ) -> "Adoption":
        """Replaces any earlier adoption of the case, and its snapshot in `case.facts`."""
        cls.objects.filter(case=case).delete()
        adoption = cls.objects.create(case=case, starts=starts, commentary=commentary)
        AdoptedValue.objects.bulk_create(
            AdoptedValue(adoption=adoption, number=int(number), seconds=value) for number, value in seconds.items()
        )
        AdoptedWording.objects.bulk_create(
            AdoptedWording(adoption=adoption, number=int(number), subject=item.subject, text=item.text)
            for number, item in wording.items()
        )
        case.facts["adopted"] = {
            "starts": starts.isoformat(),
            "values": dict(seconds),
            "wording": [list(item) for item in adoption.wording()],
            "commentary": commentary,
        }
        return adoption

    @classmethod
    def forget(cls, case: Case) -> None:
        """For a case that is to be decided again."""
        cls.objects.filter(case=case).delete()
        case.facts.pop("adopted", None)

    def seconds(self) -> dict[str, int]:
        """By the number of the change, as forms and events give it."""
        return {str(value.number): value.seconds for value in self.adopted_values.all()}

    def wording(self) -> list[Wording]:
        return list(self.wording_by_item().values())

    def wording_by_item(self) -> dict[str, Wording]:
        return {str(item.number): Wording(item.subject, item.text) for item in self.adopted_wording.all()}


class AdoptedValue(models.Model):
    adoption = models.ForeignKey(Adoption, models.CASCADE, related_name="adopted_values", db_index=False)
    number = models.PositiveSmallIntegerField(help_text="Of the change in the proposal.")
    seconds = models.PositiveIntegerField()

    class Meta:
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("adoption", "number"), name="one_adopted_value_per_change"),)

    def __str__(self) -> str:
        return f"{self.adoption}: change {self.number}"


class AdoptedWording(models.Model):
    adoption = models.ForeignKey(Adoption, models.CASCADE, related_name="adopted_wording", db_index=False)
    number = models.PositiveSmallIntegerField(help_text="Of the item. Wording is numbered after the values.")
    subject = models.TextField()
    text = models.TextField()

    class Meta:
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("adoption", "number"), name="one_adopted_wording_per_number"),)

    def __str__(self) -> str:
        return self.subject
