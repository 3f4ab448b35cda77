"""The part of a case's content that is the same for every kind."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from consultations.record.inputs import typed


@dataclass(frozen=True)
class Particulars:
    """Shared code reads only these. The rest of the content is the kind's own, and is reached through `Procedure`."""

    network: str
    title: str
    reasons: str
    routes: list[str]

    @classmethod
    def of(cls, content: Mapping[str, Any]) -> "Particulars":
        """From a case's content, or from a version of it that an event recorded."""
        return typed(cls, content)
