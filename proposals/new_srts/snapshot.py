"""An SRT case's content, as its events and the API hold it. Only this module knows the keys."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from django.db import models

from planning.rules.changes import Change
from proposals.new_srts.missing import Missing


class Option(models.TextChoices):
    """Those of National 1.13.3. Under option 3a the TOVR is answered first, and option 1 or 2 follows."""

    PROPOSED = "1", "The operator proposes the SRTs"
    CALCULATED = "2", "The manager calculates them"
    EXPEDITED = "3b", "The operator proposes them, and they are consulted on quickly"


@dataclass(frozen=True)
class SrtsSnapshot:
    missing: list[Missing]
    # Empty until the operator has chosen one.
    option: str
    changes: list[Change]
    source_data: str

    @classmethod
    def read(cls, content: Mapping[str, Any]) -> "SrtsSnapshot":
        return cls(
            missing=content["missing"],
            option=content["option"],
            changes=[Change(**stored) for stored in content["changes"]],
            source_data=content["source_data"],
        )

    def over(self, content: Mapping[str, Any]) -> dict[str, Any]:
        """That content, with these in place of its own."""
        return {
            **content,
            "missing": self.missing,
            "changes": [asdict(change) for change in self.changes],
            "source_data": self.source_data,
            "option": self.option,
        }


def values_decided(decision: Mapping[str, Any]) -> dict[str, int]:
    """From the data of a decision's event: the seconds that the manager set, by the number of the change."""
    return dict(decision["values"])
