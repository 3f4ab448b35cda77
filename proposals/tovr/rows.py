"""The rows of the TOVR form: a train to be timed from the SRTs, a slot to remove, and an association."""

from dataclasses import replace
from typing import Any

from consultations.forms.fields import Day, Dropdown, Minutes, Parsed, Text
from consultations.forms.nested import Part
from planning.access_proposal import is_passenger
from planning.checks.geography.codes import takes_a_platform
from planning.errors import InputError
from planning.formats.cells import parse_time
from planning.formats.schedule_columns import parse_headcode
from planning.rules import timing_load_code
from planning.running_dates import fault_in_dates, parse_days
from planning.schedule import Schedule, TimingPoint
from planning.slot_changes import REMOVE, SlotChange
from planning.timing_a_train import time_train
from proposals.fields import Place
from rulebook.rules import rules_in_force

USUAL_DWELL = 30  # CCOS Table 5-4
MAX_CALLS = 150
ASSOCIATIONS = {"next": "Forms", "join": "Joins", "divide": "Divides to form"}


class DatedRow(Part):
    runs_from = Day("First date")
    runs_to = Day("Last date", "If it is not the same.", required=False)
    days = Parsed("Days", parse_days, "Like SX or ThO. If empty, daily.", required=False)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            data["runs_to"], data["days"] = data["runs_to"] or data["runs_from"], data["days"] or parse_days("Daily")
            if fault := fault_in_dates(data["runs_from"], data["runs_to"], data["days"]):
                self.add_error(fault[0], fault[1][0].upper() + fault[1][1:])
        return data

    def schedule(self, train: str, points: tuple[TimingPoint, ...]) -> Schedule:
        data, operator = self.cleaned_data, self.parent.organisation.pk
        return Schedule(train, data["uid"].upper(), operator, data["runs_from"], data["runs_to"], data["days"], points)


class TrainRow(DatedRow):
    """Cleans to a `change`."""

    train = Parsed("Headcode", parse_headcode)
    timing_load = Text("Timing load", "Such as 345.", max_length=40)
    uid = Text("Uid", "Only to amend that slot.", required=False, max_length=40)
    origin = Place("Origin")
    departs = Parsed("Departure time", parse_time, "Like 07:46 or 07:46½.")
    dwell = Minutes("Dwell at each call", "If empty, ½ minute.", required=False)
    calls = Text("Calls", "Names or TIPLOCs with commas between, ending with the destination.", max_length=4000)
    platforms = Text(
        "Platforms", "One for every stop, or one for each with commas between.", required=False, max_length=1000
    )

    field_order = ("train", "timing_load", "uid", "runs_from", "runs_to", "days")

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors:
            return data
        try:
            points = self._timed(data)
        except InputError as error:
            self.add_error("calls", str(error))
            return data
        stops, platforms = sum(p.stops for p in points), [text.strip().upper() for text in data["platforms"].split(",")]
        if len(platforms) not in (1, stops):
            self.add_error(
                "platforms", f"The train has {stops} stops, counting its origin. Give one platform, or {stops}."
            )
            return data
        each, passing, rules = iter(platforms * stops), platforms[0] * (len(platforms) == 1), rules_in_force()
        activity = "T" if is_passenger(data["train"]) else "OP"
        points = tuple(
            replace(
                point, platform=next(each), activities="TB" if not index else "TF" if point is points[-1] else activity
            )
            if point.stops
            else replace(point, platform=passing * takes_a_platform(point, rules))
            for index, point in enumerate(points)
        )
        return data | {"change": SlotChange("", self.schedule(data["train"], points))}

    def _timed(self, data: dict[str, Any]) -> tuple[TimingPoint, ...]:
        rules, names = rules_in_force(), [name for name in data["calls"].split(",") if name.strip()]
        if not 1 <= len(names) <= MAX_CALLS:
            raise InputError(f"Give from 1 to {MAX_CALLS} calls.")
        calls, dwell = [data["origin"], *map(rules.find_place, names)], data["dwell"] or USUAL_DWELL
        dates = self.schedule("", ()).dates
        return time_train(rules, calls, data["departs"], timing_load_code(data["timing_load"]), dwell, dates)


class RemovalRow(DatedRow):
    uid = Text("Uid of the slot", "The Timetable page lists them.", max_length=40)
    field_order = ("uid",)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        return data if self.errors else data | {"change": SlotChange(REMOVE, self.schedule("", ()))}


class AssociationRow(DatedRow):
    """Appendix E7. It is recorded for the manager, and the validators do not use it."""

    train = Parsed("Headcode", parse_headcode)
    association = Dropdown("Association", ASSOCIATIONS)
    other_train = Parsed("Other train", parse_headcode)
    other_operator = Text("Its operator", "If it is not you.", required=False, max_length=8)
    location = Place("Where")
    field_order = ("train", "association", "other_train", "other_operator", "location")
