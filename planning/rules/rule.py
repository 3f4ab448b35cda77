"""One value of the rules, with where it came from and when it holds."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from operator import attrgetter
from typing import Any, Literal

from planning.durations import parse_signed_minutes
from planning.rules.kinds import KINDS, OWN_COLUMNS
from planning.values import entity

Direction = Literal["down", "up"]
Key = tuple[str, ...]
_EMPTY_COLUMNS = dict.fromkeys(OWN_COLUMNS, "")
_CONDITIONS = {name: tuple(column.name for column in kind.conditions) for name, kind in KINDS.items()}


@dataclass(frozen=True)
class Edition:
    """Where a set of values comes from. `digest` changes whenever one of them does."""

    pack: str
    title: str
    provenance: str
    covers: str
    digest: str
    starts: date | None = None


@entity
class Rule:
    """With no `at`, it is a standard value for every route whose code begins with `route`.

    `value` is in seconds if its kind is in minutes. `terms` are the kind's own columns, without the empty ones.
    `source` names its edition, and `case` the case that set it, if one did. `ends` is its last day.
    """

    kind: str
    route: str = ""
    at: str = ""
    to: str = ""
    direction: str = ""
    line: str = ""
    value: int | None = None
    terms: Mapping[str, str] = field(default_factory=dict)
    note: str = ""
    clause: str = ""
    source: str = ""
    case: str = ""
    starts: date | None = None
    ends: date | None = None

    def __getitem__(self, column: str) -> str:
        """One of its kind's own columns, or empty if it lacks it.

        A name that no kind has raises KeyError. Templates rely on that to go on and look for an attribute.
        """
        return self.terms.get(column) or _EMPTY_COLUMNS[column]

    def __reduce__(self) -> tuple[Any, ...]:
        return Rule, _field_values(self)  # much quicker to unpickle than a slotted dataclass's own way

    def seconds(self, column: str) -> int:
        """A column of minutes, with 0 for an empty one."""
        return parse_signed_minutes(self[column]) if self[column] else 0

    @property
    def longest_possible(self) -> int:
        """Its value or, if it says that a longer one may apply, that one."""
        return max(self.value or 0, self.seconds("possibly"))

    @property
    def key(self) -> Key:
        """Which value this is. A later rule with the same key replaces it."""
        conditions = [self.terms.get(name, "") for name in _CONDITIONS[self.kind]]
        # A link is the same link on any route, and a section is the same from either end.
        route = "" if self.kind == "srt" else self.route
        ends = sorted((self.at, self.to)) if self.kind in ("headway", "single_line") else (self.at, self.to)
        return (self.kind, route, *ends, self.direction, self.line, *conditions)

    @property
    def content(self) -> tuple[object, ...]:
        """What it says, whoever said it."""
        return self.key, self.value, tuple(sorted(self.terms.items())), self.note

    @property
    def id(self) -> str:
        """A digest of its key, short enough for a URL."""
        return hashlib.sha256("\t".join(self.key).rstrip().encode()).hexdigest()[:16]

    def pack(self) -> dict[str, Any]:
        """As JSON for storage, without what is empty."""
        packed: dict[str, Any] = {item.name: getattr(self, item.name) for item in fields(self)}
        packed["terms"] = dict(self.terms)
        packed |= {name: packed[name].isoformat() for name in ("starts", "ends") if packed[name]}
        return {name: value for name, value in packed.items() if value not in ("", None, {})}

    @classmethod
    def unpack(cls, packed: Mapping[str, Any]) -> "Rule":
        days: dict[str, Any] = {name: date.fromisoformat(packed[name]) for name in ("starts", "ends") if name in packed}
        return cls(**{**packed, **days})

    def holds_on(self, day: date) -> bool:
        return (self.starts is None or self.starts <= day) and (self.ends is None or day <= self.ends)


_field_values = attrgetter(*(item.name for item in fields(Rule)))
