"""A restriction of use: its place, its times and its nature. PSNs, access changes and variations all list them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from consultations.forms.fields import Instant, Text
from consultations.forms.nested import Part
from consultations.record.step import as_stored
from planning.formats import psn_sheet
from planning.phrases import show_instant

PARTS = psn_sheet.PARTS


@dataclass(frozen=True)
class Item:
    """One restriction, as a snapshot or a version of a PSN holds it."""

    place: str
    starts: datetime
    ends: datetime
    nature: str

    @classmethod
    def read(cls, stored: Mapping[str, str]) -> "Item":
        return cls(
            place=stored["place"],
            starts=datetime.fromisoformat(stored["starts"]),
            ends=datetime.fromisoformat(stored["ends"]),
            nature=stored["restriction"],
        )

    def stored(self) -> dict[str, str]:
        return as_stored({"place": self.place, "starts": self.starts, "ends": self.ends, "restriction": self.nature})

    def in_words(self) -> str:
        return f"{self.place}, {show_instant(self.starts)} to {show_instant(self.ends)}: {self.nature}"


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
    return Item.read(item).in_words() if item else "None"
