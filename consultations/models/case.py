from typing import TYPE_CHECKING, Any

from django.db import models
from django.urls import reverse
from django.utils.functional import cached_property

from consultations.registry import PROCEDURES
from participants.models import Network, Organisation, Route, User

if TYPE_CHECKING:
    from consultations.models.deadline import Deadline
    from consultations.procedure import Procedure

_WHO_SEES = ("network", "proposer", "submitted_at")


class Case(models.Model):
    """One request and its consultation. Only `consultations.engine` changes it."""

    reference = models.CharField(max_length=24, unique=True)
    kind = models.CharField(max_length=24)
    network = models.ForeignKey(Network, models.PROTECT, related_name="cases", db_index=False)
    proposer = models.ForeignKey(Organisation, models.PROTECT, related_name="cases_proposed", db_index=False)
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="children")
    title = models.CharField(max_length=200)
    routes = models.ManyToManyField(Route, related_name="cases")
    proposal_number = models.CharField(max_length=40, blank=True)
    version = models.PositiveIntegerField(default=0, help_text="0 for a draft; each revision adds one.")
    assignee = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", help_text="Of the manager's staff.")
    stage = models.CharField(max_length=32)
    stage_since = models.DateTimeField()
    outcome = models.CharField(max_length=24, blank=True)
    periods = models.JSONField(default=dict, help_text="Working days by clock, where the manager set them.")
    facts = models.JSONField(default=dict, help_text="What its procedure has settled so far, such as a delivery date.")
    created_at = models.DateTimeField()
    submitted_at = models.DateTimeField(null=True)
    decided_at = models.DateTimeField(null=True)
    reckoned_at = models.DateTimeField(help_text="Its deadlines allow for calendar changes up to this time.")
    event_count = models.PositiveIntegerField(default=0)
    chain_head = models.CharField(max_length=64, blank=True)
    is_in_feed = models.BooleanField(default=True, help_text="False while it has events that the feed has yet to take.")
    recorded_until = models.DateTimeField(
        null=True, db_index=True, help_text="The latest time of recording of any event, less those put right since."
    )
    has_corrected_events = models.BooleanField(default=False, db_default=False)
    # Last, because SQLite reads a row in order and this can be long.
    content = models.JSONField(default=dict, help_text="What is asked for, as the latest event recorded it.")

    class Meta:
        ordering = ("-id",)
        indexes = (
            # Who may see a case is read from these alone. With an index on each column, SQLite would merge them slowly.
            models.Index(fields=("id", *_WHO_SEES)),
            models.Index(fields=("stage", "kind", *_WHO_SEES)),
            models.Index(fields=("title", "id", *_WHO_SEES)),
            models.Index(fields=("id",), condition=models.Q(is_in_feed=False), name="cases_for_the_feed"),
        )

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.reference])

    @property
    def procedure(self) -> "Procedure":
        return PROCEDURES[self.kind]

    def current_deadlines(self, **wanted: Any) -> list["Deadline"]:
        """Read afresh, soonest first. Each of `wanted` gives a field's value, or a list of the values it may have."""
        conditions = {f"{name}__in" if isinstance(value, list) else name: value for name, value in wanted.items()}
        return list(self.deadlines.filter(is_current=True, **conditions))

    @property
    def stage_label(self) -> str:
        return self.procedure.stage(self.stage).label

    @property
    def outcome_label(self) -> str:
        return self.procedure.outcomes.get(self.outcome, "")

    @property
    def proposed_by_manager(self) -> bool:
        return self.proposer in self.network.managers

    @property
    def networks(self) -> list[Network]:
        """Every network that it touches, its own first."""
        return self._networks_in(FurtherNetwork.Part.DECIDES, FurtherNetwork.Part.IS_TOLD)

    @property
    def deciding_networks(self) -> list[Network]:
        """Those whose managers decide it, its own first."""
        return self._networks_in(FurtherNetwork.Part.DECIDES)

    @property
    def managers(self) -> list[Organisation]:
        """The managers that decide it, and their agents."""
        return _managers_of(self.deciding_networks)

    @property
    def informed_managers(self) -> list[Organisation]:
        """Every manager and agent that sees it once it is submitted, whether or not it decides."""
        return _managers_of(self._networks_in(*FurtherNetwork.Part))

    def network_managed_by(self, code: str | None) -> Network | None:
        """The first deciding network whose manager is the organisation with that code."""
        if code == self.network.manager_id:
            return self.network
        return next((network for network in self.deciding_networks if network.manager_id == code), None)

    def refresh_from_db(self, using: Any = None, fields: Any = None, from_queryset: Any = None) -> None:
        super().refresh_from_db(using, fields, from_queryset)
        if fields is None:
            self.forget_further_networks()
            self.forget_corrected_events()

    def forget_corrected_events(self) -> None:
        self.__dict__.pop("corrected_events", None)

    @cached_property
    def corrected_events(self) -> dict[int, str]:
        """A `CorrectedEvent.How` for each event that a correction bears on, by the event's key."""
        return dict(self.event_corrections.values_list("event", "how")) if self.has_corrected_events else {}

    def forget_further_networks(self) -> None:
        self.__dict__.pop("_further", None)

    @cached_property
    def _further(self) -> list["FurtherNetwork"]:
        return list(self.further_networks.all())

    def _networks_in(self, *parts: str) -> list[Network]:
        further = [row.network for row in self._further if row.part in parts]
        return list(dict.fromkeys([self.network, *further]))


def _managers_of(networks: list[Network]) -> list[Organisation]:
    return list(dict.fromkeys(manager for network in networks for manager in network.managers))


class FurtherNetwork(models.Model):
    """A network, other than its own, that a case touches. `Step.set_networks` writes these."""

    class Part(models.TextChoices):
        DECIDES = "decides", "Its manager decides too"
        IS_TOLD = "is_told", "Its manager is told"
        FORMER = "former", "An earlier version touched it, so its manager is still told"

    case = models.ForeignKey(Case, models.PROTECT, related_name="further_networks", db_index=False)
    network = models.ForeignKey(Network, models.PROTECT, related_name="+", db_index=False)
    part = models.CharField(max_length=8, choices=Part)

    class Meta:
        ordering = ("id",)
        indexes = (models.Index(fields=("network", "part", "case")),)
        constraints = (models.UniqueConstraint(fields=("case", "network"), name="further_network_once_in_a_case"),)

    def __str__(self) -> str:
        return f"{self.network} on {self.case}"


class ReferenceCounter(models.Model):
    """The last number given in a series of references, such as TOVR-2026."""

    series = models.CharField(max_length=16, primary_key=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.series

    @classmethod
    def take(cls, series: str, how_many: int = 1) -> range:
        """The next numbers of a series, which stays locked until the transaction ends."""
        counter, _ = cls.objects.select_for_update().get_or_create(series=series)
        counter.last += how_many
        counter.save()
        return range(counter.last - how_many + 1, counter.last + 1)


class Position(models.TextChoices):
    AWAITED = "awaited", "Awaited"
    AGREE = "agree", "Agrees"
    COUNTER_PROPOSAL = "counter_proposal", "Makes a counter-proposal"
    JOINT_INVESTIGATION = "joint_investigation", "Asks for a joint investigation"
    EXTENSION = "extension", "Asks for more time"
    DEEMED_AGREED = "deemed_agreed", "Deemed to agree"
    NO_RESPONSE = "no_response", "No response"


class Consultee(models.Model):
    """Where one consulted organisation stands now. Every version of its response is an event."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="consultees", db_index=False)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="consultations", db_index=False)
    position = models.CharField(max_length=24, choices=Position, default=Position.AWAITED)
    response = models.ForeignKey("Event", models.PROTECT, null=True, related_name="+", help_text="The one that counts.")
    answered_request = models.ForeignKey(
        "Event",
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        help_text="The latest of its requests for more time that the manager has granted or refused.",
    )
    may_appeal = models.BooleanField(default=True)
    confidential = models.BooleanField(default=False)
    notified_at = models.DateTimeField()
    opened_at = models.DateTimeField(null=True, help_text="When it first opened the case after its latest notice.")

    class Meta:
        ordering = ("id",)
        indexes = (models.Index(fields=("organisation", "case")),)
        constraints = (models.UniqueConstraint(fields=("case", "organisation"), name="one_consultee_per_organisation"),)

    def __str__(self) -> str:
        return f"{self.organisation} on {self.case}"

    @property
    def is_asking_for_time(self) -> bool:
        """Whether its response is a request for more time that has had no answer."""
        return self.position == Position.EXTENSION and self.answered_request_id != self.response_id


class Appeal(models.Model):
    """Recorded here and heard elsewhere."""

    class Outcome(models.TextChoices):
        UPHELD = "upheld", "Upheld"
        UPHELD_IN_PART = "upheld_in_part", "Upheld in part"
        DISMISSED = "dismissed", "Dismissed"
        WITHDRAWN = "withdrawn", "Withdrawn"

    case = models.ForeignKey(Case, models.PROTECT, related_name="appeals")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="appeals")
    panel_reference = models.CharField(max_length=40, blank=True)
    outcome = models.CharField(max_length=16, choices=Outcome, blank=True)
    is_current = models.BooleanField(default=True, help_text="False once the case has gone back to be decided again.")
    awaits_effect = models.BooleanField(default=False, help_text="The panel's variation has still to be entered.")
    outcome_before = models.CharField(max_length=24, blank=True, help_text="The case's, when this was determined.")

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return f"Appeal by {self.organisation} on {self.case}"
