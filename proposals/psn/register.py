"""The manager records an issued PSN, and the date of version 1 of an Engineering Access Statement."""

from collections.abc import Mapping
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import validate_slug
from django.db import transaction

from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Count, Day, Text
from consultations.forms.nested import Rows
from consultations.record.visibility import networks_run_by
from consultations.refusals import Invalid, OutOfRole
from foundation import barrier, current_time
from participants.models import Role, User
from planning.dates.working_days import YEARS
from planning.formats.psn_sheet import MOST_ITEMS, SheetRow
from planning.phrases import counted, show_date
from proposals import restrictions
from proposals.models import AccessStatement, Psn
from proposals.psn import sheets
from proposals.psn.issuing import enter_version
from proposals.register.fitting import faults_of
from rulebook.restrictions.blocking import Warnings, warnings_about
from rulebook.restrictions.understanding import Interpreter
from rulebook.territory import Territory


def may_record(user: User) -> bool:
    return user.role >= Role.PLANNER and networks_run_by(user.organisation).exists()


class RecordForm(ActionForm):
    version = None  # type: ignore[assignment]
    button = "Record it"
    network = Choice("Network")
    year = Count("Year of the Engineering Access Statement", min_value=YEARS[0], max_value=YEARS[-1])

    @classmethod
    def of(cls, user: User, data: Mapping[str, Any] | None, files: Any = None) -> Self:
        if not may_record(user):
            raise OutOfRole("Only a planner of a network's manager can record this.")
        return cls(data, files, case=None, organisation=user.organisation, at=current_time.now())

    def prepare(self) -> None:
        self.offer("network", [(network.code, network.name) for network in networks_run_by(self.organisation)])

    def record(self, user: User) -> Any:
        if not self.is_valid():
            raise Invalid(self)
        with barrier.settled_first(), transaction.atomic():
            return self.save(user, self.cleaned_data)

    def save(self, user: User, data: dict[str, Any]) -> Any:
        raise NotImplementedError

    def confirm(self, recorded: Any) -> str:
        """What recording it did, for the page."""
        raise NotImplementedError


class PsnForm(RecordForm, sheets.SheetForm):
    intro = "This records a notice that has been issued, as its version 1. After that, only an amendment can change it."
    reference = Text(
        "Reference", "Letters, digits and hyphens, such as PSN-2028-01.", max_length=30, validators=[validate_slug]
    )
    title = Text("Title")
    sheet = sheets.items_field()
    items = Rows(
        "Items",
        restrictions.RestrictionRow,
        "item",
        "Needed unless you upload them. They follow any in the sheet.",
        most=MOST_ITEMS,
    )
    field_order = ("network", "year", "reference", "title", "sheet", "skip_unread", "items")
    sometimes_needed = ("sheet", "items")

    def clean_reference(self) -> str:
        reference: str = self.cleaned_data["reference"]
        if Psn.objects.filter(reference__iexact=reference).exists():
            raise ValidationError("A notice with that reference is recorded already.")
        return reference

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.was_given("sheet"):
            self.need("items", "Give at least one item, here or in a spreadsheet.")
        rows = self.sheet_rows()
        self._hold_to_its_railway(rows)
        numbered = {row.item: row.parts for row in rows if row.item}
        unnumbered = [*(row.parts for row in rows if not row.item), *self.rows("items").sound().values()]
        numbered |= dict(enumerate(unnumbered, max(numbered, default=0) + 1))
        if len(numbered) > MOST_ITEMS:
            self.add_error("items", f"With the sheet's, {len(numbered):,} is over the limit of {MOST_ITEMS:,}.")
        return data | {"numbered": {str(number): restrictions.given(numbered[number]) for number in sorted(numbered)}}

    def _hold_to_its_railway(self, rows: list[SheetRow]) -> None:
        if not self.is_sound("network"):
            return
        network = self.cleaned_data["network"]
        interpreter = Interpreter(Territory(claimant=network))
        for row in rows:
            for fault in faults_of(restrictions.Item.given_as(row.parts), network, interpreter):
                self.refuse_sheet(f"{row.where}: {fault}")
        for number, parts in self.rows("items").sound().items():
            for fault in faults_of(restrictions.Item.given_as(parts), network, interpreter):
                self.add_error(None, f"Item {number}: {fault}")

    def record(self, user: User) -> Psn:
        psn: Psn = super().record(user)
        self.warnings: Warnings = warnings_about(self.entered)
        return psn

    def save(self, user: User, data: dict[str, Any]) -> Psn:
        details = {name: data[name] for name in ("reference", "title", "year")}
        psn = Psn.objects.create(network_id=data["network"], recorded_by=user, **details)
        self.entered = enter_version(psn.versions.create(number=1, items=data["numbered"], issued_at=self.at)).entered
        return psn

    def confirm(self, recorded: Psn) -> str:
        return (
            f"{recorded.reference} is recorded as version 1, with {counted(len(recorded.latest.items), 'item')}. "
            "Everyone who signs in can read it, and nobody is emailed. Only an amendment can change it now. "
            f"Its items are in the register of restrictions of use. {self.warnings.in_short()}"
        )


class AccessStatementForm(RecordForm):
    intro = "From that day, no PSN for that year can be changed (National 6.1.3). Record it again to correct the date."
    version_one_on = Day("Date of issue of version 1")

    def save(self, user: User, data: dict[str, Any]) -> AccessStatement:
        statement, _ = AccessStatement.objects.update_or_create(
            network_id=data["network"],
            year=data["year"],
            defaults={"version_one_on": data["version_one_on"]},
        )
        return statement

    def confirm(self, recorded: AccessStatement) -> str:
        return (
            f"Version 1 of the {recorded} is dated {show_date(recorded.version_one_on)}. "
            f"From that day, none of the network's PSNs for {recorded.year} can be changed. Nobody is emailed."
        )
