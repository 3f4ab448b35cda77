"""What the checks report."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from planning.dates.running_dates import Dates
from planning.rules.reach import LEAST_REACH
from planning.trains.schedule import Schedule
from planning.values import entity, value_object

Severity = Literal["error", "warning"]
MAX_FINDINGS = 50_000
# Assumed: a margin that is not known matters only if another train is nearer than this.
NEAR_SECONDS = 3 * 60
# A network may assume a longer time, up to that within which trains are always compared.
MOST_NEAR_SECONDS = LEAST_REACH
ANSWER_NEEDED = "The manager must check this and answer."


@value_object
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
    # Why this warning cannot bar deemed acceptance, where its check can tell.
    excuse: str = ""
    # What would put it right, where its check knows better than its rule suggests.
    mend: str = ""
    # The slot that is being amended already has it.
    existing: bool = False
    waived: bool = False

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

    def risk(self, message: str, location: str = "", to: str | None = None, mend: str = ANSWER_NEEDED) -> Finding:
        """How something unchecked could bite this train, for `Report.skip`, which fills in its rule and problem."""
        return Finding(
            "", "warning", "", message, "", location, to, self.headcode, self.uid, dates=self.dates, mend=mend
        )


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
    # Each way in which something that was not checked could bite. Its `problem` is the reason that was given.
    risks: list[Finding] = field(default_factory=list)
    near_seconds: int = NEAR_SECONDS
    _excuses: dict[tuple[str, str], str] = field(default_factory=dict)
    _remarks: set[tuple[str, str, str]] = field(default_factory=set)
    _unexplained: set[tuple[str, str, str]] = field(default_factory=set)
    _notes: dict[tuple[str, str, str], dict[str, None]] = field(default_factory=dict)
    _skipped: dict[tuple[str, str], dict[str, None]] = field(default_factory=dict)

    def add(self, finding: Finding) -> None:
        if len(self.findings) >= MAX_FINDINGS:
            raise TooManyFindings
        self.findings.append(finding)

    def extend(self, other: "Report") -> None:
        """With what other checks found in the same trains."""
        self.findings += other.findings
        self.risks += other.risks
        self._excuses |= other._excuses
        self._remarks |= other._remarks
        for item, trains in other._skipped.items():
            self._skipped.setdefault(item, {}).update(trains)
        for key, trains in other._notes.items():
            self._notes.setdefault(key, {}).update(trains)

    def skip(
        self, rule: str, reason: str, train: Train | None = None, *, risk: Finding | None = None, excuse: str = ""
    ) -> None:
        """Notes something that could not be checked. It could bite, as `risk` says, unless it has an `excuse`."""
        if train and not train.subject:
            return
        trains = self._skipped.setdefault((rule, reason), {})
        if train:
            trains[train.headcode] = None
        if excuse:
            self._excuses.setdefault((rule, reason), excuse)
        elif risk:
            self.risks.append(replace(risk, rule=rule, problem=reason))
        else:
            self._risk_by_default(rule, reason, train.headcode if train else "")

    def skip_named(self, rule: str, reason: str, trains: Iterable[str]) -> None:
        names = dict.fromkeys(trains)
        self._skipped.setdefault((rule, reason), {}).update(names)
        for name in names or ("",):
            self._risk_by_default(rule, reason, name)

    def _risk_by_default(self, rule: str, reason: str, name: str) -> None:
        if (rule, reason, name) not in self._unexplained:
            self._unexplained.add((rule, reason, name))
            message = f"This was not checked for {name}. {reason}" if name else reason
            self.risks.append(Finding(rule, "warning", reason, message, "", "", train=name or None, mend=ANSWER_NEEDED))

    def note(self, topic: str, text: str, clause: str, trains: Iterable[Train], is_remark: bool = False) -> None:
        """A rule that these trains come under, and that a planner must apply, or a remark on its transcription."""
        self._notes.setdefault((topic, text, clause), {}).update((train.headcode, None) for train in trains)
        if is_remark:
            self._remarks.add((topic, text, clause))

    @property
    def notes(self) -> list[dict[str, Any]]:
        return self._notes_listed(are_remarks=False)

    @property
    def remarks(self) -> list[dict[str, Any]]:
        return self._notes_listed(are_remarks=True)

    def _notes_listed(self, are_remarks: bool) -> list[dict[str, Any]]:
        return [
            {"topic": topic, "note": text, "clause": clause, "trains": list(trains)}
            for (topic, text, clause), trains in self._notes.items()
            if ((topic, text, clause) in self._remarks) == are_remarks
        ]

    def count(self, severity: Severity) -> int:
        return sum(finding.severity == severity for finding in self.findings)

    @property
    def not_checked(self) -> list[dict[str, Any]]:
        """`excuse` says why an item cannot bite any of its trains, and is empty if it could."""
        risky = {(risk.rule, risk.problem) for risk in self.risks}
        return [
            {
                "rule": rule,
                "reason": reason,
                "trains": list(trains),
                "excuse": "" if (rule, reason) in risky else self._excuses.get((rule, reason), ""),
            }
            for (rule, reason), trains in self._skipped.items()
        ]

    @property
    def problems(self) -> list[list[Finding]]:
        """The findings in groups with one cause: errors first, then the largest."""
        groups: dict[tuple[str, str, str | None], list[Finding]] = defaultdict(list)
        for finding in self.findings:
            groups[finding.severity, finding.problem, finding.case].append(finding)
        return sorted(groups.values(), key=lambda group: (group[0].severity != "error", -len(group)))
