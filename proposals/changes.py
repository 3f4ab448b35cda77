"""Changes to rule values, as any kind of case holds them: typed in, stored, put in words and decided."""

from dataclasses import asdict, replace
from typing import Any

from consultations.actions.deciding import MODIFY, REJECT
from consultations.forms.base import ActionForm
from consultations.forms.fields import Dropdown, Minutes, Seconds, Text, Tick
from consultations.forms.nested import Part
from consultations.wording import Row
from planning.changes import KINDS, Change
from planning.checks.proposed_values import breaches
from planning.durations import show_duration, show_minutes
from planning.rules import PATTERNS, timing_load_code
from proposals.fields import Place
from rulebook.rules import rules_in_force

LONGEST_HEADWAY = 3600


class ChangeRow(Part):
    kind = Dropdown("Rule", KINDS)
    origin = Place("From")
    destination = Place("To")
    pattern = Dropdown(
        "Stop or pass", {"": "Choose", **{k: v.capitalize() for k, v in PATTERNS.items()}}, required=False
    )
    timing_load = Text("Timing load", "Such as 345.", required=False, max_length=40)
    line = Text("Line", "If it matters.", required=False, max_length=8)
    both_directions = Tick("Both directions")
    old_minutes = Minutes("Old value", "Minutes. If empty, taken from the rules.", required=False)
    technical_seconds = Seconds("Technical value", "Like 74 (seconds) or 1:14.", required=False)
    new_minutes = Minutes("New value", "Minutes, like 2½ or 2.5.", required=False)
    override_reason = Text("Reason for departing from the usual rounding", required=False, max_length=1000)

    shown_for = {"pattern": "srt", "timing_load": "srt", "both_directions": "headway"}

    def clean(self) -> dict[str, Any]:
        data: dict[str, Any] = self.cleaned_data if "kind" in self.fields else self.cleaned_data | {"kind": "srt"}
        if data.get("origin") and data.get("origin") == data.get("destination"):
            self.add_error("destination", "It is the same place as From.")
        if data.get("kind") == "srt" and data.get("both_directions"):
            self.add_error("both_directions", "An SRT is for one direction (1.4.3). Add a change for each.")
        if data.get("kind") == "headway" and data.get("pattern"):
            self.add_error("pattern", "This is for an SRT, and not for a headway.")
        if data.get("new_minutes") == 0:
            self.add_error("new_minutes", "It must be at least half a minute.")
        if data.get("kind") == "headway" and (data.get("new_minutes") or 0) > LONGEST_HEADWAY:
            self.add_error("new_minutes", "This is in minutes, and a headway of over an hour cannot be meant.")
        if not getattr(self.parent, "is_draft", False):
            needed = {"technical_seconds": "Give the technical value (1.3.2(d)).", "new_minutes": "Give the new value."}
            if data.get("kind") == "srt":
                needed["pattern"] = "Say whether the train stops or passes at each end (1.4.6)."
            for name, message in needed.items():
                self.need(name, message)
        return self.cleaned_data


class NewSrtRow(ChangeRow):
    """An SRT where the rules have none (National 1.13.1)."""

    kind = both_directions = old_minutes = None  # type: ignore[assignment]
    timing_load = Text("Timing load", "Such as 345.", max_length=40)
    shown_for = {}

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors or not data["pattern"]:
            return data
        (change,), rules = from_rows([data]), rules_in_force()
        if not (rules.has_srts_at(change.origin) and rules.has_srts_at(change.destination)):
            self.add_error("origin", "No SRTs are loaded for that route, so none can be added to them.")
        elif change.old_seconds is not None:
            self.add_error("origin", "The rules have that SRT already. To change it, make a TPR change proposal.")
        return data


def from_rows(rows: list[dict[str, Any]]) -> list[Change]:
    changes = []
    for row in rows:
        change = Change(
            **{name: row[name] for name in ("origin", "destination", "pattern", "technical_seconds")},
            kind=row.get("kind", "srt"),
            old_seconds=row.get("old_minutes"),
            new_seconds=row["new_minutes"],
            timing_load=timing_load_code(row["timing_load"]),
            line=row["line"].upper(),
            both_directions=row.get("both_directions", False),
            override_reason=row["override_reason"],
        )
        old = change.in_force(rules_in_force()) if change.old_seconds is None else change.old_seconds
        changes.append(replace(change, old_seconds=old))
    return changes


def repeated(changes: list[Change]) -> str | None:
    """A message if two changes are to one value."""
    seen: dict[tuple[str, ...], int] = {}
    for number, change in enumerate(changes, 1):
        ends = [(change.origin, change.destination), (change.destination, change.origin)][: 1 + change.both_directions]
        for pair in ends:
            first = seen.setdefault((change.kind, *pair, change.pattern, change.timing_load, change.line), number)
            if first != number:
                return f"Changes {first} and {number} are to the same value. Keep one."
    return None


def to_content(changes: list[Change]) -> list[dict[str, Any]]:
    return [asdict(change) for change in changes]


def of_content(content: dict[str, Any]) -> list[Change]:
    return [Change(**stored) for stored in content.get("changes", ())]


def to_rows(content: dict[str, Any]) -> list[dict[str, Any]]:
    rows, rules = [], rules_in_force()
    for change in of_content(content):
        row: dict[str, Any] = asdict(change)
        row |= {"origin": rules.label(change.origin), "destination": rules.label(change.destination)}
        for name in ("old", "new"):
            seconds = row.pop(f"{name}_seconds")
            row[f"{name}_minutes"] = None if seconds is None else show_minutes(seconds)
        rows.append(row | {"technical_seconds": change.technical_seconds and f"{change.technical_seconds} s"})
    return rows


def describe(content: dict[str, Any]) -> list[Row]:
    rows = []
    for number, change in enumerate(of_content(content), 1):
        old, technical, new = change.old_seconds, change.technical_seconds, change.new_seconds
        values = f"From {'no value' if old is None else show_duration(old)} to {show_duration(new) if new else '…'}."
        if technical and new:
            values += f" Technical value {technical} s, rounded by {new - technical:+} s."
        lines = [change.subject(rules_in_force()), values, change.override_reason]
        rows.append(Row(f"Change {number}", "\n".join(filter(None, lines))))
    return rows


def offer_values(form: ActionForm, content: dict[str, Any]) -> None:
    """Gives a decision form's `values` group one part for each proposed change."""
    group = form.group("values")
    group.help_text = "Minutes. Fill in only those that you modify."
    group.parts = {
        str(number): Minutes(
            f"Change {number}: {change.subject(rules_in_force())}",
            f"Proposed: {show_duration(change.new_seconds or 0)}. Technical value: {change.technical_seconds} s.",
            required=False,
        )
        for number, change in enumerate(of_content(content), 1)
    }


def decided(content: dict[str, Any], outcome: str, values: dict[str, int]) -> list[Change]:
    """The changes that a decision adopts."""
    modified = values if outcome == MODIFY else {}
    return [
        replace(change, new_seconds=modified.get(str(number), change.new_seconds))
        for number, change in enumerate(of_content(content) if outcome != REJECT else (), 1)
    ]


def refuse_breaches(form: ActionForm, content: dict[str, Any]) -> None:
    data = form.cleaned_data
    if "outcome" not in data or "values" not in data:
        return
    for number, change in enumerate(decided(content, data["outcome"], data["values"]), 1):
        problems = [f"{finding.message} ({finding.clause})" for finding in breaches(change)]
        for problem in problems if change.new_seconds else ["It must be at least half a minute."]:
            form.add_error(None, f"Change {number} cannot be adopted: {problem} Modify its value, or reject it.")


def describe_values(values: dict[str, int]) -> list[Row]:
    ordered = sorted(values.items(), key=lambda item: int(item[0]))
    return [Row(f"Change {number}", f"Decided at {show_duration(seconds)}") for number, seconds in ordered]
