"""The TOVR form, which gathers its trains from rows and files and holds them to Appendix E."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from consultations.forms.fields import Choice, Text
from consultations.forms.nested import Group, Rows
from consultations.forms.proposal import ProposalForm
from consultations.wording import Row, instant
from participants.models import Network
from planning.access_proposal import ITEMS, shortcomings
from planning.checks.geography.codes import takes_a_platform
from planning.milestones import at_five, d_minus
from planning.phrases import counted, show_date, show_instant
from planning.slot_changes import REMOVE, SlotChange
from proposals import changes, slots
from proposals.tovr.rows import ASSOCIATIONS, AssociationRow, RemovalRow, TrainRow
from rulebook.periods import periods_between
from rulebook.rules import rules_in_force

OPENS_AT_D_MINUS = 26
EXPEDITED, VERY_SHORT_NOTICE = "expedited", "very_short_notice"
URGENCY = {
    "usual": "Consult in the usual time (options 1 and 2)",
    EXPEDITED: "Consult quickly on the SRTs proposed here, because the train must run on its stated date (option 3b)",
    VERY_SHORT_NOTICE: "Very short notice (A4C): answer first, and agree the SRTs afterwards (option 3a)",
}
SHOWN = 20
_TYPED_ROWS = ("trains", "removals", "associations", "proposed_srts")


class TovrForm(ProposalForm):
    intro = (
        "Add, amend or remove train slots. Fill in a train and its times are worked out from the SRTs, or upload "
        "a spreadsheet or CIF. Save a draft to try the checks before you submit."
    )
    needed = {}

    trains = Rows("Trains to time from the SRTs", TrainRow, "train")
    schedules = slots.slot_files(
        "Trains in a file", "A uid that is in the timetable amends that slot, and a CIF cancellation removes it."
    )
    removals = Rows("Slots to remove", RemovalRow, "removal")
    details = Group(
        "Train details (Appendix E)",
        "For every train that does not give its own. CIF lacks most of these. "
        "The last three are for freight and engineers' trains.",
        {
            "platform": Text("Platform, where a stop names none", required=False, max_length=8),
            "activity": Text("Activity, where a stop names none", "Like OP.", required=False, max_length=12),
            **{name: Text(k.label, f"Like {k.example}.", required=False, max_length=40) for name, k in ITEMS.items()},
        },
        compact=True,
    )
    associations = Rows(
        "Associations", AssociationRow, "association", "Only if a train joins, divides or forms another."
    )
    urgency = Choice("If an SRT turns out to be missing", URGENCY, required=False)
    proposed_srts = Rows("SRTs that you propose", changes.NewSrtRow, "SRT", "Only where the rules have none.")
    source_data = Text("Source data and assumptions for those SRTs", rows=2, required=False)
    reasons = Text("Anything else that the manager should know", rows=2, required=False)
    reading: list[str]
    routes = None  # type: ignore[assignment]

    def prepare(self) -> None:
        super().prepare()
        self.order_fields(["what_changed", "network", "title", "trains", "schedules", "removals", "details"])
        self.order_fields([name for name in self.fields if name not in ("reasons", "evidence", "remove_files")])

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["routes"], self.reading = [], []
        if not self.errors:
            self.requested, problems = slots.resolve(
                list(self._gathered(data)), Network.objects.get(pk=data["network"])
            )
            slots.report_problems(self, problems or list(self._faults()))
        return super().clean() | {"requested": getattr(self, "requested", [])}

    def check_together(self, data: dict[str, Any]) -> None:
        if not self.errors and not self.requested:
            self.add_error("trains", "Give at least one train, in a row or a file, or a slot to remove.")
        if data.get("urgency") == EXPEDITED:
            self.need("proposed_srts", "A quick consultation needs the SRTs that you propose (option 3b).")
        if data.get("proposed_srts"):
            self.need("source_data", "Give the source data and assumptions behind the SRTs (1.3.2(b)).")
            if message := changes.repeated(changes.from_rows(data["proposed_srts"])):
                self.add_error("proposed_srts", message)

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        return {
            **super().as_content(data),
            **{name: self.rows(name).typed() for name in _TYPED_ROWS},
            **about_trains(self.requested),
            "reading": self.reading,
            "changes": changes.to_content(changes.from_rows(data["proposed_srts"])),
        }

    def _gathered(self, data: dict[str, Any]) -> Iterator[SlotChange]:
        rules = rules_in_force()
        attached = self.case.attachments.filter(in_proposal=True, purpose="schedules") if self.known_case else ()
        kept = [file for file in attached if str(file.pk) not in data["remove_files"]]
        files = [*((file.name, slots.read_file(file.read())) for file in kept), *slots.results(data["schedules"])]
        self.reading = [f"{name}: {warning}" for name, read in files for warning in read.warnings]
        for change in (
            *(replace(row["change"], source=f"Train {number}") for number, row in enumerate(data["trains"], 1)),
            *(change for name, read in files for change in slots.named(name, read.changes)),
            *(replace(row["change"], source=f"Removal {number}") for number, row in enumerate(data["removals"], 1)),
        ):
            defaults = {name: text.upper() for name, text in data["details"].items()}
            platform, activity, train = defaults.pop("platform", ""), defaults.pop("activity", ""), change.schedule
            points = [replace(p, platform=p.platform or platform * takes_a_platform(p, rules)) for p in train.points]
            points[1:-1] = [replace(p, activities=p.activities or activity * p.stops) for p in points[1:-1]]
            train = replace(
                train,
                operator=train.operator or self.organisation.pk,
                details=tuple(sorted((defaults | dict(train.details)).items())),
                points=tuple(points),
            )
            yield replace(change, schedule=train)

    def _faults(self) -> Iterator[str]:
        rules = rules_in_force()
        for change in self.requested:
            train, where = change.schedule, f"{change.source} ({change.schedule.name})"
            if train.operator != self.organisation.pk:
                yield f"{where}: its operator is {train.operator}, and this request is {self.organisation.pk}'s."
            if self.is_draft:
                continue
            if change.first_departure() <= self.at:
                yield f"{where}: it first runs on {show_instant(change.first_departure())}, which has passed."
            if change.action != REMOVE:
                yield from (f"{where}: {fault}" for fault in shortcomings(train, rules))
        if self.requested and not self.is_draft:
            last = max(change.schedule.runs_to for change in self.requested)
            (period,) = periods_between(last, last)
            opens: datetime = at_five(d_minus(period.starts, OPENS_AT_D_MINUS))
            if self.at < opens:
                yield f"{show_date(last)} is in the {period}. It opens at D-26, {show_instant(opens)} (2.21.1)."


def about_trains(requested: list[SlotChange]) -> dict[str, Any]:
    """The part of a request's content that follows from its trains."""
    first = min((change.first_departure() for change in requested), default=None)
    periods = periods_between(first.date(), max(change.schedule.runs_to for change in requested)) if first else []
    return slots.summary(requested) | {"first_departure": first, "timetable_periods": [str(k) for k in periods]}


def listed(lines: list[str]) -> str:
    more = [f"…and {counted(len(lines) - SHOWN, 'more train')}."] if len(lines) > SHOWN else []
    return "\n".join([*lines[:SHOWN], *more])


def describe(content: dict[str, Any]) -> list[Row]:
    details = [f"{ITEMS[name].label}: {text}" for name, text in content["details"].items() if name in ITEMS]
    associations = [
        f"{row['train']} {ASSOCIATIONS[row['association']].lower()} {row['other_train']} at {row['location']}, "
        + " ".join(str(row[name]) for name in ("other_operator", "runs_from", "runs_to", "days") if name in row)
        for row in content["associations"]
    ]
    first = content["first_departure"]
    return [
        Row("Trains", listed(content["slots"])),
        Row("Reading the files", "\n".join(content.get("reading", ()))),
        Row("First runs", instant(first) if first else ""),
        Row("Timetable period", "\n".join(content["timetable_periods"])),
        Row("Train details", "; ".join(details)),
        Row("Associations", "\n".join(associations)),
        Row("If an SRT is missing", URGENCY.get(content["urgency"], "")),
        *changes.describe(content),
        Row("Source data and assumptions", content["source_data"]),
    ]
