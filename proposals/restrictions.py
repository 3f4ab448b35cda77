"""A restriction of use: its place, its times and its nature. PSNs, access changes and variations all list them."""

from collections.abc import Mapping
from typing import Any

from consultations.forms.fields import Instant, Text
from consultations.forms.nested import Part
from consultations.record.step import as_stored
from consultations.record.wording import instant
from planning.formats import psn_sheet

PARTS = psn_sheet.PARTS


class RestrictionRow(Part):
    place = Text("Place", "Such as Acton West to Southall.")
    starts = Instant("From")
    ends = Instant("Until")
    restriction = Text("Nature of the restriction", "Such as Main lines blocked.", max_length=1000)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("starts") and data.get("ends") and data["ends"] <= data["starts"]:
            self.add_error("ends", "It must be after the start.")
        return data


class PartialRestrictionRow(RestrictionRow):
    """For changing some parts of an item and keeping the rest."""

    place = Text("Place", required=False)
    starts = Instant("From", required=False)
    ends = Instant("Until", required=False)
    restriction = Text("Nature of the restriction", required=False, max_length=1000)


def given(row: Mapping[str, Any]) -> dict[str, str]:
    """The parts that were filled in, as they are stored."""
    return as_stored({name: row[name] for name in PARTS if row.get(name)})


def in_words(item: Mapping[str, str] | None) -> str:
    if not item:
        return "None"
    return f"{item['place']}, {instant(item['starts'])} to {instant(item['ends'])}: {item['restriction']}"
