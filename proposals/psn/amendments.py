"""An amendment's form and decision, and the version of the PSN that results."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

from consultations.actions import appealing
from consultations.actions.deciding import REJECT, SET_ASIDE, DecideForm, decide
from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Choices, Count, Dropdown, Tick
from consultations.forms.guided import Needed
from consultations.forms.nested import Rows
from consultations.forms.proposal import ProposalForm
from consultations.models import Case, Event
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, words_for
from consultations.refusals import OutOfTurn
from planning.dates.working_days import london_date
from planning.formats.psn_sheet import ADD, AMEND, DELETE, MOST_CHANGES, SUBSTITUTE, SheetRow
from planning.phrases import show_date
from proposals import restrictions
from proposals.models import Psn, PsnVersion
from proposals.psn import sheets

OPERATIONS = {AMEND: "Amend", ADD: "Add", SUBSTITUTE: "Substitute", DELETE: "Delete"}
_NEW_ITEM_NEEDS = "A new item needs this."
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
    if why := why_barred(Psn.objects.get(reference=access.case.content["psn"]), at):
        raise OutOfTurn(why, "National 6.1.3")


def _out_of_order(item: dict[str, str]) -> bool:
    return datetime.fromisoformat(item["ends"]) <= datetime.fromisoformat(item["starts"])


class ItemChangeRow(restrictions.PartialRestrictionRow):
    operation = Dropdown("Change", OPERATIONS)
    item = Count("Item number", min_value=1, required=False)
    field_order = ("operation", "item")
    shown_for = {"item": Unless("operation", ADD), **dict.fromkeys(restrictions.PARTS, Unless("operation", DELETE))}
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
        for name in restrictions.PARTS if operation in (ADD, SUBSTITUTE) else ():
            self.need(name, _NEW_ITEM_NEEDS)
        if operation == AMEND and not any(self.was_given(name) for name in restrictions.PARTS):
            self.add_error(
                None if "item" in self.errors else "item", "Fill in the parts that change. The rest are kept."
            )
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
        self.options_shown_for = {"psn": {psn.reference: When("network", psn.network_id) for psn in notices}}
        self.order_fields(["what_changed", *AmendmentForm.field_order, "sheet", "skip_unread"])

    @cached_property
    def chosen_notice(self) -> Psn | None:
        reference = str(self["psn"].value() or "")
        return Psn.objects.filter(reference=reference).first() if reference.isprintable() else None

    @cached_property
    def chosen_items(self) -> dict[str, Any]:
        return dict(self.chosen_notice.latest.items) if self.chosen_notice else {}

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
            parts = {} if operation == DELETE else item
            self.initial["items"] = [{"operation": operation, "item": number, **parts}]
            self.initial["title"] = f"{OPERATIONS[operation]} item {number} of {notice.reference}: {item['place']}"[
                :200
            ]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        rows = self.sheet_rows()
        self.changes: list[Change] = []
        self.from_sheet: list[dict[str, Any]] = []
        if self.is_sound("psn"):
            self.notice = Psn.objects.get(reference=data["psn"])
            if self.is_sound("network") and self.notice.network_id != data["network"]:
                self.add_error("psn", f"It belongs to the {self.notice.network} network.")
            if not self.is_draft and (why := why_barred(self.notice, self.at)):
                self.add_error("psn", why)
            self._take_typed_rows()
            self._take_sheet_rows(rows)
        # Its rows become the proposal's own. Attached, it would contradict them once they were edited.
        data["sheet"] = []
        return super().clean()

    def check_together(self, data: dict[str, Any]) -> None:
        if (self.was_given("items") or self.was_given("sheet")) == data["withdraw"]:
            self.add_error("items", "Either change at least one item, or withdraw the whole notice.")

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        content = {name: value for name, value in super().as_content(data).items() if name != "skip_unread"}
        return content | {
            "items": [*self.rows("items").typed(), *self.from_sheet],
            "changes": self.changes,
            "psn_version": self.notice.latest.number,
        }

    def _take_typed_rows(self) -> None:
        with_sound_times = self.rows("items").sound("starts", "ends")
        for number, row in self.rows("items").sound("operation", "item").items():
            parts = {name: row[name] for name in restrictions.PARTS if row.get(name)}
            if number not in with_sound_times:
                parts = {}  # one time without the other would be judged against the item's own
            faults = list(self._take(row["operation"], row["item"], parts))
            # The page fills in an item's parts, so it can be sent untouched.
            is_whole = len(parts) == len(restrictions.PARTS)
            if self.is_from_a_page and is_whole and not self.is_draft and self._changes_nothing(row, parts):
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
        elif self._changes_nothing({"operation": row.operation, "item": row.item}, row.parts):
            yield f"item {row.item} is as it was. Change the parts that differ, or leave Change empty."
        elif row.operation == ADD and any(_adds_the_same(change, row) for change in self.changes):
            yield "the same item is added already. Keep one."

    def _changes_nothing(self, row: Mapping[str, Any], parts: Mapping[str, Any]) -> bool:
        item = self.chosen_items.get(str(row["item"]))
        return bool(item and row["operation"] in (AMEND, SUBSTITUTE) and not sheets.differs(parts, item))

    def _take(self, operation: str, number: int | None, parts: Mapping[str, Any]) -> Iterator[str]:
        """Adds a change, with its item before and after, and gives any reason why it cannot be made."""
        key = str(number or "")
        before = self.chosen_items.get(key)
        after = {**(before or {} if operation == AMEND else {}), **restrictions.given(parts)}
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
    is_whole = len(change["after"] or ()) == len(restrictions.PARTS)
    return change["operation"] == ADD and is_whole and not sheets.differs(row.parts, change["after"])


class ModificationRow(restrictions.PartialRestrictionRow):
    change = Count("Number of the change", min_value=1)
    field_order = ("change",)


class AmendmentDecisionForm(DecideForm):
    """Cleans to the changes `adopted`."""

    modification = None  # type: ignore[assignment]
    declined = Choices("Changes that you do not adopt", required=False)
    modified = Rows(
        "Changes that you modify", ModificationRow, "modification", "Fill in only what differs from the proposal."
    )
    field_order = ("outcome", "declined", "modified")
    modifying = ("declined", "modified")

    @classmethod
    def consequence_of(cls, event: Event) -> str:
        version = event.data.get("psn_version")
        return f"Version {version} of {event.case.content['psn']} is issued." if version else ""

    def prepare(self) -> None:
        super().prepare()
        self.offer(
            "declined", [(number, row.label) for number, row in enumerate(change_rows(self.case.content["changes"]), 1)]
        )

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        proposed = enumerate(self.case.content["changes"], 1)
        adopted = {number: dict(change) for number, change in proposed if str(number) not in data.get("declined", ())}
        data.pop("modified", None)
        for row in self.rows("modified").sound().values():
            change = adopted.get(row["change"])
            if not (change and change["after"]):
                self.add_error(None, f"Change {row['change']} is not one that you adopt with an item to modify.")
            elif _out_of_order(after := change["after"] | restrictions.given(row)):
                self.add_error(None, f"Change {row['change']} would end before it starts.")
            else:
                change["after"] = after
        if data.get("declined") and not adopted:
            self.add_error("outcome", "You adopt none of the changes, so reject the proposal.")
        return data | {"adopted": [] if data.get("outcome") == REJECT else list(adopted.values())}


def _locked_psn(case: Case) -> Psn:
    return Psn.objects.select_for_update().get(reference=case.content["psn"])


def decide_and_issue(step: Step) -> None:
    case = step.case
    if step.data["outcome"] != REJECT:
        psn = _locked_psn(case)
        if why := why_barred(psn, step.at):
            raise OutOfTurn(f"{why} The proposal can only be rejected or withdrawn.", "National 6.1.3")
        items = dict(psn.latest.items)
        # A number is never used again, even after its item has gone.
        last = max((int(key) for version in psn.versions.all() for key in version.items), default=0)
        for change in step.data["adopted"]:
            if items.pop(change["item"], None) != change["before"]:
                raise OutOfTurn(
                    f"Another amendment has changed item {change['item']} since. Revise this proposal first."
                )
            if change["operation"] == AMEND:
                items[change["item"]] = change["after"]
            elif change["after"]:
                last += 1
                items[str(last)], change["new_item"] = change["after"], str(last)
        step.data["psn_version"] = _issue(step, psn, items, case.content["withdraw"]).number
    decide(step)


def _issue(step: Step, psn: Psn, items: dict[str, Any], withdrawn: bool) -> PsnVersion:
    number = psn.latest.number + 1
    return psn.versions.create(number=number, items=items, withdrawn=withdrawn, case=step.case, issued_at=step.at)


def record_appeal_outcome(step: Step) -> None:
    """Setting the decision aside puts the earlier items back, if no later amendment has been built on it."""
    appealing.record_outcome(step)
    if step.data["effect"] == SET_ASIDE and step.case.psn_versions.count() == 1:
        psn, issued = _locked_psn(step.case), step.case.psn_versions.get()
        restored = None
        if psn.latest == issued:
            restored = _issue(step, psn, psn.versions.get(number=issued.number - 1).items, withdrawn=False).number
        step.record("psn_restored", {"psn": psn.reference, "psn_version": restored})


def change_rows(changes: list[Change]) -> list[Row]:
    return [
        Row(
            f"{OPERATIONS[k['operation']]} item {k['item'] or k.get('new_item', '')}".strip(),
            f"Before: {restrictions.in_words(k['before'])}\nAfter: {restrictions.in_words(k['after'])}",
        )
        for k in changes
    ]


def describe(content: dict[str, Any]) -> list[Row]:
    numbered = [
        Row(f"{number}. {row.label}", row.text) for number, row in enumerate(change_rows(content["changes"]), 1)
    ]
    return [
        Row("Notice", f"{content['psn']}, version {content['psn_version']}"),
        Row("Withdrawal", "The whole notice is to be withdrawn." * content["withdraw"]),
        *numbered,
    ]


def describe_decision(event: Event) -> list[Row]:
    version = event.data.get("psn_version")
    result = "withdraws it" if event.case.content["withdraw"] else "holds these changes"
    issued = f"Version {version} of {event.case.content['psn']} {result}." if version else ""
    return [Row("New version", issued), *change_rows(event.data["adopted"])]


@words_for("psn_restored", is_outcome=True)
def _restored(event: Event) -> Entry:
    if event.data["psn_version"]:
        return Entry(f"Version {event.data['psn_version']} of {event.data['psn']} restores the items as they were")
    return Entry(f"{event.data['psn']} has been amended again since, so a new amendment is needed to restore its items")
