"""Changes to rule values as they are typed in: a form's rows, and the part of a snapshot that they clean to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from django import forms

from consultations.forms.conditions import When
from consultations.forms.fields import Code, Dropdown, Minutes, Parsed, Seconds, Text, Tick
from consultations.forms.nested import Part, Rows
from planning.durations import show_duration, show_minutes
from planning.errors import MAX_PROBLEMS, InputError
from planning.rules import PATTERNS, Rule, Rules, timing_load_code, wording
from planning.rules.changes import BETWEEN_TWO_PLACES, KINDS, Change
from planning.rules.columns import MINUTES
from planning.rules.kinds import KINDS as RULE_KINDS
from proposals.fields import Place
from rulebook.rules import rules_in_force, rules_today
from rulebook.territory import Holding, Territory

LONGEST_HEADWAY = 3600
# The fields that say which value is meant, where it is not picked from the Rules pages.
_NAMING_A_STRETCH = ("destination", "pattern", "timing_load", "line", "both_directions")
_NAMING = ("kind", "origin", *_NAMING_A_STRETCH)
_PATTERN_CHOICES = {"": "Choose"} | {pattern: words.capitalize() for pattern, words in PATTERNS.items()}


def _picked(text: str) -> Rule:
    rule = rules_in_force().by_id.get(text)
    if rule is None or RULE_KINDS[rule.kind].unit != MINUTES:
        raise InputError("That is not a value in minutes that the rules hold. Pick it again from the Rules page.")
    return rule


class ChangeRow(Part):
    """Names its value by kind and places, or holds the id of one picked from the Rules pages."""

    rule = Parsed("Value", _picked, "The id of a value in the rules.", required=False, widget=forms.HiddenInput)
    kind = Dropdown("Rule", KINDS, required=False)
    origin = Place("From, or at", required=False)
    destination = Place("To", required=False)
    pattern = Dropdown("Stop or pass", _PATTERN_CHOICES, required=False)
    timing_load = Code("Timing load", "Such as 345. Needed for a new SRT.", required=False, max_length=40)
    line = Code("Line", "If it matters.", required=False, max_length=8)
    both_directions = Tick("Both directions")
    old_minutes = Minutes("Old value", "Minutes. If empty, taken from the rules.", required=False)
    technical_seconds = Seconds("Technical value", "Like 74 (seconds) or 1:14.", required=False)
    new_minutes = Minutes("New value", "Minutes, like 2½ or 2.5.", required=False)
    override_reason = Text("Reason for departing from the usual rounding", required=False, max_length=1000)

    shown_for = {
        "destination": When("kind", *BETWEEN_TWO_PLACES),
        "line": When("kind", *BETWEEN_TWO_PLACES),
        "pattern": When("kind", "srt"),
        "timing_load": When("kind", "srt"),
        "both_directions": When("kind", "headway"),
    }
    sometimes_needed = ("kind", "origin", "destination", "pattern", "timing_load", "technical_seconds", "new_minutes")

    def __iter__(self) -> Iterator[forms.BoundField]:
        left_out = _NAMING if self.about() else ("rule",)
        return (field for field in super().__iter__() if field.name not in left_out)

    def about(self) -> str:
        """The picked value in words."""
        rules = rules_in_force()
        rule = rules.by_id.get(str(self["rule"].value())) if "rule" in self.fields else None
        return wording.subject(rule, rules) if rule else ""

    def clean(self) -> dict[str, Any]:
        if "kind" not in self.fields:
            self.cleaned_data["kind"] = "srt"
        data: dict[str, Any] = self.cleaned_data
        self._check_naming(data)
        self.take_result(data)
        if data.get("new_minutes") == 0:
            self.add_error("new_minutes", "It must be at least half a minute.")
        if data.get("kind") == "headway" and (data.get("new_minutes") or 0) > LONGEST_HEADWAY:
            self.add_error("new_minutes", "This is in minutes, and a headway of over an hour cannot be meant.")
        if not getattr(self.parent, "is_draft", False):
            self._check_for_submission(data)
        return self.cleaned_data

    def _check_naming(self, data: dict[str, Any]) -> None:
        if data.get("rule") and any(data.get(name) for name in _NAMING):
            self.add_error(None, "Give either a picked value, or its kind and places.")
        elif not data.get("rule") and "rule" not in self.errors:
            self.need("kind", "Choose the kind of rule.")
            self.need("origin", "Give the place.")
            if data.get("kind") in BETWEEN_TWO_PLACES:
                self.need("destination", "Give the place at the other end.")
            elif data.get("kind") and any(data.get(name) for name in _NAMING_A_STRETCH):
                self.add_error("kind", "This rule is for one place. Leave To, the line and the timing load empty.")
        if data.get("origin") and data.get("origin") == data.get("destination"):
            self.add_error("destination", "It is the same place as From.")
        if data.get("kind") == "srt" and data.get("both_directions"):
            self.add_error("both_directions", "An SRT is for one direction (1.4.3). Add a change for each.")
        if data.get("kind") == "headway" and data.get("pattern"):
            self.add_error("pattern", "This is for an SRT, and not for a headway.")

    def _check_for_submission(self, data: dict[str, Any]) -> None:
        self.need("technical_seconds", "Give the technical value (1.3.2(d)).")
        self.need("new_minutes", "Give the new value.")
        if data.get("kind") == "srt":
            self.need("pattern", "Say whether the train stops or passes at each end (1.4.6).")
        if self.names_its_value and not data.get("rule") and (fault := _unclear(_change(data), rules_today())):
            self.add_error(fault.field, fault.message)

    @property
    def names_its_value(self) -> bool:
        """Whether it is clear which value is meant, whatever is wrong with the figures."""
        naming = [name for name in ("rule", *_NAMING) if name in self.fields]
        return self.is_sound(*naming) and not self.non_field_errors()

    def take_result(self, data: dict[str, Any]) -> None:
        """Fills in the values that were left empty from the proposal's calculations, if it has any."""
        results = getattr(self.parent, "results", None)
        if results is None or "technical_seconds" not in data:
            return
        picked = data.get("rule")
        result = results.take(picked.kind if picked else data.get("kind"), data["technical_seconds"])
        if result is None:
            return

        def fill_in(name: str, seconds: int, words: str) -> None:
            self[name].help_text = f"Calculation {result.number} gives {words}, which is used if this is empty."
            if name in data and data[name] is None:
                data[name] = seconds

        fill_in("technical_seconds", result.technical, f"{result.technical} s")
        fill_in("new_minutes", result.planning, show_duration(result.planning))


class _Fault(NamedTuple):
    field: str
    message: str


def _unclear(change: Change, rules: Rules) -> _Fault | None:
    """Why the change could not be entered in the rules as it is named, if it could not."""
    targets = change.targets(rules)
    ends = (change.origin, change.destination)
    on_other_routes = set(ends) <= rules.geography.routes_at.keys() and not rules.geography.routes_joining(*ends)
    if change.kind == "srt" and not (targets or change.timing_load):
        return _Fault("timing_load", "The loaded rules have no such SRT, so say which timing load it is for.")
    if change.kind == "headway" and on_other_routes and not targets:
        return _Fault("destination", "It is not on the same line of route as From. Add a change for each route.")
    if change.kind not in BETWEEN_TWO_PLACES and len(targets) > 1:
        advice = "Open one on the Rules page, and propose from it."
        return _Fault("origin", f"There are {len(targets)} such values there. {advice}")
    return None


class NewSrtRow(ChangeRow):
    """An SRT where the rules have none (National 1.13.1)."""

    rule = kind = both_directions = old_minutes = None  # type: ignore[assignment]
    timing_load = Code("Timing load", "Such as 345.", max_length=40)
    shown_for = {}

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if not self.names_its_value or not data["pattern"]:
            return data
        (change,) = from_rows([data])
        rules = rules_today()
        if not (rules.has_srts_at(change.origin) and rules.has_srts_at(change.destination)):
            self.add_error("origin", "No SRTs are loaded for that route, so none can be added to them.")
        elif change.old_seconds is not None:
            self.add_error("origin", "The rules have that SRT already. To change it, make a TPR change proposal.")
        return data


def _change(row: dict[str, Any]) -> Change:
    rule: Rule | None = row.get("rule")
    change = Change(
        kind=row.get("kind") or "srt",
        origin=row["origin"] or "",
        destination=row["destination"] or "",
        pattern=row["pattern"],
        override_reason=row.get("override_reason", ""),
        old_seconds=row.get("old_minutes"),
        technical_seconds=row.get("technical_seconds"),
        new_seconds=row.get("new_minutes"),
        timing_load=timing_load_code(row["timing_load"]),
        line=row["line"].upper(),
        both_directions=row.get("both_directions", False),
    )
    if rule is None:
        return change
    change = replace(change, pattern=rule["pattern"], timing_load=rule["timing_load"], line=rule.line)
    return replace(change, kind=rule.kind, origin=rule.at, destination=rule.to, picked=rule.pack())


def from_rows(rows: list[dict[str, Any]]) -> list[Change]:
    """An old value that was left empty is taken from the rules."""
    rules = rules_today()
    return [
        replace(change, old_seconds=change.in_force(rules)) if change.old_seconds is None else change
        for change in map(_change, rows)
    ]


def routes_of(rows: list[dict[str, Any]]) -> set[str]:
    rules = rules_today()
    return {rule.route for row in rows for rule in _change(row).as_rules(rules, "")}


def holding_of(change: Change, territory: Territory) -> Holding:
    """Whose the value is. A new one, or one between two places, goes by its places alone."""
    rules = territory.rules
    if change.picked:
        return territory.holding_of_rule(Rule.unpack(change.picked))
    if change.destination:
        return territory.holding_of_rule(Rule(change.kind, _route_of(change, rules), change.origin, change.destination))
    targets = change.targets(rules)
    return territory.holding_of_rule(targets[0] if targets else Rule(change.kind, at=change.origin))


def _route_of(change: Change, rules: Rules) -> str:
    """Empty unless just one line of route joins its places."""
    routes = rules.geography.routes_joining(change.origin, change.destination)
    return routes[0] if len(routes) == 1 else ""


def holdings_in(rows: Rows, territory: Territory) -> dict[str, Holding]:
    """For each row that says which value it means, by what an error calls it."""
    return {
        f"Change {number} ({change.subject(territory.rules)})": holding_of(change, territory)
        for number, change in named_in(rows).items()
    }


def named_in(rows: Rows) -> dict[int, Change]:
    """By number, the changes whose rows say which value is meant, even if they or others have errors."""
    parts: list[Any] = rows.checked or []
    named = {number: part.cleaned_data for number, part in enumerate(parts, 1) if part.names_its_value}
    return dict(zip(named, from_rows(list(named.values())), strict=True))


def repeated_in(rows: Rows) -> str | None:
    named = named_in(rows)
    return repeated(list(named.values()), numbers=list(named))


def repeated(changes: list[Change], numbers: Sequence[int] = ()) -> str | None:
    """A message if two changes are to one value. Unless `numbers` says otherwise, they count from 1."""
    seen: dict[tuple[str, ...], int] = {}
    rules = rules_today()
    messages = []
    for number, change in zip(numbers or range(1, len(changes) + 1), changes, strict=True):
        for value in change.touches(rules):
            if (first := seen.setdefault(value, number)) != number:
                messages.append(f"Changes {first} and {number} are to the same value. Keep one.")
    return " ".join(list(dict.fromkeys(messages))[:MAX_PROBLEMS]) or None


def row_for(rule: Rule) -> dict[str, Any]:
    """A row that starts a change to this value. An SRT or a plain headway is named, so that its ends can be altered."""
    rules = rules_in_force()
    old = {"old_minutes": show_minutes(rule.value or 0)}
    if rule.kind not in BETWEEN_TWO_PLACES or rule["following"] or rule["block"] or " " in rule.line:
        return {"rule": rule.id, **old}
    points = rules.geography.between(rule.route, rule.at, rule.to) if rule.kind == "headway" else (rule.at, rule.to)
    origin, destination = sorted((rule.at, rule.to), key=points.index, reverse=rule.direction == "up")
    named = {"pattern": rule["pattern"], "timing_load": rule["timing_load"], "line": rule.line}
    return {"kind": rule.kind, "origin": rules.label(origin), "destination": rules.label(destination), **named, **old}


def rows_for(proposed: Sequence[Change]) -> list[dict[str, Any]]:
    """The rows as they would be filled in to give these changes."""
    rules = rules_in_force()
    return [_row_for_change(change, rules) for change in proposed]


def _row_for_change(change: Change, rules: Rules) -> dict[str, Any]:
    values = {
        "old_minutes": None if change.old_seconds is None else show_minutes(change.old_seconds),
        "technical_seconds": f"{change.technical_seconds} s" if change.technical_seconds else change.technical_seconds,
        "new_minutes": None if change.new_seconds is None else show_minutes(change.new_seconds),
        "override_reason": change.override_reason,
    }
    if change.picked:
        return {"rule": Rule.unpack(change.picked).id, **values}
    return {
        "kind": change.kind,
        "origin": rules.label(change.origin),
        "destination": rules.label(change.destination),
        "pattern": change.pattern,
        "timing_load": change.timing_load,
        "line": change.line,
        "both_directions": change.both_directions,
        **values,
    }


def to_content(changes: list[Change]) -> list[dict[str, Any]]:
    """As a snapshot holds them, under "changes"."""
    return [asdict(change) for change in changes]


def of_content(content: Mapping[str, Any]) -> list[Change]:
    """Reads them from a snapshot."""
    return [Change(**stored) for stored in content.get("changes", ())]
