"""A file of rules in, and what it means out: the one reading behind `tpr rules read` and the review page."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from planning.errors import InputError
from planning.formats import rule_sheet, tables
from planning.published.layout import find_rows
from planning.published.matching import Matcher, name_key
from planning.published.notation import plain
from planning.published.ordering import put_in_order
from planning.published.outcomes import LEFT_OUT, Outcome, Reading
from planning.published.rows import GEOGRAPHY, HEADWAYS, SHEET, TEXT, PrintedRow, Value
from planning.published.sections import is_section, route_name
from planning.published.sources import Line, read_lines
from planning.published.understanding import understand
from planning.rules import Rule, Rules, columns


@dataclass(frozen=True)
class Settled:
    """What a person has decided: TIPLOCs by `Matcher.question`, and choices and corrected cells by row number."""

    places: Mapping[str, str] = field(default_factory=dict)
    choices: Mapping[int, str] = field(default_factory=dict)
    corrections: Mapping[int, Mapping[str, str]] = field(default_factory=dict)


def rows_of(content: bytes) -> tuple[list[PrintedRow], int]:
    """The rows of a published table or of the rules spreadsheet, and how many lines lay outside the tables."""
    lines = read_lines(content)
    if not any(_heads_a_sheet(line) for line in lines[: tables.HEADING_WITHIN]):
        return find_rows(lines)
    found = tables.read_rows(content, rule_sheet.LAYOUT)
    if not found:
        raise InputError("The file has a heading but no rules.")
    numbers = [int(row.place.rpartition(" ")[2]) for row in found]
    if len(set(numbers)) < len(numbers):  # a workbook with several sheets
        numbers = list(range(1, len(found) + 1))
    return [PrintedRow(number, SHEET, dict(row.cells)) for number, row in zip(numbers, found, strict=True)], 0


def read(rows: Sequence[PrintedRow], rules: Rules, settled: Settled | None = None) -> Reading:
    settled = settled or Settled()
    rows = [_corrected(row, settled.corrections.get(row.number)) for row in rows]
    reading = _sheet(rows, rules, settled) if rows[0].table == SHEET else _published(rows, rules, settled)
    _refuse_repeats(reading.outcomes)
    if rows[0].table != SHEET:
        reading.reordered = put_in_order(reading.outcomes, rules)
        _doubt_directions(reading, rules)
        reading.names = _first_of_each(list(_names(reading, rules)))
    return reading


def _first_of_each(rules: list[Rule]) -> list[Rule]:
    """The first rule with each key, in the order in which the keys last occur."""
    backwards = {rule.key: rule for rule in reversed(rules)}
    return list(reversed(backwards.values()))


def _heads_a_sheet(line: Line) -> bool:
    cells = [part for cell in line.cells for part in re.split("[,;|]", plain(cell))]
    names = {name for _, name in rule_sheet.LAYOUT.columns_in(cells)}
    return "kind" in names and len(names) > 2


def _corrected(row: PrintedRow, cells: Mapping[str, str] | None) -> PrintedRow:
    if cells is None:
        return row
    spell = str.strip if row.table == SHEET else plain
    row = replace(row, cells={name: spell(cell) for name, cell in cells.items() if cell.strip()}, query="")
    if row.table == TEXT and row["place"]:
        row.table = HEADWAYS if is_section(row["place"]) else GEOGRAPHY
    return row


def _sheet(rows: Sequence[PrintedRow], rules: Rules, settled: Settled) -> Reading:
    outcomes = [Outcome(row, choice=settled.choices.get(row.number, "")) for row in rows]
    find_place = cache(rules.find_place)
    for outcome in outcomes:
        if outcome.choice == LEFT_OUT:
            continue
        try:
            outcome.rules = rule_sheet.rules_from(outcome.row.cells, find_place)
        except InputError as error:
            outcome.refuse(" ".join(f"{problem[0].upper()}{problem[1:]}" for problem in error.problems))
    return Reading(outcomes, rules.derived(Matcher))


def _published(rows: Sequence[PrintedRow], rules: Rules, settled: Settled) -> Reading:
    outcomes = understand(rows, settled.choices)
    matcher = rules.derived(Matcher)
    names = [named for outcome in outcomes for named in outcome.names]
    given = {named: settled.places[asked] for named in names if (asked := matcher.question(named)) in settled.places}
    for outcome in outcomes:
        if not (outcome.row["tiploc"] and outcome.names):
            continue
        try:
            given[outcome.names[0]] = columns.tiploc(outcome.row["tiploc"])
        except InputError as error:
            outcome.refuse(str(error))
    tiplocs = matcher.match(names, given)
    for outcome in outcomes:
        places = {name: tiplocs[route, name] for route, name in outcome.names if (route, name) in tiplocs}
        outcome.unsettled = [name for _, name in outcome.names if name not in places]
        try:
            outcome.rules = [] if outcome.unsettled else [_rule(value, places, rules) for value in outcome.values]
        except InputError:
            outcome.refuse(f"Both ends are matched to {rules.label(min(places.values()))}.")
    return Reading(outcomes, matcher, tiplocs)


def _rule(value: Value, places: Mapping[str, str], rules: Rules) -> Rule:
    own = {
        "at": places.get(value.at),
        "to": places.get(value.to),
        "excludes": " ".join(places[name] for name in value.excludes),
    }
    cells = {**value.cells, **own}
    if value["kind"] == "timing_point":
        held = rules.by_key.get(Rule("timing_point", value["route"], places[value.at]).key)
        # Text has lost its bold type, which is no reason to forget that a point is mandatory.
        cells |= {"order": "1", "status": value["status"] or (held["status"] if held else "")}
    return rule_sheet.rules_from({name: cell for name, cell in cells.items() if cell})[0]


def _refuse_repeats(outcomes: Sequence[Outcome]) -> None:
    """Settles what to do with a row that gives a rule differently from an earlier row."""
    first_given: dict[tuple[object, ...], tuple[PrintedRow, Rule]] = {}
    for outcome in outcomes:
        for index, rule in enumerate(outcome.rules):
            first_row, first_rule = first_given.setdefault((rule.key, rule.starts), (outcome.row, rule))
            if first_rule.content == rule.content:
                continue
            has_another_value = (first_rule.value, first_rule["block"]) != (rule.value, rule["block"])
            if rule.kind == "note" and first_row.table != SHEET:
                outcome.rules[index] = replace(rule, terms={"topic": f"{rule['topic']} (row {outcome.row.number})"})
            elif first_row.table == SHEET or has_another_value or rule["order"]:
                outcome.refuse(f"Row {first_row.number} gives this same rule differently. Leave one out.")
                break
            elif not rule["doubt"]:
                outcome.rules[index] = first_rule


def _doubt_directions(reading: Reading, rules: Rules) -> None:
    """A row for Up trains alone may name its ends either way round, and only the geography shows which way is up."""
    points = {(rule.route, rule.at) for rule in (*rules.of_kind("timing_point"), *reading.rules) if rule["order"]}
    doubt = {"doubt": "the section's ends are not both in the route's geography, so its direction is not known"}
    for outcome in reading.outcomes:
        headways = [rule for rule in outcome.rules if rule.kind == "headway"]
        is_up_only = {rule.direction for rule in headways} == {"up"}
        ends = {(rule.route, end) for rule in headways for end in (rule.at, rule.to)}
        if is_up_only and not ends <= points:
            outcome.rules = [
                replace(rule, terms={**doubt, **rule.terms}) if rule in headways else rule for rule in outcome.rules
            ]
            outcome.values = [
                replace(value, cells={**doubt, **value.cells}) if value["value"] else value for value in outcome.values
            ]


def _names(reading: Reading, rules: Rules) -> Iterator[Rule]:
    """For routes and places that the rules do not name yet."""
    named_routes = {rule.route for rule in rules.of_kind("route")}
    for outcome in reading.outcomes:
        if not outcome.rules:
            continue
        route = outcome.row["route"]
        title = outcome.row.title
        if route not in named_routes and name_key(title):
            yield Rule("route", route, terms={"name": route_name(title)[:300]})
        for _, name in outcome.names:
            tiploc = reading.tiplocs[route, name]
            if tiploc not in rules.gazetteer.places:
                yield Rule("place", at=tiploc, terms={"name": name})
