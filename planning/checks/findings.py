"""What the checks report."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from planning.running_dates import Dates
from planning.schedule import Schedule
from planning.values import entity, frozen

Severity = Literal["error", "warning"]
MAX_FINDINGS = 50_000


@frozen
class Finding:
    """An error is a certain breach; a warning needs a planner's eye. Findings with one `problem` read as one."""

    rule: str
    severity: Severity
    problem: str
    message: str
    clause: str
    location: str
    to: str | None = None
    train: str | None = None
    uid: str | None = None
    other_train: str | None = None
    other_uid: str | None = None
    required_seconds: int | None = None
    actual_seconds: int | None = None
    dates: Dates = field(default_factory=Dates)
    # For a leg: which SRT it needs.
    pattern: str | None = None
    timing_load: str | None = None
    line: str | None = None
    # The case that set the value.
    case: str | None = None

    def as_json(self) -> dict[str, Any]:
        return self.pack() | {"dates": [day.isoformat() for day in self.dates]}

    def pack(self) -> dict[str, Any]:
        """As JSON for storage, with the dates in their short form."""
        return {item.name: getattr(self, item.name) for item in fields(self)} | {"dates": self.dates.pack()}

    @classmethod
    def unpack(cls, packed: dict[str, Any]) -> "Finding":
        values: dict[str, Any] = packed | {"dates": Dates.unpack(packed["dates"])}
        return cls(**values)


@entity
class Train:
    """A schedule on the dates being checked. One that is not a `subject` is only there to be met."""

    schedule: Schedule
    dates: Dates
    subject: bool = True
    in_timetable: bool = False
    # If given, its meetings with other trains are looked for only at these places.
    focus: frozenset[str] | None = None

    @property
    def headcode(self) -> str:
        return self.schedule.name

    @property
    def uid(self) -> str | None:
        return self.schedule.uid or None

    def __str__(self) -> str:
        return f"{self.headcode} (working timetable)" if self.in_timetable else self.headcode


class TooManyFindings(Exception):
    pass


@dataclass
class Report:
    findings: list[Finding] = field(default_factory=list)
    schedules: int = 0
    trains: int | None = None
    legs: int = 0
    # What the reader of the file passed over or assumed.
    reading: list[str] = field(default_factory=list)
    _notes: dict[tuple[str, str, str], dict[str, None]] = field(default_factory=dict)
    _skipped: dict[tuple[str, str], dict[str, None]] = field(default_factory=dict)

    def add(self, finding: Finding) -> None:
        if len(self.findings) >= MAX_FINDINGS:
            raise TooManyFindings
        self.findings.append(finding)

    def extend(self, other: "Report") -> None:
        """With what other checks found in the same trains."""
        self.findings += other.findings
        for (rule, reason), trains in other._skipped.items():
            self.skip_named(rule, reason, trains)
        for key, trains in other._notes.items():
            self._notes.setdefault(key, {}).update(trains)

    def skip(self, rule: str, reason: str, train: Train | None = None) -> None:
        """Notes something that could not be checked."""
        if train is None or train.subject:
            trains = self._skipped.setdefault((rule, reason), {})
            if train:
                trains[train.headcode] = None

    def skip_named(self, rule: str, reason: str, trains: Iterable[str]) -> None:
        self._skipped.setdefault((rule, reason), {}).update(dict.fromkeys(trains))

    def note(self, topic: str, text: str, clause: str, trains: Iterable[Train]) -> None:
        """A rule that these trains come under, and that a planner must apply."""
        self._notes.setdefault((topic, text, clause), {}).update((train.headcode, None) for train in trains)

    @property
    def notes(self) -> list[dict[str, Any]]:
        return [
            {"topic": topic, "note": text, "clause": clause, "trains": list(trains)}
            for (topic, text, clause), trains in self._notes.items()
        ]

    def count(self, severity: Severity) -> int:
        return sum(finding.severity == severity for finding in self.findings)

    @property
    def not_checked(self) -> list[dict[str, Any]]:
        return [{"rule": rule, "reason": why, "trains": list(trains)} for (rule, why), trains in self._skipped.items()]

    @property
    def problems(self) -> list[list[Finding]]:
        """The findings in groups with one cause: errors first, then the largest."""
        groups: dict[tuple[str, str, str | None], list[Finding]] = defaultdict(list)
        for finding in self.findings:
            groups[finding.severity, finding.problem, finding.case].append(finding)
        return sorted(groups.values(), key=lambda group: (group[0].severity != "error", -len(group)))
