"""A reading as JSON and as text, for `tpr rules read`."""

from collections.abc import Iterator
from typing import Any

from planning.durations import parse_minutes
from planning.formats.rule_sheet import cells_of
from planning.phrases import counted
from planning.published.outcomes import Outcome, Reading
from planning.published.rows import SHEET, Value
from planning.rules import wording

_FACTS = {"timed_for": "code", "down_lines": "down", "up_lines": "up"}


def as_json(reading: Reading, passed_over: int) -> dict[str, Any]:
    matcher = reading.matcher
    return {
        "rows": len(reading.outcomes),
        "understood": reading.understood,
        "with_tiplocs": reading.placed,
        "lines_outside_tables": passed_over,
        "rules": [entry for outcome in reading.outcomes for entry in _entries(outcome, reading)],
        "needs_review": [
            {"row": k.row.number, "route": k.row["route"], "reason": k.problem, "text": k.row.text}
            for k in reading.outcomes
            if k.problem
        ],
        "unmatched_places": [
            {
                "name": uses[0][0][1],
                "routes": list(dict.fromkeys(named[0] for named, _ in uses)),
                "rows": [row.number for _, row in uses],
                "candidates": [matcher.rules.label(tiploc) for tiploc in matcher.candidates(uses[0][0])],
            }
            for uses in reading.questions.values()
        ],
    }


def as_text(reading: Reading, passed_over: int) -> str:
    found, rows = as_json(reading, passed_over), len(reading.outcomes)
    lines = ["Understood:"]
    lines += (
        f"  Row {outcome.row.number}: {outcome.row['route']} {where}: {'; '.join(values)}"
        for outcome in reading.outcomes
        for where, values in described(outcome, reading).items()
    )
    lines += ["", "To review:"] * bool(found["needs_review"])
    lines += (f"  Row {k['row']}: {k['reason']}\n    {k['route']} {k['text'][:200]}" for k in found["needs_review"])
    lines += ["", "Names with no TIPLOC:"] * bool(found["unmatched_places"])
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
    for rule in outcome.rules if outcome.row.table == SHEET else ():
        found[wording.subject(rule, reading.matcher.rules)] = [wording.value(rule) or rule.note or "applies"]
    ways: dict[tuple[str, str], list[str]] = {}
    for value in outcome.values:
        names = (f"{k} ({reading.tiplocs.get((value['route'], k), 'no TIPLOC')})" for k in (value.at, value.to) if k)
        ways.setdefault((" to ".join(names) or "The whole route", _in_words(value)), []).append(value["direction"])
    for (where, words), way in ways.items():
        found.setdefault(where, []).append(", ".join(filter(None, ["both ways" if way[1:] else way[0], words])))
    return found


def _in_words(value: Value) -> str:
    parts = [
        value["line"] and f"line {value['line']}",
        value["following"] and f"following {value['following']}",
        value["value"] and (f"AB+{value['value']}" if value["block"] else f"{value['value']} min"),
        "single line" * (value["kind"] == "single_line"),
        value["working"],
        value["status"] or "timing point" * (value["kind"] == "timing_point"),
        *(f"{words} {value[name]}" for name, words in _FACTS.items() if value[name]),
        "platform must be shown" * bool(value["needs_platform"]),
        *(f"not at {name}" for name in value.excludes),
        value["doubt"] and f"warnings only ({value['doubt']})",
        f"note: {value['note']}" * (value["kind"] == "note"),
    ]
    return ", ".join(filter(None, parts))


def _entries(outcome: Outcome, reading: Reading) -> Iterator[dict[str, Any]]:
    if outcome.row.table == SHEET:
        for rule in outcome.rules:
            seconds = {"seconds": rule.value} if "min" in wording.value(rule).partition(",")[0] else {}
            yield {"row": outcome.row.number, **cells_of(rule), **seconds}
    for index, value in enumerate(outcome.values):
        entry: dict[str, Any] = {"row": outcome.row.number, "kind": value["kind"], "route": value["route"]}
        for end, name in (("at", value.at), ("to", value.to)):
            if name:
                entry |= {f"{end}_name": name, end: reading.tiplocs.get((value["route"], name))}
        entry |= {name: cell == "yes" or cell for name, cell in value.cells.items() if name != "value"}
        if value["value"]:
            entry["seconds"] = parse_minutes(value["value"])
        if value.excludes:
            entry["excludes"] = list(value.excludes)
        if outcome.rules and outcome.rules[index]["order"]:
            entry["order"] = int(outcome.rules[index]["order"])
        yield entry
