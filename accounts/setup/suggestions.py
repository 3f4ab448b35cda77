"""Operators and their routes of interest, suggested from the timetable and accepted with ticks."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from accounts.forms import SettingForm, name_is_taken
from consultations.forms.fields import Choices, Text, Tick
from participants.models import Organisation, Route, User
from planning.phrases import counted
from rulebook.rules import rules_in_force

# Model-labelled. A name is only a starting value on the form, because a code outlives the companies that hold it.
_USUAL_NAMES = {
    "AW": "Transport for Wales",
    "CC": "c2c",
    "CH": "Chiltern Railways",
    "CS": "Caledonian Sleeper",
    "EM": "East Midlands Railway",
    "GC": "Grand Central",
    "GN": "Great Northern",
    "GR": "London North Eastern Railway",
    "GW": "Great Western Railway",
    "GX": "Gatwick Express",
    "HT": "Hull Trains",
    "HX": "Heathrow Express",
    "LE": "Greater Anglia",
    "LM": "West Midlands Trains",
    "LO": "London Overground",
    "ME": "Merseyrail",
    "NT": "Northern",
    "SE": "Southeastern",
    "SN": "Southern",
    "SR": "ScotRail",
    "SW": "South Western Railway",
    "TL": "Thameslink",
    "TP": "TransPennine Express",
    "VT": "Avanti West Coast",
    "XC": "CrossCountry",
    "XR": "Elizabeth line",
}


@dataclass(frozen=True)
class Suggestion:
    """`routes` are those not yet of interest to it, each with the number of its schedules that run there."""

    code: str
    organisation: Organisation | None
    schedules: int
    routes: dict[Route, int]

    @property
    def label(self) -> str:
        if self.organisation:
            return f"Add routes to {self.organisation} ({self.code})"
        return f"Add the operator {self.code}"

    @property
    def evidence(self) -> str:
        schedules = f"It has {counted(self.schedules, 'schedule')} in the timetable"
        return f"{schedules}." if self.routes else f"{schedules}, but none on a route in the rules."

    @property
    def is_ticked_at_first(self) -> bool:
        """One that has routes already may have left these out on purpose."""
        return bool(self.routes) and not (self.organisation and self.organisation.routes.all())


@dataclass(frozen=True)
class Suggestions:
    offered: list[Suggestion]
    unusable_codes: list[str]


def suggestions_for(user: User) -> Suggestions:
    """Every operator for a site administrator, and for anyone else their own."""
    from rulebook.timetables.operators import traffic_by_operator  # numpy is slow to import

    organisations = Organisation.objects.prefetch_related("routes").in_bulk()
    routes = list(Route.objects.all())
    found = Suggestions(offered=[], unusable_codes=[])
    for code, traffic in traffic_by_operator(rules_in_force().geography).items():
        if not user.is_superuser and code != user.organisation_id:
            continue
        if not Organisation.is_code(code):
            found.unusable_codes.append(code)
            continue
        organisation = organisations.get(code)
        held = set(organisation.routes.all()) if organisation else set()
        new = {route: traffic.routes[route.code] for route in routes if route.code in traffic.routes}
        new = {route: count for route, count in new.items() if route not in held}
        if new or organisation is None:
            found.offered.append(Suggestion(code, organisation, traffic.schedules, new))
    return found


@dataclass(frozen=True)
class SuggestionFields:
    accept: forms.BoundField
    name: forms.BoundField | None
    routes: forms.BoundField
    route_codes: list[str]


@dataclass(frozen=True)
class Accepted:
    operators: int
    interests: int


class SuggestionsForm(SettingForm):
    marks_its_fields = False

    def prepare(self) -> None:
        self.suggestions = suggestions_for(self.by)
        for suggestion in self.suggestions.offered:
            code = suggestion.code
            self.fields[f"accept_{code}"] = Tick(suggestion.label, suggestion.evidence)
            self.initial[f"accept_{code}"] = suggestion.is_ticked_at_first
            if suggestion.organisation is None:
                self.fields[f"name_{code}"] = Text(f"Name of {code}", max_length=120, required=False)
                self.initial[f"name_{code}"] = _USUAL_NAMES.get(code, "")
            choices = [
                (route.code, f"{route} ({counted(count, 'schedule')})") for route, count in suggestion.routes.items()
            ]
            self.fields[f"routes_{code}"] = Choices(f"Routes of {code}", choices, required=False)
            self.initial[f"routes_{code}"] = [route.code for route in suggestion.routes]

    def by_operator(self) -> list[SuggestionFields]:
        return [
            SuggestionFields(
                accept=self[f"accept_{suggestion.code}"],
                name=None if suggestion.organisation else self[f"name_{suggestion.code}"],
                routes=self[f"routes_{suggestion.code}"],
                route_codes=[route.code for route in suggestion.routes],
            )
            for suggestion in self.suggestions.offered
        ]

    def clean(self) -> dict[str, Any]:
        if not self._ticked():
            raise ValidationError("Tick an operator.")
        names: set[str] = set()
        for suggestion in self._ticked():
            field = f"name_{suggestion.code}"
            if suggestion.organisation or field in self.errors:
                continue
            name = self.cleaned_data[field]
            if not name:
                self.add_error(field, "Give its name, or untick it.")
            elif name.casefold() in names or name_is_taken(name):
                self.add_error(field, "Another organisation has that name.")
            names.add(name.casefold())
        return self.cleaned_data

    def save(self, data: dict[str, Any]) -> Accepted:
        operators = 0
        interests = 0
        for suggestion in self._ticked():
            code = suggestion.code
            organisation, is_new = Organisation.objects.get_or_create(
                code=code, defaults={"name": data.get(f"name_{code}")}
            )
            routes = [route for route in suggestion.routes if route.code in data[f"routes_{code}"]]
            organisation.routes.add(*routes)
            operators += is_new
            interests += len(routes)
        return Accepted(operators, interests)

    def _ticked(self) -> list[Suggestion]:
        return [offered for offered in self.suggestions.offered if self.cleaned_data[f"accept_{offered.code}"]]
