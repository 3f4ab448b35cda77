"""Only settings are here. Cases are changed through the engine alone."""

from typing import Any

from django import forms
from django.contrib import admin

from consultations.clocks.figures import FIGURES
from consultations.models import FigureSetting
from participants.admin import RailwayAdmin


def _figure_choices() -> list[tuple[str, str]]:
    return [(name, f"{figure.label}: {figure}") for name, figure in FIGURES.items()]


class FigureForm(forms.ModelForm):
    figure = forms.ChoiceField(choices=_figure_choices)

    def clean(self) -> dict[str, Any] | None:
        figure = FIGURES.get(self.cleaned_data.get("figure", ""))
        value = self.cleaned_data.get("value")
        if figure and value is not None and value < figure.least:
            self.add_error("value", f"It must be at least {figure.least}.")
        if figure and value is not None and value > figure.most:
            self.add_error("value", f"It must be at most {figure.most}.")
        return super().clean()


@admin.register(FigureSetting)
class FigureAdmin(RailwayAdmin):
    form = FigureForm
    list_display = ("network", "figure", "value", "confirmed")
