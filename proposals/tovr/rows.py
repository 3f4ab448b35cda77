"""The rows of the TOVR form: a train to be timed, a slot to remove, and an association."""

from collections.abc import Mapping, Set
from dataclasses import replace
from typing import Any

from django.utils.text import capfirst

from consultations.forms.fields import Code, Day, Dropdown, Minutes, Parsed, Text
from consultations.forms.nested import Part
from planning.dates.running_dates import fault_in_dates, parse_days
from planning.drafting.building import Outline, build_train
from planning.drafting.defaults import LEAST_DWELL
from planning.drafting.places import settle
from planning.drafting.surroundings import Surroundings
from planning.errors import InputError
from planning.formats.cells import parse_time
from planning.formats.schedule_columns import parse_headcode
from planning.rules import timing_load_code
from planning.trains.access_proposal import timing_load_of
from planning.trains.schedule import Schedule, TimingPoint
from planning.trains.slot_changes import REMOVE, SlotChange
from proposals.fields import Place, TypedPlaces

USUAL_DWELL = LEAST_DWELL
MAX_CALLS = 150
# A file can hold more.
MOST_REMOVAL_ROWS = 200
ASSOCIATIONS = {"next": "Forms", "join": "Joins", "divide": "Divides to form"}
DATES = ("runs_from", "runs_to", "days")


class DatedRow(Part):
    runs_from = Day("First date")
    runs_to = Day("Last date", "If it is not the same.", required=False)
    days = Parsed("Days", parse_days, "Like SX or ThO. If empty, daily.", required=False)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.is_sound(*DATES):
            data["runs_to"] = data["runs_to"] or data["runs_from"]
            data["days"] = data["days"] or parse_days("Daily")
            if fault := fault_in_dates(data["runs_from"], data["runs_to"], data["days"]):
                name, why = fault
                self.add_error(name, capfirst(why))
        return data

    @property
    def operator(self) -> str:
        return str(self.parent.organisation.pk)

    def schedule(self, train: str, points: tuple[TimingPoint, ...]) -> Schedule:
        data = self.cleaned_data
        return Schedule(
            train=train,
            uid=data.get("uid", "").upper(),
            operator=self.operator,
            runs_from=data["runs_from"],
            runs_to=data["runs_to"],
            days=data["days"],
            points=points,
        )


class TrainRow(DatedRow):
    """A train by its calls. `drafted` works the rest out, once the request's stock is known."""

    origin = TypedPlaces("Origin", "Or give it as the first call.", required=False)
    calls = TypedPlaces("Calls", "With commas between, ending with the destination.", several=True)
    departs = Parsed("Departure time", parse_time, "Like 07:46 or 07:46½.")
    train = Parsed("Headcode", parse_headcode, "If empty, a free one.", required=False)
    timing_load = Code("Timing load", "If it is not the stock's.", required=False, max_length=40)
    uid = Code("Uid", "Only to amend that slot.", required=False, max_length=40)
    dwell = Minutes("Dwell at each call", "If empty, the usual one there.", required=False)
    platforms = Text(
        "Platforms",
        "One for every stop, or one for each with commas between. Where none is given, that of like trains.",
        required=False,
        max_length=1000,
    )

    field_order: tuple[str, ...] = ("origin", "departs", "calls", *DATES)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if not self.is_sound("origin", "calls"):
            return data
        data["places"] = [name for name in (data["origin"], *data["calls"].split(",")) if name.strip()]
        stops = len(data["places"])
        if stops < 2:
            self.add_error("calls", "Give the origin and at least a destination.")
        elif stops > MAX_CALLS + 1:
            self.add_error("calls", f"Give from 1 to {MAX_CALLS} calls.")
        elif self.is_sound("platforms") and len(data["platforms"].split(",")) not in (1, stops):
            advice = f"The train has {stops} stops, counting its origin. Give one platform, or {stops}."
            self.add_error("platforms", advice)
        return data

    def drafted(
        self, details: Mapping[str, str], timing_load: str, surroundings: Surroundings, headcodes_taken: Set[str]
    ) -> Schedule:
        """`details` and `timing_load` are the request's. It needs sound places and dates, and passes over the rest."""
        data = self.cleaned_data
        load = timing_load_code(data.get("timing_load") or timing_load) or timing_load_of(details)
        origin = TimingPoint("", depart=data.get("departs", 0), timing_load=load)
        heading = replace(self.schedule(data.get("train") or "", (origin,)), details=tuple(sorted(details.items())))
        calls = settle(data["places"], heading, surroundings)
        if not load:
            raise InputError("It cannot be timed without its stock. Choose the stock, or give the timing load.")
        platforms = [text.strip().upper() for text in data.get("platforms", "").split(",")]
        outline = Outline(
            heading=heading,
            calls=calls,
            dwell=data.get("dwell"),
            platforms=platforms * len(calls) if len(platforms) == 1 else platforms,
            headcodes_taken=headcodes_taken,
        )
        return build_train(outline, surroundings)


class RemovalRow(DatedRow):
    uid = Code("Uid of the slot", "The Timetable page lists them.", max_length=40)
    field_order = ("uid",)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.is_sound("uid", *DATES):
            data["change"] = SlotChange(REMOVE, self.schedule("", ()))
        return data


class AssociationRow(DatedRow):
    """Appendix E7. It is recorded for the manager, and the validators do not use it."""

    train = Parsed("Headcode", parse_headcode)
    association = Dropdown("Association", ASSOCIATIONS)
    other_train = Parsed("Other train", parse_headcode)
    other_operator = Code("Its operator", "If it is not you.", required=False, max_length=8)
    location = Place("Where")
    field_order = ("train", "association", "other_train", "other_operator", "location")
