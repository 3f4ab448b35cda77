"""The form that proposes an amendment to a PSN, and what bars one."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from django.utils.functional import cached_property

from consultations.forms.conditions import AnyOf, Unless, When
from consultations.forms.fields import Count, Dropdown, Tick
from consultations.forms.guided import Needed
from consultations.forms.nested import Rows
from consultations.forms.proposal import ProposalForm
from consultations.record.visibility import Access
from consultations.refusals import OutOfTurn
from planning.dates.working_days import london_date
from planning.formats.psn_sheet import ADD, AMEND, DELETE, MOST_CHANGES, SUBSTITUTE, SheetRow
from planning.phrases import show_date
from proposals import restrictions
from proposals.models import Psn, PsnAmendment, PsnVersion
from proposals.psn import sheets
from proposals.psn.snapshot import OPERATIONS
from proposals.register.fitting import fit_restrictions

_EVERY_PART = (*restrictions.PARTS, *restrictions.LOCATING)
_NEW_ITEM_NEEDS = "A new item needs this."
# One change as a snapshot holds it. While the form has errors, its item may lack parts.
Change = dict[str, Any]


def why_barred(psn: Psn, at: datetime) -> str | None:
    if psn.latest.withdrawn:
        return f"{psn.reference} has been withdrawn."
    if since := psn.barred_since(london_date(at)):
        return (
            f"Version 1 of the {psn.year} Engineering Access Statement was issued on {show_date(since)}, "
            f"so {psn.reference} can no longer be changed (National 6.1.3)."
        )
    return None


def not_barred(access: Access, at: datetime) -> None:
    if why := why_barred(PsnAmendment.of(access.case).psn, at):
        raise OutOfTurn(why, "National 6.1.3")


def _is_whole(parts: Mapping[str, Any]) -> bool:
    return all(name in parts for name in restrictions.PARTS)


def _out_of_order(item: dict[str, str]) -> bool:
    return datetime.fromisoformat(item["ends"]) <= datetime.fromisoformat(item["starts"])


class ItemChangeRow(restrictions.PartialRestrictionRow):
    operation = Dropdown("Change", OPERATIONS)
    item = Count("Item number", min_value=1, required=False)
    field_order = ("operation", "item")
    shown_for = {"item": Unless("operation", ADD), **dict.fromkeys(_EVERY_PART, Unless("operation", DELETE))}
    needed_when = dict.fromkeys(restrictions.PARTS, Needed(When("operation", ADD, SUBSTITUTE), _NEW_ITEM_NEEDS))
    sometimes_needed = ("item",)

    def about(self) -> str:
        """The item as it stands."""
        number = str(self["item"].value() or "").strip()
        item = self.parent.chosen_items.get(number)
        return f"Item {number} is now: {restrictions.in_words(item)}" if item else ""

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        operation = data.get("operation")
        if operation != ADD:
            self.need("item", "Give the number of the item.")
        elif data.get("item"):
            self.add_error("item", "A new item is numbered when it is adopted, so leave this empty.")
        # Even a draft needs these, to show each item before and after.
        if operation in (ADD, SUBSTITUTE):
            for name in restrictions.PARTS:
                self.need(name, _NEW_ITEM_NEEDS)
        if operation == AMEND and not any(self.was_given(name) for name in _EVERY_PART):
            beside = None if "item" in self.errors else "item"
            self.add_error(beside, "Fill in the parts that change. The rest are kept.")
        return super().clean()


class AmendmentForm(ProposalForm, sheets.SheetForm):
    is_for_managers = True
    intro = "To start from an item as it stands, use its Amend button on the notice's own page, under PSNs."

    psn = Dropdown("Possessions Strategy Notice")
    withdraw = Tick("Withdraw the whole notice")
    items = Rows(
        "Changes to items",
        ItemChangeRow,
        "change",
        "Needed unless you upload them below. In an amended item, a part that you leave empty is kept.",
        most=MOST_CHANGES,
    )
    sheet = sheets.changes_field()
    field_order = ("network", "psn", "title", "withdraw", "items")
    shown_for = dict.fromkeys(("items", "sheet"), Unless("withdraw"))
    sometimes_needed = ("items", "sheet")

    def prepare(self) -> None:
        super().prepare()
        notices = list(Psn.objects.all())
        self.offer("psn", [("", "Choose"), *((psn.reference, str(psn)) for psn in notices)])
        shown = {psn.reference: AnyOf(When("network", psn.network_id), Unless("network")) for psn in notices}
        self.options_shown_for = {"psn": shown}
        self.order_fields(["what_changed", *AmendmentForm.field_order, "sheet", "skip_unread"])

    @cached_property
    def chosen_notice(self) -> Psn | None:
        reference = str(self["psn"].value() or "")
        return Psn.objects.filter(reference=reference).first() if reference.isprintable() else None

    @cached_property
    def chosen_version(self) -> PsnVersion | None:
        """Read once, so that the items and the version's number agree even if another is issued meanwhile."""
        return self.chosen_notice.latest if self.chosen_notice else None

    @cached_property
    def chosen_items(self) -> dict[str, Any]:
        return dict(self.chosen_version.items) if self.chosen_version else {}

    def start_from(self, query: Mapping[str, str]) -> None:
        """The buttons on a notice's page lead here."""
        if self.known_case or "psn" not in query:
            return
        self.initial["psn"] = query["psn"]
        if (notice := self.chosen_notice) is None:
            return
        self.initial["network"] = notice.network_id
        operation = query.get("operation", "")
        number = query.get("item", "")
        if "withdraw" in query:
            self.initial.update(withdraw=True, title=f"Withdraw {notice.reference}")
        elif operation == ADD:
            self.initial.update(items=[{"operation": ADD}], title=f"Add an item to {notice.reference}")
        elif operation in OPERATIONS and (item := self.chosen_items.get(number)):
            parts = {} if operation == DELETE else {name: item[name] for name in restrictions.PARTS}
            self.initial["items"] = [{"operation": operation, "item": number, **parts}]
            title = f"{OPERATIONS[operation]} item {number} of {notice.reference}: {item['place']}"
            self.initial["title"] = title[:200]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        rows = self.sheet_rows()
        self.changes: list[Change] = []
        self.from_sheet: list[dict[str, Any]] = []
        if self.is_sound("psn"):
            self.notice = Psn.objects.get(reference=data["psn"])
            if self.is_sound("network"):
                data["network"] = data["network"] or self.notice.network_id
            if self.is_sound("network") and self.notice.network_id != data["network"]:
                self.add_error("psn", f"It belongs to the {self.notice.network} network.")
            if not self.is_draft and (why := why_barred(self.notice, self.at)):
                self.add_error("psn", why)
            self._take_typed_rows()
            self._take_sheet_rows(rows)
        # Its rows become the proposal's own. Attached, it would contradict them once they were edited.
        data["sheet"] = []
        return super().clean()

    def fit_to_places(self) -> None:
        """An item that is deleted restricts nothing, so it may be on any railway."""
        items = {
            f"Change {number}": restrictions.Item.read(change["after"])
            for number, change in enumerate(self.changes, 1)
            if _is_whole(change["after"] or {})
        }
        fit_restrictions(self, items)

    def check_together(self, data: dict[str, Any]) -> None:
        changes_items = self.was_given("items") or self.was_given("sheet")
        if changes_items == data["withdraw"]:
            self.add_error("items", "Either change at least one item, or withdraw the whole notice.")

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        assert self.chosen_version is not None
        content = {name: value for name, value in super().as_content(data).items() if name != "skip_unread"}
        return content | {
            "items": [*self.rows("items").typed(), *self.from_sheet],
            "changes": self.changes,
            "psn_version": self.chosen_version.number,
        }

    def _take_typed_rows(self) -> None:
        with_sound_times = self.rows("items").sound("starts", "ends")
        for number, row in self.rows("items").sound("operation", "item").items():
            parts = {name: row[name] for name in _EVERY_PART if row.get(name)}
            if number not in with_sound_times:
                parts = {}  # one time without the other would be judged against the item's own
            faults = list(self._take(row["operation"], row["item"], parts))
            # The page fills in an item's parts, so it can be sent untouched.
            if (
                self.is_from_a_page
                and _is_whole(parts)
                and not self.is_draft
                and self._changes_nothing(row["operation"], row["item"], parts)
            ):
                faults.append(f"item {row['item']} is as it was. Change the parts that differ.")
            for fault in faults:
                self.add_error(None, f"Change {number}: {fault}")

    def _take_sheet_rows(self, rows: list[SheetRow]) -> None:
        for row in rows:
            typed = {"operation": row.operation, "item": row.item}
            faults = list(self._faults_in_the_sheet(row))
            if row.operation and not faults:
                faults = list(self._take(row.operation, row.item, row.parts))
                parts = {} if row.operation == DELETE else restrictions.given(row.parts)
                self.from_sheet.append({name: value for name, value in typed.items() if value} | parts)
            for fault in faults:
                self.refuse_sheet(f"{row.where}: {fault}")
        if rows and not self.from_sheet and "sheet" not in self.errors:
            self.refuse_sheet("It changes nothing. In its Change column write add, amend, substitute or delete.")
        if len(self.changes) > MOST_CHANGES:
            self.refuse_sheet(f"{len(self.changes):,} changes is over the limit of {MOST_CHANGES}.")

    def _faults_in_the_sheet(self, row: SheetRow) -> Iterator[str]:
        item = self.chosen_items.get(str(row.item))
        if row.item and item is None:
            yield f"{self.notice.reference} has no item {row.item}."
        elif item and row.operation in ("", DELETE) and sheets.differs(row.parts, item):
            advice = "Check its number." if row.operation else "To change it, write amend or substitute under Change."
            yield f"it is not item {row.item} as version {self.notice.latest.number} has it. {advice}"
        elif self._changes_nothing(row.operation, row.item, row.parts):
            yield f"item {row.item} is as it was. Change the parts that differ, or leave Change empty."
        elif row.operation == ADD and any(_adds_the_same(change, row) for change in self.changes):
            yield "the same item is added already. Keep one."

    def _changes_nothing(self, operation: str, number: int | None, parts: Mapping[str, Any]) -> bool:
        item = self.chosen_items.get(str(number))
        return bool(item and operation in (AMEND, SUBSTITUTE) and not sheets.differs(parts, item))

    def _take(self, operation: str, number: int | None, parts: Mapping[str, Any]) -> Iterator[str]:
        """Adds a change, with its item before and after, and gives any reason why it cannot be made."""
        key = str(number or "")
        before = self.chosen_items.get(key)
        kept = before if before and operation == AMEND else {}
        after = restrictions.amended(kept, parts)
        if key and before is None:
            yield f"{self.notice.reference} has no item {key}."
        elif key and any(change["item"] == key for change in self.changes):
            yield f"item {key} is changed twice. Keep one."
        elif operation != DELETE and {"starts", "ends"} <= set(after) and _out_of_order(after):
            yield f"item {key} would end before it starts."
        self.changes.append(
            {"operation": operation, "item": key, "before": before, "after": None if operation == DELETE else after}
        )


def _adds_the_same(change: Change, row: SheetRow) -> bool:
    is_whole = _is_whole(change["after"] or {})
    return change["operation"] == ADD and is_whole and not sheets.differs(row.parts, change["after"])
