"""A reading as JSON and as text, for `tpr rules read`."""

from collections.abc import Iterator
from typing import Any

from planning.durations import parse_minutes
from planning.formats.rule_sheet import cells_of
from planning.phrases import counted
from planning.published.matching import Matcher, Named
from planning.published.outcomes import Outcome, Reading
from planning.published.rows import SHEET, PrintedRow, Value
from planning.rules import wording

_FACTS = {"timed_for": "code", "down_lines": "down", "up_lines": "up"}


def as_json(reading: Reading, passed_over: int) -> dict[str, Any]:
    return {
        "rows": len(reading.outcomes),
        "understood": reading.understood,
        "with_tiplocs": reading.placed,
        "lines_outside_tables": passed_over,
        "rules": [entry for outcome in reading.outcomes for entry in _entries(outcome, reading)],
        "needs_review": [_to_review(outcome) for outcome in reading.outcomes if outcome.problem],
        "unmatched_places": [_unmatched(uses, reading.matcher) for uses in reading.questions.values()],
    }


def _to_review(outcome: Outcome) -> dict[str, Any]:
    row = outcome.row
    return {"row": row.number, "route": row["route"], "reason": outcome.problem, "text": row.text}


def _unmatched(uses: list[tuple[Named, PrintedRow]], matcher: Matcher) -> dict[str, Any]:
    first_named, _ = uses[0]
    _, name = first_named
    return {
        "name": name,
        "routes": list(dict.fromkeys(row["route"] for _, row in uses)),
        "rows": [row.number for _, row in uses],
        "candidates": [matcher.rules.label(tiploc) for tiploc in matcher.candidates(first_named)],
    }


def as_text(reading: Reading, passed_over: int) -> str:
    found = as_json(reading, passed_over)
    rows = len(reading.outcomes)
    lines = ["Understood:"]
    lines += (
        f"  Row {outcome.row.number}: {outcome.row['route']} {where}: {'; '.join(values)}"
        for outcome in reading.outcomes
        for where, values in described(outcome, reading).items()
    )
    if found["needs_review"]:
        lines += ["", "To review:"]
    for row in found["needs_review"]:
        lines += [f"  Row {row['row']}: {row['reason']}", f"    {row['route']} {row['text'][:200]}"]
    if found["unmatched_places"]:
        lines += ["", "Names with no TIPLOC:"]
    for place in found["unmatched_places"]:
        hint = f": perhaps {' or '.join(place['candidates'][:3])}" if place["candidates"] else ""
        lines.append(f"  {place['name']} ({', '.join(place['routes'])}){hint}")
    lines += [
        "",
        f"{counted(rows, 'row')}: {reading.understood:,} understood ({reading.understood * 100 // rows}%), "
        f"{rows - reading.understood:,} to review.",
        f"Of those understood, {reading.placed:,} have a TIPLOC for every place, and give "
        f"{counted(len(reading.rules), 'value')}. Nothing was stored.",
    ]
    if passed_over:
        lines.append(f"Passed over: {counted(passed_over, 'line')} of text outside the tables.")
    if found["unmatched_places"] and not reading.matcher.rules.catalogue:
        lines.append("To match more names, add --bplan with a BPLAN LOC table.")
    return "\n".join(lines)


def described(outcome: Outcome, reading: Reading) -> dict[str, list[str]]:
    """A row's values in words, under their place or section. One that holds both ways is given once."""
    found: dict[str, list[str]] = {}
    if outcome.row.table == SHEET:
        for rule in outcome.rules:
            found[wording.subject(rule, reading.matcher.rules)] = [wording.value(rule) or rule.note or "applies"]
    directions_of: dict[tuple[str, str], list[str]] = {}
    for value in outcome.values:
        directions_of.setdefault((_where(value, reading), _in_words(value)), []).append(value["direction"])
    for (where, words), directions in directions_of.items():
        direction = "both ways" if len(directions) > 1 else directions[0]
        found.setdefault(where, []).append(", ".join(filter(None, [direction, words])))
    return found


def _where(value: Value, reading: Reading) -> str:
    names = [name for name in (value.at, value.to) if name]
    places = [f"{name} ({reading.tiplocs.get((value['route'], name), 'no TIPLOC')})" for name in names]
    return " to ".join(places) or "The whole route"


def _in_words(value: Value) -> str:
    parts = []
    if value["line"]:
        parts.append(f"line {value['line']}")
    if value["following"]:
        parts.append(f"following {value['following']}")
    if value["value"]:
        parts.append(f"AB+{value['value']}" if value["block"] else f"{value['value']} min")
    if value["kind"] == "single_line":
        parts.append("single line")
    if value["working"]:
        parts.append(value["working"])
    if value["kind"] == "timing_point":
        parts.append(value["status"] or "timing point")
    parts += (f"{words} {value[name]}" for name, words in _FACTS.items() if value[name])
    if value["needs_platform"]:
        parts.append("platform must be shown")
    parts += (f"not at {name}" for name in value.excludes)
    if value["doubt"]:
        parts.append(f"warnings only ({value['doubt']})")
    if value["kind"] == "note":
        parts.append(f"note: {value['note']}")
    return ", ".join(parts)


def _entries(outcome: Outcome, reading: Reading) -> Iterator[dict[str, Any]]:
    if outcome.row.table == SHEET:
        for rule in outcome.rules:
            figure, _, _ = wording.value(rule).partition(",")
            seconds = {"seconds": rule.value} if "min" in figure else {}
            yield {"row": outcome.row.number, **cells_of(rule), **seconds}
    for index, value in enumerate(outcome.values):
        entry: dict[str, Any] = {"row": outcome.row.number, "kind": value["kind"], "route": value["route"]}
        for end, name in (("at", value.at), ("to", value.to)):
            if name:
                entry |= {f"{end}_name": name, end: reading.tiplocs.get((value["route"], name))}
        entry |= {name: True if cell == "yes" else cell for name, cell in value.cells.items() if name != "value"}
        if value["value"]:
            entry["seconds"] = parse_minutes(value["value"])
        if value.excludes:
            entry["excludes"] = list(value.excludes)
        if outcome.rules and outcome.rules[index]["order"]:
            entry["order"] = int(outcome.rules[index]["order"])
        yield entry
