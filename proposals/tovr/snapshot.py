"""A TOVR's content, as its events and the API hold it. Only this module and the form know the keys."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import models

from planning.rules.changes import Change

# One row of the form as it was typed, by the name of each field.
TypedRow = dict[str, str]


class Urgency(models.TextChoices):
    """What is to happen if an SRT turns out to be missing (National 1.13.3)."""

    USUAL = "usual", "Consult in the usual time (options 1 and 2)"
    EXPEDITED = (
        "expedited",
        "Consult quickly on the SRTs proposed here, because the train must run on its stated date (option 3b)",
    )
    VERY_SHORT_NOTICE = (
        "very_short_notice",
        "Very short notice (A4C): answer first, and agree the SRTs afterwards (option 3a)",
    )


@dataclass(frozen=True)
class Association:
    """Appendix E7, as it was typed."""

    train: str
    kind: str
    other_train: str
    location: str
    # Whichever were given of the other train's operator, the first and last dates, and the days.
    particulars: list[str]

    @classmethod
    def read(cls, row: TypedRow) -> "Association":
        return cls(
            train=row["train"],
            kind=row["association"],
            other_train=row["other_train"],
            location=row["location"],
            particulars=[str(row[name]) for name in ("other_operator", "runs_from", "runs_to", "days") if name in row],
        )


@dataclass(frozen=True)
class TovrSnapshot:
    reasons: str
    urgency: str
    trains_in_words: list[str]
    trains_digest: str
    typed_trains: list[TypedRow]
    kept_train_count: int
    reading: list[str]
    first_departure: datetime | None
    timetable_periods: list[str]
    stock: str
    details: dict[str, str]
    associations: list[Association]
    changes: list[Change]
    source_data: str

    @classmethod
    def read(cls, content: Mapping[str, Any]) -> "TovrSnapshot":
        """Requests that were made before the editor and saved stock existed lack their keys."""
        first_departure = content["first_departure"]
        return cls(
            reasons=content["reasons"],
            urgency=content["urgency"],
            trains_in_words=content["slots"],
            trains_digest=content["slots_sha256"],
            typed_trains=content["trains"],
            kept_train_count=len(content.get("kept_trains", ())),
            reading=content.get("reading", []),
            first_departure=datetime.fromisoformat(first_departure) if first_departure else None,
            timetable_periods=content["timetable_periods"],
            stock=content.get("stock", ""),
            details=content["details"],
            associations=[Association.read(row) for row in content["associations"]],
            changes=[Change(**stored) for stored in content["changes"]],
            source_data=content["source_data"],
        )
