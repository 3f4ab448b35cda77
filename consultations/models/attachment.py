import uuid

from django.db import models
from django.urls import reverse

from consultations.models.case import Case
from consultations.models.event import Restricted
from participants.models import User


def storage_name(instance: models.Model, filename: str) -> str:
    """A user's file name never reaches the file system."""
    name = uuid.uuid4().hex
    return f"{instance._meta.model_name}/{name[:2]}/{name}"


class Attachment(Restricted):
    case = models.ForeignKey(Case, models.PROTECT, related_name="attachments")
    purpose = models.CharField(max_length=24, help_text="The form field that it came by.")
    in_proposal = models.BooleanField(default=False, help_text="Part of the proposal as it stands now.")
    name = models.CharField(max_length=255)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    file = models.FileField(upload_to=storage_name)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("attachment", args=[self.case.reference, self.pk])

    def read(self) -> bytes:
        with self.file.open("rb") as file:
            return bytes(file.read())


class KeptUpload(models.Model):
    """A file from a form that failed, held so that its user need not choose it again."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    field = models.CharField(max_length=24)
    name = models.CharField(max_length=255)
    file = models.FileField(upload_to=storage_name)
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return self.name
