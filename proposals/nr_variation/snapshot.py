"""A variation's content, as its events and the API hold it. Only this module and the form know the keys."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from proposals.restrictions import Item


@dataclass(frozen=True)
class VariationSnapshot:
    # The Saturday on which the timetable week starts.
    week: date
    restrictions: list[Item]
    # Working days by clock, for each step whose milestone had passed.
    periods: dict[str, int]

    @classmethod
    def read(cls, content: Mapping[str, Any]) -> "VariationSnapshot":
        return cls(
            week=date.fromisoformat(content["week"]),
            restrictions=[Item.read(stored) for stored in content["items"]],
            periods=content["periods"],
        )
