"""The register of restrictions of use (National 3.4.2). It holds only what is settled, so everyone may read it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from django.db import models
from django.urls import reverse

from participants.models import Network, User
from planning.impact.restrictions import Restriction
from planning.phrases import show_instant
from planning.possessions import lines_in_words
from planning.possessions.nature import read_nature

ALL_LINES = "all"


@dataclass(frozen=True)
class Terms:
    """Where and when a restriction holds. What is not given as data is matched from the words."""

    place: str
    starts: datetime
    ends: datetime
    nature: str
    # TIPLOCs. A restriction at one place has no `to_place`.
    from_place: str = ""
    to_place: str = ""
    # As `planning.possessions.lines` writes them, or just "all".
    lines: tuple[str, ...] = ()
    # A place on the way, where there are several ways between the two. Only a correction gives one.
    via_place: str = ""

    def in_words(self) -> str:
        place = f"{self.place} ({self.ends_given})" if self.ends_given not in ("", self.place) else self.place
        nature = f"{self.nature} ({lines_in_words(self.lines_given)})" if self.lines else self.nature
        return f"{place}, {show_instant(self.starts)} to {show_instant(self.ends)}: {nature}"

    def as_restriction(self) -> Restriction:
        """For an impact assessment, which reads words. What is given as data is put into them."""
        nature = self.nature
        if self.lines and read_nature(nature, codes=frozenset()).blocks:
            nature = f"{lines_in_words(self.lines_given)} blocked"
        return Restriction(place=self.ends_given or self.place, starts=self.starts, ends=self.ends, nature=nature)

    @property
    def ends_given(self) -> str:
        """Such as "PADTLL to WCHAPXR". Empty if only the words say."""
        ends = " to ".join(filter(None, [self.from_place, self.to_place]))
        return f"{ends} via {self.via_place}" if self.via_place else ends

    @property
    def lines_given(self) -> tuple[str, ...]:
        return () if self.lines == (ALL_LINES,) else self.lines


class Located(models.Model):
    """A restriction's places and lines, where they are given as data."""

    from_place = models.CharField(max_length=40, blank=True, default="", db_default="")
    to_place = models.CharField(max_length=40, blank=True, default="", db_default="")
    line_list = models.CharField(
        max_length=200, blank=True, default="", db_default="", help_text="With commas between them."
    )

    class Meta:
        abstract = True

    @property
    def lines(self) -> tuple[str, ...]:
        return split_lines(self.line_list)

    def locate_as(self, terms: Terms) -> Self:
        self.from_place = terms.from_place
        self.to_place = terms.to_place
        self.line_list = ", ".join(terms.lines)
        return self


def split_lines(listed: str) -> tuple[str, ...]:
    return tuple(line.strip() for line in listed.split(",") if line.strip())


def reference_of(entry_id: int) -> str:
    return f"ROU-{entry_id}"


class Origin(models.TextChoices):
    CASE = "case", "Case"
    PSN = "psn", "Possessions Strategy Notice"
    IMPORT = "import", "Import"


class RestrictionImport(models.Model):
    network = models.ForeignKey(Network, models.PROTECT, related_name="+")
    file_name = models.CharField(max_length=255)
    imported_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    imported_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.code

    @property
    def code(self) -> str:
        """The `source` of its entries."""
        return f"import-{self.pk}"


class Entries(models.QuerySet["RegisterEntry"]):
    def in_force(self) -> Self:
        return self.exclude(models.Exists(_standing_withdrawals()))

    def withdrawn(self) -> Self:
        return self.filter(models.Exists(_standing_withdrawals()))

    def kept_by_their_source(self) -> Self:
        """Those in force, and those that would be if no access change had deleted them."""
        return self.exclude(models.Exists(_standing_withdrawals().filter(case="")))

    def in_full(self) -> Self:
        return self.select_related("network", "correction").prefetch_related("withdrawals")


def _standing_withdrawals() -> "models.QuerySet[RegisterWithdrawal]":
    return RegisterWithdrawal.objects.filter(entry=models.OuterRef("pk"), undone_at=None)


class RegisterEntry(Located):
    """One restriction, as its source gave it. It is never edited, and is in force while no withdrawal stands."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="restrictions")
    origin = models.CharField(max_length=8, choices=Origin)
    source = models.CharField(max_length=30, help_text="The reference of the case or the PSN, or the import's code.")
    item = models.PositiveIntegerField(help_text="Its number in its source.")
    place = models.TextField()
    starts = models.DateTimeField()
    ends = models.DateTimeField()
    nature = models.TextField()
    modified_in_words = models.BooleanField(
        default=False, help_text="A decision or an appeal changed it only in words, so these terms may be out of date."
    )
    entered_at = models.DateTimeField()

    objects = Entries.as_manager()

    class Meta:
        ordering = ("starts", "id")
        indexes = (models.Index(fields=("source", "origin")),)
        constraints = (
            models.CheckConstraint(condition=models.Q(ends__gte=models.F("starts")), name="entry_times_in_order"),
        )

    def __str__(self) -> str:
        return f"{self.reference} ({self.source_in_words})"

    def get_absolute_url(self) -> str:
        return reverse("restriction", args=[self.pk])

    @property
    def reference(self) -> str:
        return reference_of(self.pk)

    @property
    def source_in_words(self) -> str:
        return f"{self.source} item {self.item}"

    @property
    def as_entered(self) -> Terms:
        return Terms(
            place=self.place,
            starts=self.starts,
            ends=self.ends,
            nature=self.nature,
            from_place=self.from_place,
            to_place=self.to_place,
            lines=self.lines,
        )

    @property
    def corrected(self) -> "RegisterCorrection | None":
        return getattr(self, "correction", None)

    @property
    def terms(self) -> Terms:
        """What trains are checked against."""
        correction = self.corrected
        if correction is None:
            return self.as_entered
        return Terms(
            place=self.place,
            starts=correction.starts or self.starts,
            ends=correction.ends or self.ends,
            nature=self.nature,
            from_place=correction.from_place,
            to_place=correction.to_place,
            lines=correction.lines,
            via_place=correction.via_place,
        )

    @property
    def awaits_confirmation(self) -> bool:
        return self.modified_in_words and self.corrected is None

    @property
    def withdrawal(self) -> "RegisterWithdrawal | None":
        """The first of those that stand."""
        return next((withdrawal for withdrawal in self.withdrawals.all() if withdrawal.undone_at is None), None)


class RegisterCorrection(Located):
    """The places and lines that the manager gave to an entry, and its times if they were modified in words."""

    entry = models.OneToOneField(RegisterEntry, models.CASCADE, primary_key=True, related_name="correction")
    via_place = models.CharField(max_length=40, blank=True)
    starts = models.DateTimeField(null=True)
    ends = models.DateTimeField(null=True)
    given_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    given_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Correction of {self.entry}"


class RegisterWithdrawal(models.Model):
    """One reason why an entry has no effect. Each is undone on its own, so appeals may come in any order."""

    entry = models.ForeignKey(RegisterEntry, models.CASCADE, related_name="withdrawals")
    case = models.CharField(
        max_length=24, blank=True, db_index=True, help_text="The access change that deleted it, if one did."
    )
    item = models.PositiveIntegerField(null=True, help_text="The number of the deletion in that case.")
    why = models.CharField(max_length=400)
    withdrawn_at = models.DateTimeField()
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return f"Withdrawal of {self.entry}"
