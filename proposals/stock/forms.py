from typing import Any

from django.core.exceptions import ValidationError

from consultations.forms.fields import Code, Text
from consultations.forms.guided import GuidedForm
from participants.models import Organisation
from planning.rules import timing_load_code
from planning.trains.access_proposal import ITEMS, Item
from planning.trains.schedule import Schedule
from proposals.models import StockProfile

MOST_PROFILES = 200
# The items of Appendix E8 that every train gives. The rest depend on the service.
_OF_ALL_STOCK = ("stock_class", "length_m", "speed", "route_availability")


class ItemField(Code):
    """One item of Appendix E. It cleans to capitals, as a schedule holds it."""

    def __init__(self, item: Item, required: bool) -> None:
        super().__init__(item.label, f"Like {item.example}.", required=required, max_length=40)
        self.item = item

    def clean(self, value: Any) -> str:
        text: str = super().clean(value).upper()
        if text and not self.item.accepts(text):
            raise ValidationError(f"{self.item.label} should be like {self.item.example}.")
        return text


class StockForm(GuidedForm):
    name = Text("Name", "Such as Class 387, 8 cars.", max_length=80)
    stock_class = ItemField(ITEMS["stock_class"], required=True)
    length_m = ItemField(ITEMS["length_m"], required=True)
    speed = ItemField(ITEMS["speed"], required=True)
    route_availability = ItemField(ITEMS["route_availability"], required=True)
    timing_load = Code(
        "Timing load", "If it is not just the class and any trailing load.", required=False, max_length=40
    )
    accommodation = ItemField(ITEMS["accommodation"], required=False)
    service_code = ItemField(ITEMS["service_code"], required=False)
    category = ItemField(ITEMS["category"], required=False)
    trailing_load = ItemField(ITEMS["trailing_load"], required=False)
    gauge = ItemField(ITEMS["gauge"], required=False)
    rt3973 = ItemField(ITEMS["rt3973"], required=False)

    def __init__(self, data: Any, organisation: Organisation, profile: StockProfile | None = None) -> None:
        initial = {name: getattr(profile, name) for name in self.base_fields} if profile else {}
        super().__init__(data, initial=initial, label_suffix="")
        self.profile = profile or StockProfile(organisation=organisation)

    @classmethod
    def from_editor(cls, name: str, train: Schedule, organisation: Organisation) -> "StockForm | None":
        """None unless the planner has named the train's details."""
        if not name.strip():
            return None
        load = "" if train.detail("format") == "cif" else train.points[0].timing_load
        form = cls({"name": name, "timing_load": load, **{item: train.detail(item) for item in ITEMS}}, organisation)
        for item in _OF_ALL_STOCK:
            form.fields[item].error_messages["required"] = f"To save the stock, give: {ITEMS[item].label}."
        return form

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        others = self.profile.organisation.stock_profiles.exclude(pk=self.profile.pk)
        if others.filter(name__iexact=name).exists():
            raise ValidationError("You already have stock with that name. Give another, or change that one.")
        if others.count() >= MOST_PROFILES:
            raise ValidationError(f"You have the limit of {MOST_PROFILES} kinds of stock. Delete one first.")
        return name

    def clean_timing_load(self) -> str:
        return timing_load_code(self.cleaned_data["timing_load"])

    def save(self) -> StockProfile:
        for name, value in self.cleaned_data.items():
            setattr(self.profile, name, value)
        self.profile.save()
        return self.profile
