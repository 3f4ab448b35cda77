"""Train Operator Variation Requests."""

from collections.abc import Sequence
from datetime import datetime

from django.db import models
from django.utils.functional import cached_property

from consultations.models import Case
from planning.rules.changes import Change
from planning.trains.schedule import Schedule, places_of
from planning.trains.slot_changes import SlotChange
from proposals.models.answers import TrainAnswer, not_rejected
from proposals.models.new_srts import MissingSrt
from proposals.models.slots import TrainProposal
from proposals.models.value_changes import ValueChange
from proposals.new_srts.missing import Missing
from proposals.tovr.snapshot import TovrSnapshot, Urgency


class Tovr(TrainProposal):
    """An operator's request to add, amend or remove train slots. Its trains are those of `request`."""

    reasons = models.TextField(blank=True)
    urgency = models.CharField(max_length=20, choices=Urgency, blank=True)
    source_data = models.TextField(blank=True, help_text="For the SRTs that it proposes.")
    first_departure = models.DateTimeField(null=True, help_text="Null only for a draft with no train.")
    received_at = models.DateTimeField(null=True, help_text="Of its latest version, or of its resubmission.")
    trains_digest = models.CharField(max_length=64, help_text="Changes whenever its trains do.")
    # How its trains were given, from which the next version starts.
    stock = models.CharField(max_length=80, blank=True, help_text="The name of the saved stock that was picked.")
    details = models.JSONField(default=dict, help_text="The items of Appendix E that were given once for all trains.")
    typed_trains = models.JSONField(default=list, help_text="The form's rows as typed. These trains come first.")
    kept_train_count = models.PositiveSmallIntegerField(default=0, help_text="Those next, that no row or file gives.")
    reading = models.JSONField(default=list, help_text="Sentences on how its trains were read and timed.")

    # The SRTs that it proposes enter the rules through an SRT case.
    adopts_its_changes = False

    class Meta:
        verbose_name = "TOVR"
        constraints = (
            models.CheckConstraint(condition=models.Q(urgency__in=("", *Urgency.values)), name="tovr_has_an_urgency"),
        )

    @classmethod
    def store(cls, case: Case) -> None:
        """A new version has yet to be received, or to be paused for any SRT."""
        snapshot = TovrSnapshot.read(case.content)
        cls(
            case=case,
            reasons=snapshot.reasons,
            urgency=snapshot.urgency,
            source_data=snapshot.source_data,
            first_departure=snapshot.first_departure,
            trains_digest=snapshot.trains_digest,
            stock=snapshot.stock,
            details=snapshot.details,
            typed_trains=snapshot.typed_trains,
            kept_train_count=snapshot.kept_train_count,
            reading=snapshot.reading,
        ).save()
        MissingSrt.store(case, [])
        ValueChange.store(case, snapshot.changes)

    def changes(self) -> list[Change]:
        """The SRTs that it proposes, for use if the rules lack them."""
        return ValueChange.asked_by(self.case)

    def trains_to_grant(self) -> list[SlotChange]:
        """As they stand after the answers so far: less those that are rejected, and with any modifications."""
        return not_rejected(TrainAnswer.standing(self.case))

    def tiplocs(self) -> set[str]:
        return super().tiplocs() | places_of(self._schedules)

    def headcodes(self) -> set[str]:
        names = set()
        for train in self._schedules:
            names |= {train.train, train.uid, *map(train.headcode_at, train.points)}
        return names

    @cached_property
    def _schedules(self) -> list[Schedule]:
        return [change.schedule for change in self.request.requested]

    @property
    def receipt(self) -> datetime:
        """`received_at`, which is empty only within the step that stores a version."""
        assert self.received_at is not None
        return self.received_at

    @property
    def kept_trains(self) -> range:
        """The indexes in the request of the trains that it holds as they stand, such as those from the editor."""
        first = len(self.typed_trains)
        return range(first, first + self.kept_train_count)

    def missing_srts(self) -> list[Missing]:
        """Those for which this version was last paused. None if it never was."""
        return MissingSrt.legs_of(self.case)

    def note_missing_srts(self, legs: Sequence[Missing]) -> None:
        MissingSrt.store(self.case, legs)
        self.case.facts["missing_srts"] = list(legs)

    def note_receipt(self, at: datetime) -> None:
        self.received_at = at
        self.save(update_fields=["received_at"])
        self.case.facts["received_at"] = at.isoformat()

    def why_not_granted(self) -> str:
        if self.case.outcome == "set_aside":
            return "The decision was set aside on appeal, and this change was undone."
        if self.case.events.filter(code__in=("paths_declined", "trains_varied")).exists():
            return "This change does not stand: it was rejected, declined, or taken back on appeal."
        return "This change was rejected."
