"""A restriction of use: its place, its times and its nature. PSNs, access changes and variations all list them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from consultations.forms.fields import Instant, Parsed, Text
from consultations.forms.nested import Part
from consultations.record.step import as_stored
from planning.formats import psn_sheet
from proposals.fields import Place
from rulebook.models.restrictions import Terms, split_lines
from rulebook.restrictions.understanding import read_lines

PARTS = psn_sheet.PARTS
# The optional parts, which say as data what the place and the nature say in words.
LOCATING = psn_sheet.LOCATING


@dataclass(frozen=True)
class Item(Terms):
    """One restriction, as a snapshot or a version of a PSN holds it."""

    @classmethod
    def of(cls, terms: Terms) -> "Item":
        return cls(**vars(terms))

    @classmethod
    def read(cls, stored: Mapping[str, str]) -> "Item":
        return cls(
            place=stored["place"],
            starts=datetime.fromisoformat(stored["starts"]),
            ends=datetime.fromisoformat(stored["ends"]),
            nature=stored["restriction"],
            from_place=stored.get("from_place", ""),
            to_place=stored.get("to_place", ""),
            lines=split_lines(stored.get("lines", "")),
        )

    @classmethod
    def given_as(cls, row: Mapping[str, Any]) -> "Item":
        """From a whole row of a form or a sheet."""
        return cls.read(given(row))

    def stored(self) -> dict[str, str]:
        return given(vars(self) | {"restriction": self.nature, "lines": ", ".join(self.lines)})


def lines_field() -> Parsed:
    help_text = "Such as All, Up Relief, ML or Platform 3. If empty, they are read from the nature."
    return Parsed("Lines", read_lines, help_text, required=False)


class RestrictionRow(Part):
    place = Text("Place", "Such as Acton West to Southall.")
    starts = Instant("From")
    ends = Instant("Until")
    restriction = Text("Nature of the restriction", "Such as Main lines blocked.", max_length=1000)
    from_place = Place("First place", "A name or a TIPLOC. If empty, it is read from the place above.", required=False)
    to_place = Place("Last place", "Leave it empty for a restriction at one place.", required=False)
    lines = lines_field()

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("starts") and data.get("ends") and data["ends"] <= data["starts"]:
            self.add_error("ends", "It must be after the start.")
        if data.get("to_place") and not self.was_given("from_place"):
            self.add_error("from_place", "Give the first place as well as the last.")
        return {name: value for name, value in data.items() if value or name not in LOCATING}


class PartialRestrictionRow(RestrictionRow):
    """For changing some parts of an item and keeping the rest."""

    place = Text("Place", required=False)
    starts = Instant("From", required=False)
    ends = Instant("Until", required=False)
    restriction = Text("Nature of the restriction", required=False, max_length=1000)


def given(row: Mapping[str, Any]) -> dict[str, str]:
    """The parts that were filled in, as they are stored."""
    return as_stored({name: row[name] for name in (*PARTS, *LOCATING) if row.get(name)})


def amended(item: Mapping[str, str], parts: Mapping[str, Any]) -> dict[str, str]:
    """A stored item with these parts in place of its own. New words drop the data that stood for the old ones."""
    new = given(parts)
    outdated = []
    if "from_place" in new or new.get("place", item.get("place")) != item.get("place"):
        outdated += ["from_place", "to_place"]
    if new.get("restriction", item.get("restriction")) != item.get("restriction"):
        outdated.append("lines")
    return {name: value for name, value in item.items() if name not in outdated} | new


def in_words(item: Mapping[str, str] | None) -> str:
    return Item.read(item).in_words() if item else "None"
