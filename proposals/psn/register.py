"""The manager records an issued PSN, and the date of version 1 of an Engineering Access Statement."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_slug
from django.db import transaction

from consultations import present
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Count, Day, Text
from consultations.forms.nested import Rows
from consultations.refusals import Invalid, OutOfRole
from consultations.visibility import networks_run_by
from participants.models import Role, User
from planning.working_days import YEARS
from proposals import restrictions
from proposals.models import AccessStatement, Psn


def may_record(user: User) -> bool:
    return user.role >= Role.PLANNER and networks_run_by(user.organisation).exists()


class RecordForm(ActionForm):
    version = None  # type: ignore[assignment]
    button = "Record it"
    network = Choice("Network")
    year = Count("Year of the Engineering Access Statement", min_value=YEARS[0], max_value=YEARS[-1])

    @classmethod
    def of(cls, user: User, data: Mapping[str, Any] | None) -> "RecordForm":
        if not may_record(user):
            raise OutOfRole("Only a planner of a network's manager can record this.")
        return cls(data, None, case=None, organisation=user.organisation, at=present.now())

    def prepare(self) -> None:
        self.offer("network", [(network.code, network.name) for network in networks_run_by(self.organisation)])

    def record(self, user: User) -> Any:
        if not self.is_valid():
            raise Invalid(self)
        with transaction.atomic():
            return self.save(user, self.cleaned_data)

    def save(self, user: User, data: dict[str, Any]) -> Any:
        raise NotImplementedError


class PsnForm(RecordForm):
    intro = "This records a notice that has been issued, as its version 1. After that, only an amendment can change it."
    reference = Text(
        "Reference", "Letters, digits and hyphens, such as PSN-2028-01.", max_length=30, validators=[validate_slug]
    )
    title = Text("Title")
    items = Rows("Items", restrictions.RestrictionRow, "item", required=True, most=1000)

    def clean_reference(self) -> str:
        reference: str = self.cleaned_data["reference"]
        if Psn.objects.filter(reference__iexact=reference).exists():
            raise ValidationError("A notice with that reference is recorded already.")
        return reference

    def save(self, user: User, data: dict[str, Any]) -> Psn:
        details = {name: data[name] for name in ("reference", "title", "year")}
        psn = Psn.objects.create(network_id=data["network"], recorded_by=user, **details)
        items = {str(number): restrictions.given(row) for number, row in enumerate(data["items"], 1)}
        psn.versions.create(number=1, items=items, issued_at=self.at)
        return psn


class AccessStatementForm(RecordForm):
    intro = "From that day, no PSN for that year can be changed (National 6.1.3). Record it again to correct the date."
    version_one_on = Day("Date of issue of version 1")

    def save(self, user: User, data: dict[str, Any]) -> AccessStatement:
        defaults = {"version_one_on": data["version_one_on"]}
        return AccessStatement.objects.update_or_create(defaults, network_id=data["network"], year=data["year"])[0]
