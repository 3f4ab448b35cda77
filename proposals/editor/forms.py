"""The editor's fields, other than its grid."""

from datetime import date
from typing import Any

from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Code, Count, Dropdown, Minutes, Parsed, Text
from consultations.forms.guided import GuidedForm, Needed
from consultations.forms.nested import Part
from participants.models import Organisation
from planning.dates.running_dates import Days
from planning.durations import HALF_MINUTE
from planning.formats.schedule_columns import parse_headcode
from planning.trains.access_proposal import ITEMS
from planning.trains.schedule import Schedule
from proposals.fields import TypedPlaces
from proposals.models import StockProfile
from proposals.stock.forms import ItemField
from proposals.tovr.rows import DatedRow, TrainRow

MOST_REPEATS = 100


class _OwnPage(Part):
    """A row of the TOVR form, as a form by itself."""

    def __init__(self, data: Any, organisation: Organisation, initial: dict[str, Any] | None = None) -> None:
        GuidedForm.__init__(self, data, initial=initial, label_suffix="")
        self.organisation = organisation
        self.profiles: dict[str, StockProfile] = {
            profile.name: profile for profile in organisation.stock_profiles.all()
        }
        if "stock" in self.fields:
            choices = [("", "None of my saved stock"), *((name, name) for name in self.profiles)]
            self.fields["stock"].choices = choices  # type: ignore[attr-defined]

    @property
    def operator(self) -> str:
        return self.organisation.pk

    @property
    def profile(self) -> StockProfile | None:
        return self.profiles.get(self.cleaned_data.get("stock", ""))


class StartForm(_OwnPage, TrainRow):
    """Just enough to draft a train. Everything else is changed in the grid."""

    calls = TypedPlaces("Calls", "From origin to destination, with commas between.", several=True)
    stock = Dropdown("Stock", required=False)
    timing_load = Code("Timing load", "Such as 387, or 66/1600 for a freight train.", required=False, max_length=40)

    field_order = ("calls", "runs_from", "departs", "stock", "timing_load")
    shown_for = {"timing_load": Unless("stock")}
    needed = {"timing_load": "Choose the stock, or give the timing load."}
    sometimes_needed = ("stock",)
    # The editor has these, and until then they take their defaults.
    left_for_later = ("origin", "runs_to", "days", "train", "uid", "dwell", "platforms")

    def asked_now(self) -> list[Any]:
        later = set(self.left_for_later)
        if not self.profiles:
            later.add("stock")
        return [field for field in self if field.name not in later]


class HeadingForm(_OwnPage, DatedRow):
    train = Parsed("Headcode", parse_headcode)
    stock = Dropdown("Saved stock", required=False)
    timing_load = Code("Timing load", required=False, max_length=40)
    save_stock_as = Text("Save these details as", "A name, to pick them next time.", required=False, max_length=80)
    new_calls = TypedPlaces("Add a call", "On the way, or beyond either end.", several=True, required=False)
    every = Minutes("Repeat every", "Minutes.", required=False)
    in_all = Count("Trains in all", "Counting this one.", min_value=1, max_value=MOST_REPEATS, required=False)
    reasons = Text("Anything else that the manager should know", rows=2, required=False)

    needed_when = {
        "every": Needed(When("in_all"), "Give the minutes between the trains."),
        "in_all": Needed(When("every"), "Give the number of trains."),
    }
    sometimes_needed = ("timing_load", "stock", *ITEMS)

    def __init__(self, data: Any, organisation: Organisation, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, organisation, initial)
        self.fields.update({name: ItemField(item, required=False) for name, item in ITEMS.items()})

    def clean_every(self) -> int | None:
        every: int | None = self.cleaned_data["every"]
        if every is not None and (every <= 0 or every % HALF_MINUTE):
            self.add_error("every", "Give whole or half minutes, and more than none.")
        return every

    def details(self) -> list[dict[str, Any]]:
        """Each item, with the train classes that give it. One that this train neither gives nor has is hidden."""
        train_class = str(self["train"].value() or "")[:1]
        return [
            {
                "field": self[name],
                "classes": item.classes,
                "is_hidden": train_class not in item.classes and not self[name].value(),
            }
            for name, item in ITEMS.items()
        ]


class CancelForm(_OwnPage, DatedRow):
    reasons = Text("Anything that the manager should know", rows=2, required=False)


def heading_of(train: Schedule, stock: str) -> dict[str, str]:
    """The values that show this train in a `HeadingForm`."""
    return {
        "train": train.train,
        **dates_of(train.runs_from, train.runs_to, train.days),
        "stock": stock,
        "timing_load": train.points[0].timing_load,
        **{name: train.detail(name) for name in ITEMS},
    }


def dates_of(first: date, last: date, days: Days) -> dict[str, str]:
    return {
        "runs_from": first.isoformat(),
        "runs_to": "" if last == first else last.isoformat(),
        "days": "" if str(days) == "Daily" else str(days),
    }
