from typing import TYPE_CHECKING

from django.core.validators import MaxValueValidator
from django.db import models

from consultations.models.case import Case
from consultations.models.event import Restricted
from participants.models import Network, Organisation

if TYPE_CHECKING:
    from consultations.procedure import Clock


class Deadline(Restricted):
    """One run of a clock. `about` is the organisation that must act, if any."""

    class State(models.TextChoices):
        OPEN = "open", "Open"
        PAUSED = "paused", "Paused"
        OVERDUE = "overdue", "Overdue"
        MET = "met", "Met"
        MET_LATE = "met_late", "Met late"
        EXPIRED = "expired", "Expired"
        WITHHELD = "withheld", "Expired, but the notice was not delivered"
        CANCELLED = "cancelled", "No longer applies"

    class Nature(models.TextChoices):
        DUTY = "duty"
        DEEMING = "deeming", "Silence is agreement"
        RIGHT = "right", "It may be used, and need not be"

    RUNNING = (State.OPEN, State.PAUSED, State.OVERDUE)

    case = models.ForeignKey(Case, models.PROTECT, related_name="deadlines", db_index=False)
    network = models.ForeignKey(Network, models.PROTECT, related_name="+", db_index=False, help_text="Its case's.")
    name = models.CharField(max_length=32)
    state = models.CharField(max_length=12, choices=State, default=State.OPEN)
    nature = models.CharField(max_length=8, choices=Nature, default=Nature.DUTY)
    is_current = models.BooleanField(default=True, help_text="False once the clock has been cancelled or restarted.")
    started_at = models.DateTimeField()
    noticed_at = models.DateTimeField(
        null=True, help_text="When its holder had notice of it, where the mail that started it does not show that."
    )
    working_days = models.PositiveSmallIntegerField(null=True)
    pauses = models.JSONField(default=list, help_text="Pairs of instants; the last has no end while it is paused.")
    extended_to = models.DateField(null=True)
    due_at = models.DateTimeField()
    working = models.JSONField(default=list, help_text="How `due_at` was reached, in sentences.")
    assumed = models.BooleanField(default=False, help_text="Its length is not one that the published rules give.")
    own_silence = models.CharField(max_length=300, blank=True)
    remind_at = models.DateTimeField(null=True)
    settled_at = models.DateTimeField(null=True)
    was_missed = models.BooleanField(default=False, help_text="It ran out, whatever happened afterwards.")
    moves = models.PositiveIntegerField(default=0, help_text="How often `due_at` has changed, for calendars.")

    class Meta:
        ordering = ("due_at", "id")
        indexes = (
            models.Index(fields=("case", "state", "due_at")),
            models.Index(fields=("state", "due_at")),
            models.Index(fields=("state", "remind_at")),
            models.Index(fields=("about", "state", "nature", "due_at", "network", "audience", "case")),
            models.Index(fields=("name", "state", "case")),
        )
        constraints = (
            models.UniqueConstraint(
                fields=("case", "name", "about"), condition=models.Q(is_current=True), name="one_current_deadline"
            ),
        )

    def __str__(self) -> str:
        return f"{self.case} {self.name}"

    @property
    def clock(self) -> "Clock":
        return self.case.procedure.clock(self.name)

    @property
    def counted_on(self) -> Network:
        """The network whose calendar it follows: that of the manager who holds it, or else the case's own."""
        return self.case.network_managed_by(self.about_id) or self.case.network

    @property
    def silence(self) -> str:
        """What happens if nobody acts."""
        if self.clock.deems and self.about_id == self.case.proposer_id:
            return "The proposer's silence is recorded as no response, and it keeps its right of appeal."
        return self.own_silence or self.clock.silence

    @property
    def holder(self) -> Organisation:
        assert self.about is not None
        return self.about


class Chaser(models.Model):
    """When to remind whoever holds a case up. Only a case that no running clock will move on has one."""

    case = models.OneToOneField(Case, models.CASCADE, primary_key=True, related_name="chaser")
    due_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"Reminder about {self.case}"


class FigureSetting(models.Model):
    """A network's own value for a figure. It applies to clocks that start afterwards."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="figure_settings")
    figure = models.CharField(max_length=60)
    value = models.PositiveSmallIntegerField(validators=[MaxValueValidator(250)], help_text="In the figure's own unit.")
    confirmed = models.BooleanField(
        default=False, help_text="Checked against this network's Code, so no longer shown as assumed."
    )

    class Meta:
        verbose_name = "period or figure"
        verbose_name_plural = "periods and figures"
        constraints = (models.UniqueConstraint(fields=("network", "figure"), name="one_setting_per_figure"),)

    def __str__(self) -> str:
        return f"{self.network}: {self.figure}"
