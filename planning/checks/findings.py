"""What the checks report."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple

from planning.dates.running_dates import Dates
from planning.possessions import Possession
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
    """An error is a certain breach, and a warning needs a planner's eye.

    `problem` is a heading that findings with the same cause share, and `message` describes this one.
    """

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
    # Whether the slot that is being amended already has this finding.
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
    """A schedule on some of its dates.

    A `subject` is a train that is being checked. Any other is there only as traffic that a subject may meet.
    """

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
        """What could be wrong with this train, where something was not checked.

        Pass it to `Report.skip`, which fills in its rule and problem.
        """
        return Finding(
            rule="",
            severity="warning",
            problem="",
            message=message,
            clause="",
            location=location,
            to=to,
            train=self.headcode,
            uid=self.uid,
            dates=self.dates,
            mend=mend,
        )


class TooManyFindings(Exception):
    pass


class _Skip(NamedTuple):
    """Something that was not checked."""

    rule: str
    reason: str


class _Note(NamedTuple):
    topic: str
    text: str
    clause: str


# Headcodes in the order in which they were met, without repeats.
_Headcodes = dict[str, None]


@dataclass
class Report:
    findings: list[Finding] = field(default_factory=list)
    schedules: int = 0
    trains: int | None = None
    legs: int = 0
    # What the reader of the file passed over or assumed.
    reading: list[str] = field(default_factory=list)
    # Each way in which something that was not checked could hide a breach. Its `problem` is the reason that was given.
    risks: list[Finding] = field(default_factory=list)
    near_seconds: int = NEAR_SECONDS
    _excuses: dict[_Skip, str] = field(default_factory=dict)
    _remarks: set[_Note] = field(default_factory=set)
    # For each train by name, the skips that already have a risk in the default words.
    _unexplained: set[tuple[_Skip, str]] = field(default_factory=set)
    _notes: dict[_Note, _Headcodes] = field(default_factory=dict)
    _skipped: dict[_Skip, _Headcodes] = field(default_factory=dict)
    # The restrictions of use that the trains are checked against.
    possessions: Sequence[Possession] = field(default=(), kw_only=True)

    def add(self, finding: Finding) -> None:
        if len(self.findings) >= MAX_FINDINGS:
            raise TooManyFindings
        self.findings.append(finding)

    def extend(self, other: "Report") -> None:
        """Adds what other checks found in the same trains."""
        self.findings += other.findings
        self.risks += other.risks
        self._excuses |= other._excuses
        self._remarks |= other._remarks
        for skipped, trains in other._skipped.items():
            self._skipped.setdefault(skipped, {}).update(trains)
        for note, trains in other._notes.items():
            self._notes.setdefault(note, {}).update(trains)

    def skip(
        self, rule: str, reason: str, train: Train | None = None, *, risk: Finding | None = None, excuse: str = ""
    ) -> None:
        """Records something that could not be checked.

        An `excuse` says why that cannot hide a breach. Without one it counts as a risk, which `risk` may describe.
        """
        if train and not train.subject:
            return
        skipped = _Skip(rule, reason)
        trains = self._skipped.setdefault(skipped, {})
        if train:
            trains[train.headcode] = None
        if excuse:
            self._excuses.setdefault(skipped, excuse)
        elif risk:
            self.risks.append(replace(risk, rule=rule, problem=reason))
        else:
            self._risk_by_default(skipped, train.headcode if train else "")

    def skip_named(self, rule: str, reason: str, trains: Iterable[str]) -> None:
        """Like `skip`, for trains of which only the names are known."""
        skipped = _Skip(rule, reason)
        names = dict.fromkeys(trains)
        self._skipped.setdefault(skipped, {}).update(names)
        for name in names or ("",):
            self._risk_by_default(skipped, name)

    def _risk_by_default(self, skipped: _Skip, name: str) -> None:
        if (skipped, name) in self._unexplained:
            return
        self._unexplained.add((skipped, name))
        risk = Finding(
            rule=skipped.rule,
            severity="warning",
            problem=skipped.reason,
            message=f"This was not checked for {name}. {skipped.reason}" if name else skipped.reason,
            clause="",
            location="",
            train=name or None,
            mend=ANSWER_NEEDED,
        )
        self.risks.append(risk)

    def note(self, topic: str, text: str, clause: str, trains: Iterable[Train], is_remark: bool = False) -> None:
        """A rule that these trains come under, and that a planner must apply, or a remark on its transcription."""
        note = _Note(topic, text, clause)
        self._notes.setdefault(note, {}).update((train.headcode, None) for train in trains)
        if is_remark:
            self._remarks.add(note)

    @property
    def notes(self) -> list[dict[str, Any]]:
        return self._notes_listed(are_remarks=False)

    @property
    def remarks(self) -> list[dict[str, Any]]:
        return self._notes_listed(are_remarks=True)

    def _notes_listed(self, are_remarks: bool) -> list[dict[str, Any]]:
        return [
            {"topic": note.topic, "note": note.text, "clause": note.clause, "trains": list(trains)}
            for note, trains in self._notes.items()
            if (note in self._remarks) == are_remarks
        ]

    def count(self, severity: Severity) -> int:
        return sum(finding.severity == severity for finding in self.findings)

    @property
    def not_checked(self) -> list[dict[str, Any]]:
        """`excuse` says why an item cannot hide a breach by any of its trains, and is empty if it could."""
        risky = {(risk.rule, risk.problem) for risk in self.risks}
        return [
            {
                "rule": skipped.rule,
                "reason": skipped.reason,
                "trains": list(trains),
                "excuse": "" if skipped in risky else self._excuses.get(skipped, ""),
            }
            for skipped, trains in self._skipped.items()
        ]

    @property
    def problems(self) -> list[list[Finding]]:
        """The findings in groups with one cause: errors first, then the largest."""
        groups: dict[tuple[str, str, str | None], list[Finding]] = defaultdict(list)
        for finding in self.findings:
            groups[finding.severity, finding.problem, finding.case].append(finding)
        return sorted(groups.values(), key=lambda group: (group[0].severity != "error", -len(group)))
