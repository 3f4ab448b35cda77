"""A working timetable is what its live imports hold, with what cases have granted laid over it."""

import uuid

from django.db import models

from participants.models import Network
from planning.dates.running_dates import Dates
from planning.formats.cif.records import Header
from planning.trains.schedule import Schedule


class Timetable(models.Model):
    """A network's working timetable. `version` rises with every change to its slots."""

    network = models.OneToOneField(Network, models.PROTECT, primary_key=True, related_name="timetable")
    version = models.PositiveIntegerField(default=0)
    # The dates for which it holds every train, and not just those that requests have added.
    complete_from = models.DateField(null=True)
    complete_to = models.DateField(null=True)
    # Of the last file loaded, which the next update must follow.
    format = models.CharField(max_length=20, blank=True)
    reference = models.CharField(max_length=12, blank=True)

    def __str__(self) -> str:
        return f"{self.network} working timetable"

    @property
    def header(self) -> Header:
        return Header(format=self.format, is_update=False, reference=self.reference, follows="")


class Generation(models.Model):
    """The rows of one import. They are written out of sight, never changed, and go live together."""

    timetable = models.ForeignKey(Timetable, models.CASCADE, related_name="generations")
    token = models.UUIDField(default=uuid.uuid4)
    is_live = models.BooleanField(default=False)
    names = models.JSONField(default=dict, help_text="Of places, by TIPLOC.")

    def __str__(self) -> str:
        return f"Generation {self.pk}"


class Transaction(models.Model):
    """Of the live rows with one `key`, the last holds."""

    generation = models.ForeignKey(Generation, models.DO_NOTHING, db_index=False, related_name="+")
    key = models.CharField(max_length=40)
    uid = models.CharField(max_length=40)
    deletes = models.BooleanField()
    content = models.BinaryField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.key


class ImportedSlot(Transaction):
    """A schedule, overlay or cancellation. `content` is its CIF records or its JSON, compressed."""

    number = models.PositiveIntegerField(help_text="Within its generation.")
    stp = models.CharField(max_length=1)
    runs_from = models.DateField()
    runs_to = models.DateField()
    weekdays = models.PositiveSmallIntegerField(help_text="A bit for each, from Monday as 1.")
    dates = models.TextField(help_text="Those that it covers.")
    idle = models.TextField(help_text="Those of them on which no train runs.")
    train = models.CharField(max_length=40)
    operator = models.CharField(max_length=40)
    leaves = models.IntegerField()
    by_rail = models.BooleanField()

    class Meta:
        indexes = (
            models.Index(fields=("uid", "generation")),
            models.Index(fields=("generation", "number", "runs_from", "runs_to", "weekdays")),
        )


class SlotAssociation(Transaction):
    """`content` is its AA record."""

    other_uid = models.CharField(max_length=40, db_index=True)

    class Meta:
        indexes = (models.Index(fields=("uid", "generation")), models.Index(fields=("generation",)))


class PlaceVisits(models.Model):
    """Which slots are timed at one place and when, as an array. A row for each visit would be ten million rows."""

    generation = models.ForeignKey(Generation, models.DO_NOTHING, db_index=False, related_name="+")
    tiploc = models.CharField(max_length=40)
    visits = models.BinaryField()

    class Meta:
        indexes = (models.Index(fields=("generation", "tiploc")),)

    def __str__(self) -> str:
        return self.tiploc


class BookedLinks(models.Model):
    """The running times booked from one place, once `generation` was imported.

    An update has rows only for the places that it changed, so of the live rows for a place the last holds.
    """

    generation = models.ForeignKey(Generation, models.DO_NOTHING, db_index=False, related_name="+")
    tiploc = models.CharField(max_length=40)
    bookings = models.JSONField(help_text="As `planning.trains.booked_times.pack` gives them.")

    class Meta:
        indexes = (models.Index(fields=("generation", "tiploc")),)

    def __str__(self) -> str:
        return self.tiploc


class SlotGrant(models.Model):
    """A slot that a case added, amended or removed. It outlasts imports, and binds every timetable with the train."""

    timetable = models.ForeignKey(Timetable, models.CASCADE, related_name="grants")
    case = models.CharField(max_length=24, db_index=True)
    action = models.CharField(max_length=8)
    uid = models.CharField(max_length=40, db_index=True)
    runs_from = models.DateField()
    runs_to = models.DateField(db_index=True)
    packed = models.JSONField()
    superseded = models.TextField(default="0:0", help_text="The dates on which a later case has changed it.")
    imported = models.TextField(default="0:0", help_text="The dates on which the imported timetable agrees with it.")
    imported_as = models.CharField(max_length=40, blank=True, help_text="Its uid there.")
    packed_replaced = models.JSONField(null=True, help_text="The slot as it stood on these dates. Null if not known.")
    revoked = models.TextField(default="0:0", help_text="The dates on which it has been undone.")
    revoked_after = models.PositiveBigIntegerField(null=True, help_text="The last grant there was when it was undone.")
    restores = models.BooleanField(default=False, help_text="It puts back a slot whose change an import had taken in.")

    def __str__(self) -> str:
        return f"{self.case} {self.uid}"

    @property
    def schedule(self) -> Schedule:
        return Schedule.unpack(self.packed)

    @property
    def replaced(self) -> list[Schedule]:
        return [Schedule.unpack(packed) for packed in self.packed_replaced or ()]

    def standing(self, schedule: Schedule) -> Dates:
        """The dates on which it has not been undone."""
        return schedule.dates - Dates.unpack(self.revoked)

    def held(self, schedule: Schedule) -> Dates:
        """The dates on which it stands in for what was imported."""
        return self.standing(schedule) - Dates.unpack(self.superseded) - Dates.unpack(self.imported)


class GrantCopy(models.Model):
    """One network's imports show what was granted: the whole train, or its part on that network."""

    grant = models.ForeignKey(SlotGrant, models.CASCADE, related_name="copies", db_index=False)
    timetable = models.ForeignKey(Timetable, models.CASCADE, related_name="+")
    uid = models.CharField(max_length=40, db_index=True, help_text="Its uid there.")
    dates = models.TextField(help_text="Those of the grant on which it does.")
    is_a_day_later = models.BooleanField(default=False, help_text="Its part begins after midnight.")

    class Meta:
        verbose_name_plural = "grant copies"
        constraints = (models.UniqueConstraint(fields=("grant", "timetable", "uid"), name="one_grant_copy_per_uid"),)

    def __str__(self) -> str:
        return f"{self.grant} as {self.uid}"


class SlotHold(models.Model):
    """A change that is decided and not yet published. Its path and its slot are kept for it."""

    timetable = models.ForeignKey(Timetable, models.CASCADE, related_name="holds")
    case = models.CharField(max_length=24, db_index=True)
    action = models.CharField(max_length=8)
    uid = models.CharField(max_length=40, db_index=True)
    runs_from = models.DateField()
    runs_to = models.DateField(db_index=True)
    packed = models.JSONField()

    def __str__(self) -> str:
        return f"{self.case} {self.uid}"

    @property
    def schedule(self) -> Schedule:
        return Schedule.unpack(self.packed)
