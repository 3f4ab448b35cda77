"""An amendment's form and decision, and the version of the PSN that results."""

from datetime import datetime
from typing import Any

from consultations.actions import appealing
from consultations.actions.deciding import REJECT, SET_ASIDE, DecideForm, decide
from consultations.forms.conditions import Unless
from consultations.forms.fields import Choices, Count, Dropdown, Tick
from consultations.forms.nested import Rows
from consultations.forms.proposal import ProposalForm
from consultations.models import Case, Event
from consultations.refusals import OutOfTurn
from consultations.step import Step
from consultations.visibility import Access
from consultations.wording import Entry, Row, words_for
from planning.phrases import show_date
from planning.working_days import london_date
from proposals import restrictions
from proposals.models import Psn, PsnVersion

ADD, AMEND, SUBSTITUTE, DELETE = "add", "amend", "substitute", "delete"
OPERATIONS = {AMEND: "Amend", ADD: "Add", SUBSTITUTE: "Substitute", DELETE: "Delete"}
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

    def clean(self) -> dict[str, Any]:
        data, operation = self.cleaned_data, self.cleaned_data.get("operation")
        if operation != ADD:
            self.need("item", "Give the number of the item.")
        elif data.get("item"):
            self.add_error("item", "A new item is numbered when it is adopted, so leave this empty.")
        for name in restrictions.PARTS if operation in (ADD, SUBSTITUTE) else ():
            self.need(name, "A new item needs this.")
        if operation == AMEND and not self.errors and not restrictions.given(data):
            self.add_error("item", "Fill in the parts that change. The rest are kept.")
        return super().clean()


class AmendmentForm(ProposalForm):
    intro = "The PSNs page lists each notice's items and their numbers. To amend an item, fill in only what changes."

    psn = Dropdown("Possessions Strategy Notice")
    withdraw = Tick("Withdraw the whole notice")
    items = Rows("Changes to items", ItemChangeRow, "change")
    field_order = ("network", "psn", "title", "withdraw", "items")

    def prepare(self) -> None:
        super().prepare()
        self.offer("psn", [("", "Choose"), *((psn.reference, str(psn)) for psn in Psn.objects.all())])

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if {"psn", "network", "items"} <= set(data):
            self.notice = Psn.objects.get(reference=data["psn"])
            if self.notice.network_id != data["network"]:
                self.add_error("psn", f"It belongs to the {self.notice.network} network.")
            self.changes = self._before_and_after(data["items"], self.notice.latest.items)
        return super().clean()

    def check_together(self, data: dict[str, Any]) -> None:
        if "psn" in data and "items" in data and "network" in data:
            if why := why_barred(self.notice, self.at):
                self.add_error("psn", why)
            if bool(data["items"]) == data["withdraw"]:
                self.add_error("items", "Either change at least one item, or withdraw the whole notice.")

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        own = {"items": self.rows("items").typed(), "changes": self.changes, "psn_version": self.notice.latest.number}
        return super().as_content(data) | own

    def _before_and_after(self, rows: list[dict[str, Any]], items: dict[str, Any]) -> list[Change]:
        changes: list[Change] = []
        for number, row in enumerate(rows, 1):
            key, operation = str(row["item"] or ""), row["operation"]
            before = items.get(key)
            after = {**(before or {} if operation == AMEND else {}), **restrictions.given(row)}
            if key and before is None:
                self.add_error(None, f"Change {number}: {self.notice.reference} has no item {key}.")
            elif key and any(change["item"] == key for change in changes):
                self.add_error(None, f"Change {number}: item {key} is changed twice. Keep one.")
            elif operation != DELETE and _out_of_order(after):
                self.add_error(None, f"Change {number}: item {key} would end before it starts.")
            changes.append(
                {"operation": operation, "item": key, "before": before, "after": None if operation == DELETE else after}
            )
        return changes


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

    def prepare(self) -> None:
        super().prepare()
        self.offer(
            "declined", [(number, row.label) for number, row in enumerate(change_rows(self.case.content["changes"]), 1)]
        )

    def is_modified(self) -> bool:
        return bool(self.cleaned_data.get("declined") or self.cleaned_data.get("modified"))

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors:
            return data
        adopted = {n: dict(k) for n, k in enumerate(self.case.content["changes"], 1) if str(n) not in data["declined"]}
        for row in data.pop("modified"):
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
