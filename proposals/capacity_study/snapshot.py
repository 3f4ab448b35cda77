"""Reads a request for a capacity study from the JSON that events hold, and puts it in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from consultations.record.wording import Row
from proposals.capacity_study.scales import CATEGORY_WORDS, SEVERITIES


@dataclass(frozen=True)
class StudySnapshot:
    remit: str
    severity: str
    category: str

    @classmethod
    def read(cls, content: Mapping[str, Any]) -> "StudySnapshot":
        return cls(remit=content["remit"], severity=content["severity"], category=content["category"])


def describe(content: dict[str, Any]) -> list[Row]:
    study = StudySnapshot.read(content)
    return [
        Row("Remit", study.remit),
        Row("Severity asked for", SEVERITIES[study.severity]),
        Row("Category asked for", CATEGORY_WORDS[study.category]),
    ]
