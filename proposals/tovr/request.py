"""The TOVR form, which gathers its trains from rows, files and the editor, and holds them to Appendix E."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from consultations.forms.conditions import When
from consultations.forms.fields import Choice, Choices, Code, Dropdown, Text
from consultations.forms.guided import Needed
from consultations.forms.nested import Group, Rows
from consultations.forms.proposal import ProposalForm
from consultations.procedure import DRAFT
from consultations.record import attachments
from consultations.record.wording import Row
from participants.models import Network
from planning.drafting.building import how_timed
from planning.drafting.surroundings import Surroundings
from planning.errors import InputError
from planning.phrases import counted, show_instant
from planning.trains.access_proposal import ITEMS
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import SlotChange
from proposals import slots
from proposals.models import SlotRequest, StockProfile, Tovr
from proposals.rule_changes import changes, values
from proposals.tovr import naming
from proposals.tovr.faults import OPENS_AT_D_MINUS, bars_to_sending, named
from proposals.tovr.keeping import EDITED, EditedTrains, about_trains
from proposals.tovr.rows import ASSOCIATIONS, DATES, MOST_REMOVAL_ROWS, AssociationRow, RemovalRow, TrainRow
from proposals.tovr.snapshot import Association, TovrSnapshot, Urgency
from proposals.tovr.ways import networks_of_changes
from rulebook.rules import rules_in_force
from rulebook.territory.places import NATIONAL
from rulebook.timetables.drafting import surroundings

__all__ = ["OPENS_AT_D_MINUS", "TovrForm", "about_trains", "describe", "listed"]

EXPEDITED = Urgency.EXPEDITED.value
VERY_SHORT_NOTICE = Urgency.VERY_SHORT_NOTICE.value
URGENCY = dict(Urgency.choices)
SHOWN = 20
# Looking for free lines and platforms takes a check against the timetable for each one tried.
MOST_FITTED = 20
_TYPED_ROWS = ("trains", "removals", "associations", "proposed_srts")
_SOURCES = ("trains", "schedules", "removals", "kept_trains")
_FIRST_FIELDS = (
    "what_changed",
    "kept_trains",
    "trains",
    "schedules",
    "removals",
    "stock",
    "details",
    "title",
    "network",
)
_LAST_FIELDS = ("reasons", "evidence", "remove_files")


class TovrForm(ProposalForm):
    intro = (
        "Add, amend or remove train slots. Give a train's calls and the rest is worked out, or upload a spreadsheet "
        "or CIF. Save a draft to try the checks, and to open any of its trains in the editor."
    )
    offer_template = "editor/offer.html"
    needed = {"source_data": "Give the source data and assumptions behind the SRTs (1.3.2(b))."}
    needed_when = {
        "proposed_srts": Needed(
            When("urgency", EXPEDITED), "A quick consultation needs the SRTs that you propose (option 3b)."
        )
    }
    sometimes_needed = (*_SOURCES, "details", "stock")
    shown_for = {"source_data": When("proposed_srts")}

    network = Choice("Network", help_text="If you choose none, the one that the trains run on.", required=False)
    title = Text("Title", "If empty, the first train.", required=False)
    kept_trains = Choices("Trains from the editor", help_text="Untick one to take it out.", required=False)
    trains = Rows("Trains by their calls", TrainRow, "train")
    schedules = slots.slot_files(
        "Trains in a file", "A uid that is in the timetable amends that slot, and a CIF cancellation removes it."
    )
    removals = Rows("Slots to remove", RemovalRow, "removal", most=MOST_REMOVAL_ROWS)
    stock = Dropdown("Stock", help_text="The name of one that you have saved. Or give the details.", required=False)
    details = Group(
        "Train details (Appendix E)",
        "Whatever the train and its saved stock do not give. CIF lacks most of these. "
        "The last three are for freight and engineers' trains.",
        {
            "platform": Code("Platform, where a stop has none", required=False, max_length=8),
            "activity": Code("Activity, where a stop has none", "Like OP.", required=False, max_length=12),
            **{
                name: Code(item.label, f"Like {item.example}.", required=False, max_length=40)
                for name, item in ITEMS.items()
            },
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
    routes = None  # type: ignore[assignment]

    reading: list[str]
    requested: list[SlotChange]

    def prepare(self) -> None:
        super().prepare()
        self.profiles = {profile.name: profile for profile in self.organisation.stock_profiles.all()}
        self.offer("stock", [("", "None: I give the details"), *((name, name) for name in self.profiles)])
        self.offer("kept_trains", self._kept_trains_in_words())
        self.order_fields(_FIRST_FIELDS)
        self.order_fields([name for name in self.fields if name not in _LAST_FIELDS])

    def _kept_trains_in_words(self) -> list[tuple[int, str]]:
        """Each with its index in the request."""
        if self.known_case is None:
            return []
        tovr = Tovr.of(self.known_case)
        requested = tovr.request.requested if tovr.kept_trains else []
        return [(index, requested[index].in_words(rules_in_force())) for index in tovr.kept_trains]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["routes"] = []
        edited = self.data.get(EDITED)
        self.edited = edited if isinstance(edited, EditedTrains) else None
        self.reading = list(self.edited.reading) if self.edited else []
        self.requested = []
        self.surroundings = surroundings()
        given = self._gathered(data)
        if self.is_sound("network"):
            self._place(data, given)
        if data.get("title") == "" and not self.errors:
            rules = self.surroundings.rules
            data["title"] = naming.title_of(self.requested, rules) if self.requested else "No trains yet"
        return super().clean() | {"requested": self.requested}

    def check_together(self, data: dict[str, Any]) -> None:
        if not self.requested and not any(name in self.errors for name in (*_SOURCES, "network", "__all__")):
            self.add_error("trains", "Give at least one train, in a row or a file, or a slot to remove.")
        if message := changes.repeated(changes.from_rows(list(self.rows("proposed_srts").sound().values()))):
            self.add_error("proposed_srts", message)

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        typed = {name: self.rows(name).typed() for name in _TYPED_ROWS}
        first_kept = len(typed["trains"])
        return {
            **super().as_content(data),
            **typed,
            **about_trains(self.requested),
            "kept_trains": list(range(first_kept, first_kept + len(self._kept(data)))),
            "reading": self.reading,
            "changes": changes.to_content(changes.from_rows(data["proposed_srts"])),
        }

    def _place(self, data: dict[str, Any], given: list[SlotChange]) -> None:
        """Finds the slots that the trains replace, and from both the networks whose managers must answer."""
        own = self.known_case.network_id if self.known_case else ""
        network = self.territory.networks[data["network"] or own or NATIONAL]
        self.requested, problems = slots.resolve(given, network)
        placed = [change for change in self.requested if change.schedule.points]
        found = dict.fromkeys(met for way in networks_of_changes(placed, network, self.territory) for met in way)
        what = f"Train {placed[0].schedule.name}" if len(placed) == 1 else "This request"
        self.fit_network(list(found), what=what, all_decide=True)
        if data.get("network") == "" and not own:
            self._take_the_timetabled_network(data, has_trains=bool(placed))
        network = self.territory.networks[data.get("network") or network.pk]
        slots.report_problems(self, [*problems, *self._faults(placed, network)])

    def _take_the_timetabled_network(self, data: dict[str, Any], has_trains: bool) -> None:
        if network := naming.only_timetabled_network():
            data["network"] = network.pk
        elif has_trains or not self.errors:
            self.add_error("network", "Choose the network, as the trains do not show which it is.")
        else:
            del data["network"]  # trains that could not be read may yet show which it is

    def _gathered(self, data: dict[str, Any]) -> list[SlotChange]:
        """In this order, on which the indexes of `kept_trains` rely. A source with an error gives what it can."""
        typed = {name: text.upper() for name, text in self.group("details").sound().items()}
        platform = typed.pop("platform", "")
        activity = typed.pop("activity", "")
        profile = self.profiles.get(data.get("stock", ""))
        details = (profile.details if profile else {}) | typed
        removals = self.rows("removals").sound()
        return [
            replace(change, schedule=self._completed(change.schedule, details, platform, activity))
            for change in (
                *self._drafted(details, profile),
                *self._kept(data),
                *self._uploaded(data),
                *(replace(row["change"], source=f"Removal {number}") for number, row in removals.items()),
            )
        ]

    def _drafted(self, details: Mapping[str, str], profile: StockProfile | None) -> Iterator[SlotChange]:
        rows = self.rows("trains")
        built: list[Schedule] = []
        as_checked = self._as_checked()
        for number in rows.sound("origin", "calls", "places", *DATES):
            row: Any = (rows.checked or [])[number - 1]
            try:
                train = as_checked.get(number) or row.drafted(
                    details=details,
                    timing_load=profile.timing_load if profile else "",
                    surroundings=self._among(built),
                    headcodes_taken={earlier.train for earlier in built},
                )
            except InputError as error:
                for problem in error.problems:
                    rows.add_error(number, "calls", problem)
                continue
            note = f"{how_timed(train, self.surroundings.rules)} {_borrowed(train, details)}".strip()
            if note:
                self.reading.append(f"Train {number} ({train.name}): {note}")
            if not row.errors:
                built.append(train)
                yield SlotChange("", train, source=f"Train {number}")

    def _as_checked(self) -> dict[int, Schedule]:
        """By their numbers, the trains of a draft that is sent unchanged. They go as its checks saw them."""
        case = self.known_case
        if case is None or case.stage != DRAFT or self.is_draft:
            return {}
        rows = self.rows("trains").typed()
        draft = Tovr.of(case)
        is_unchanged = (
            rows == draft.typed_trains
            and self.cleaned_data.get("details") == draft.details
            and self.cleaned_data.get("stock") == draft.stock
        )
        if not is_unchanged:
            return {}
        return {number: change.schedule for number, change in enumerate(draft.request.requested[: len(rows)], 1)}

    def _among(self, built: list[Schedule]) -> Surroundings:
        """The timetable together with the request's earlier trains, which the next one must also keep clear of."""
        stored = self.surroundings
        if len(built) >= MOST_FITTED:
            return replace(stored, neighbours=lambda train: ())
        return replace(stored, neighbours=lambda train: [*stored.neighbours(train), *built])

    def _kept(self, data: dict[str, Any]) -> list[SlotChange]:
        if self.edited:
            held = dict(enumerate(self.edited.changes))
        else:
            indexes = sorted(map(int, data.get("kept_trains", ())))
            requested = SlotRequest.of(self.case).requested if indexes else []
            held = {index: requested[index] for index in indexes}
        return [replace(change, source=f"Train {index + 1}") for index, change in held.items()]

    def _uploaded(self, data: dict[str, Any]) -> Iterator[SlotChange]:
        attached = self.case.attachments.filter(in_proposal=True, purpose="schedules") if self.known_case else ()
        kept = [file for file in attached if str(file.pk) not in data.get("remove_files", ())]
        contents = zip(kept, attachments.contents_of(kept), strict=True)
        earlier = [(file.name, slots.read_file(content)) for file, content in contents]
        for name, read in [*earlier, *slots.results(data.get("schedules", ()))]:
            self.reading += [f"{name}: {warning}" for warning in read.warnings]
            yield from slots.named(name, read.changes)

    def _completed(self, train: Schedule, details: Mapping[str, str], platform: str, activity: str) -> Schedule:
        """With what the request gives once for all its trains."""
        points = [
            replace(point, platform=point.platform or platform) if point.stops else point for point in train.points
        ]
        points[1:-1] = [
            replace(point, activities=point.activities or activity) if point.stops else point for point in points[1:-1]
        ]
        return replace(
            train,
            operator=train.operator or self.organisation.pk,
            details=tuple(sorted({**details, **dict(train.details)}.items())),
            points=tuple(points),
        )

    def _faults(self, requested: list[SlotChange], network: Network) -> Iterator[str]:
        own = self.organisation.pk
        for change in requested:
            if change.schedule.operator != own:
                yield f"{named(change)}: its operator is {change.schedule.operator}, and this request is {own}'s."
        if not self.is_draft and self.is_sound("stock"):
            yield from bars_to_sending(requested, network, self.at)


def _borrowed(train: Schedule, given: Mapping[str, str]) -> str:
    taken = [f"{ITEMS[name].label} {text}" for name, text in train.details if name in ITEMS and name not in given]
    return f"Taken from like trains: {', '.join(taken)}." if taken else ""


def listed(lines: list[str]) -> str:
    """One to a line, and after the first few only how many more there are."""
    more = [f"…and {counted(len(lines) - SHOWN, 'more train')}."] if len(lines) > SHOWN else []
    return "\n".join([*lines[:SHOWN], *more])


def describe(content: dict[str, Any]) -> list[Row]:
    snapshot = TovrSnapshot.read(content)
    details = [f"{ITEMS[name].label}: {text}" for name, text in snapshot.details.items() if name in ITEMS]
    return [
        Row("Trains", listed(snapshot.trains_in_words)),
        Row("How they were read and timed", "\n".join(snapshot.reading)),
        Row("First runs", show_instant(snapshot.first_departure) if snapshot.first_departure else ""),
        Row("Timetable period", "\n".join(snapshot.timetable_periods)),
        Row("Stock", snapshot.stock),
        Row("Train details", "; ".join(details)),
        Row("Associations", "\n".join(map(_association_in_words, snapshot.associations))),
        Row("If an SRT is missing", URGENCY.get(snapshot.urgency, "")),
        *values.describe(snapshot.changes),
        Row("Source data and assumptions", snapshot.source_data),
    ]


def _association_in_words(association: Association) -> str:
    verb = ASSOCIATIONS[association.kind].lower()
    particulars = " ".join(association.particulars)
    return f"{association.train} {verb} {association.other_train} at {association.location}, {particulars}"
