"""A field for choosing a few lines of route from hundreds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from consultations.forms.fields import Choices
from participants.models import Route
from planning.errors import quoted
from rulebook.rules import rules_in_force


@dataclass(frozen=True)
class _Option:
    route: Route
    is_chosen: bool
    # The names of its timing points, so that a search for Swindon finds GW105.
    places: str


class _SearchableTicks(forms.SelectMultiple):
    """Without its script it is a short, scrolling list of ticks."""

    def render(self, name: str, value: Any, attrs: Mapping[str, Any] | None = None, renderer: Any = None) -> SafeString:
        chosen = set(self.format_value(value) or ())
        rules = rules_in_force()
        options = []
        for route in Route.objects.all():
            places = [rules.label(tiploc) for tiploc in rules.geography.order.get(route.code, ())]
            options.append(_Option(route, is_chosen=route.code in chosen, places="|".join(places)))
        context = {"name": name, "attrs": attrs or {}, "options": options}
        return render_to_string("route_picker.html", context)


class RoutePicker(Choices):
    """Offers every route, and cleans to their codes."""

    widget: Any = _SearchableTicks

    def clean(self, value: Any) -> list[str]:
        codes = list(dict.fromkeys(self.to_python(value) or ()))
        known = set(Route.objects.values_list("code", flat=True))
        if unknown := [code for code in codes if code not in known]:
            raise ValidationError(f"{quoted(unknown[0])} is not the code of a line of route, such as GW103.")
        if self.required and not codes:
            raise ValidationError("Choose a route.")
        return codes
