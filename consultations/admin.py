"""Only settings are here. Cases are changed through the engine alone."""

from django import forms
from django.contrib import admin

from consultations.models import PeriodSetting
from consultations.timing import LENGTHS


class PeriodForm(forms.ModelForm):
    period = forms.ChoiceField(choices=lambda: [(name, f"{k.label}: {k}") for name, k in LENGTHS.items()])


@admin.register(PeriodSetting)
class PeriodAdmin(admin.ModelAdmin):
    form = PeriodForm
    list_display = ("network", "period", "working_days", "confirmed")
