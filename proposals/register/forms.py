"""What a manager does to the register directly, on the page and in the API alike."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from consultations.forms.fields import Choice, Instant, Text, Tick
from consultations.record.visibility import networks_run_by
from consultations.refusals import OutOfRole, OutOfTurn
from foundation import current_time
from participants.models import Network, User
from planning.formats.psn_sheet import SheetRow, ends_too_soon
from planning.phrases import counted
from planning.possessions import lines_in_words
from proposals import restrictions
from proposals.fields import Place
from proposals.psn import sheets
from proposals.psn.register import RecordForm
from proposals.register.fitting import faults_of
from rulebook.models import RegisterEntry
from rulebook.models.restrictions import ALL_LINES, Origin, Terms, split_lines
from rulebook.restrictions import importing
from rulebook.restrictions.blocking import Warnings, warnings_about
from rulebook.restrictions.understanding import Interpreter
from rulebook.territory import Territory


def manages(user: User, entry: RegisterEntry) -> bool:
    return user.can_plan and user.organisation in entry.network.managers


class ImportForm(RecordForm, sheets.SheetForm):
    """If any row is at fault, nothing is entered."""

    intro = (
        "Import only restrictions that are agreed already, such as those of the Engineering Access Statement. "
        "Everyone who signs in can read them, and trains are checked against them at once."
    )
    button = "Import them"
    year = None  # type: ignore[assignment]
    network = Choice("Network", help_text="Needed if you act for more than one.", required=False)
    sheet = sheets.restrictions_field()
    field_order = ("network", "sheet", "skip_unread")
    needed = {"sheet": "Choose a spreadsheet."}
    sometimes_needed = ("network",)

    def starting_values(self) -> dict[str, Any]:
        self.networks = list(networks_run_by(self.organisation))
        return {"network": self.networks[0].code} if len(self.networks) == 1 else {}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("network") == "" and len(self.networks) == 1:
            data["network"] = self.networks[0].code
        self.need("network", "Choose the network.")
        rows = self.sheet_rows()
        if not self.is_sound("network"):
            return data
        network = data["network"]
        interpreter = Interpreter(Territory(claimant=network))
        items = {row.where: _as_item(row, interpreter) for row in rows}
        for where, item in items.items():
            for fault in faults_of(item, network, interpreter):
                self.refuse_sheet(f"{where}: {fault}")
        return data | {"items": items}

    def record(self, user: User) -> importing.Imported:
        imported: importing.Imported = super().record(user)
        self.warnings: Warnings = warnings_about(imported.entered)
        return imported

    def save(self, user: User, data: dict[str, Any]) -> importing.Imported:
        network = Network.objects.get(pk=data["network"])
        return importing.import_rows(network, data["items"], file_name=self.upload.name[:255], by=user, at=self.at)


def _as_item(row: SheetRow, interpreter: Interpreter) -> Terms:
    """Words that a row leaves out are made from its data."""
    parts = dict(row.parts)
    ends = [parts[name] for name in ("from_place", "to_place") if name in parts]
    parts.setdefault("place", " to ".join(map(interpreter.territory.rules.label, ends)))
    lines = lines_in_words([line for line in split_lines(parts.get("lines", "")) if line != ALL_LINES])
    parts.setdefault("restriction", f"{lines[0].upper()}{lines[1:]} blocked")
    return restrictions.Item.given_as(parts)


class EntryForm(RecordForm):
    """An action on one entry, by a planner of its network's manager."""

    network = None  # type: ignore[assignment]
    year = None  # type: ignore[assignment]
    heading = ""

    def __init__(self, data: Mapping[str, Any] | None, *, entry: RegisterEntry, user: User) -> None:
        self.entry = entry
        super().__init__(data, None, case=None, organisation=user.organisation, at=current_time.now())

    @classmethod
    def about(cls, entry: RegisterEntry, user: User, data: Mapping[str, Any] | None) -> Self:
        if not manages(user, entry):
            raise OutOfRole(f"Only a planner of the manager of {entry.network} can change {entry.reference}.")
        if why := cls.why_not(entry):
            raise OutOfTurn(why, "National 3.4.2")
        return cls(data, entry=entry, user=user)

    @classmethod
    def why_not(cls, entry: RegisterEntry) -> str:
        return f"{entry.reference} has been withdrawn." if entry.withdrawal else ""

    def prepare(self) -> None:
        self.intro = f"{entry_in_words(self.entry)} {self.intro}"


def entry_in_words(entry: RegisterEntry) -> str:
    return f"{entry} is: {entry.as_entered.in_words().rstrip('.')}."


class PlacesForm(EntryForm):
    heading = "Give a restriction its places and lines"
    intro = "Say what its words mean. This replaces any earlier answer, and everyone sees that you gave it."
    button = "Check trains against this"
    from_place = Place("First place", "A name or a TIPLOC. If empty, it is read from the words.", required=False)
    to_place = Place("Last place", "Leave it empty for a restriction at one place.", required=False)
    via_place = Place("By way of", "Only if there is more than one way between the two.", required=False)
    lines = restrictions.lines_field()
    starts = Instant("From", "Only if the decision changed it.", required=False)
    ends = Instant("Until", "Only if the decision changed it.", required=False)

    @classmethod
    def why_not(cls, entry: RegisterEntry) -> str:
        """What was consulted on, and is understood, changes only by a new case."""
        is_settled = entry.origin != Origin.IMPORT and not (entry.modified_in_words or entry.corrected)
        if is_settled and Interpreter().of_entry(entry).is_checked:
            return f"{entry.source} settled where {entry.reference} is, so changing that needs a new case."
        return super().why_not(entry)

    def prepare(self) -> None:
        super().prepare()
        if not self.entry.modified_in_words:
            self.omit("starts")
            self.omit("ends")

    def starting_values(self) -> dict[str, Any]:
        terms = self.entry.terms
        places = {"from_place": terms.from_place, "to_place": terms.to_place, "via_place": terms.via_place}
        return places | {"lines": ", ".join(terms.lines)}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name, needed in (("via_place", "to_place"), ("to_place", "from_place")):
            if data.get(name):
                self.need(needed, "Give this too.")
        for name in ("starts", "ends"):
            if name not in self.fields and self.data.get(name):
                self.add_error(None, "Its times were settled, so changing them needs a new case (National 3.4.2).")
        if self.errors:
            return data
        terms = self._terms(data)
        network = self.entry.network_id
        interpreter = Interpreter(Territory(claimant=network))
        misfit = interpreter.fault_in_data(terms, network) or interpreter.why_not_on(terms, network)
        for fault in [misfit] if misfit else interpreter.of_terms(terms, network).problems:
            self.add_error(None, fault)
        if ends_too_soon(terms.starts, terms.ends):
            self.add_error(None, "It would end before it starts.")
        return data | {"terms": terms}

    def _terms(self, data: dict[str, Any]) -> Terms:
        entered = self.entry.as_entered
        terms = replace(
            entered,
            starts=data.get("starts") or self.entry.terms.starts,
            ends=data.get("ends") or self.entry.terms.ends,
            lines=split_lines(data["lines"] or "") or entered.lines,
        )
        if not data["from_place"]:
            return terms
        return replace(
            terms,
            from_place=data["from_place"],
            to_place=data["to_place"] or "",
            via_place=data["via_place"] or "",
        )

    def record(self, user: User) -> RegisterEntry:
        entry: RegisterEntry = super().record(user)
        self.warnings: Warnings = warnings_about([entry])
        return entry

    def save(self, user: User, data: dict[str, Any]) -> RegisterEntry:
        importing.correct(self.entry, data["terms"], by=user, at=self.at)
        return RegisterEntry.objects.in_full().get(pk=self.entry.pk)

    def confirm(self, recorded: RegisterEntry) -> str:
        blocked = " Trains in the timetable are in its way, and are listed below." if self.warnings.blocked else ""
        return f"Trains are now checked against {recorded.reference}.{blocked}"


class WithdrawalForm(EntryForm):
    heading = "Withdraw an imported restriction"
    intro = "Trains are no longer checked against it once it is withdrawn."
    button = "Withdraw it"
    why = Text("Why?", "Everyone who signs in can read this.")
    whole_import = Tick("Withdraw every restriction that was imported with it")

    @classmethod
    def why_not(cls, entry: RegisterEntry) -> str:
        if entry.origin != Origin.IMPORT:
            return f"{entry.reference} was settled by {entry.source}, so only a new case or an appeal can withdraw it."
        return super().why_not(entry)

    def save(self, user: User, data: dict[str, Any]) -> RegisterEntry:
        self.count = importing.withdraw_imported(
            self.entry, whole_import=data["whole_import"], why=data["why"], by=user, at=self.at
        )
        return RegisterEntry.objects.in_full().get(pk=self.entry.pk)

    def confirm(self, recorded: RegisterEntry) -> str:
        return f"Withdrawn from the register: {counted(self.count, 'restriction')}. Nobody is emailed."
