"""Geography tables, the kinds of file that tables come in, matching names, and `tpr rules read`."""

import io
import json
import random
from dataclasses import replace

import pytest
from docx import Document
from openpyxl import Workbook
from openpyxl.styles import Font

from planning import packs
from planning.errors import InputError
from planning.formats.bplan.files import read_bplan
from planning.formats.rule_sheet import read_rules
from planning.published import report
from planning.published.reading import Settled
from planning.rules import Rule, Rules
from planning.rules.catalogue import Catalogue
from tests.published import GEOGRAPHY, HEADWAYS, ROUTE, brief, briefs, reading, table
from tpr_workflow.commands.rules import run

PLACES = {
    "ASHBY": ("Ashby", 1),
    "BIRCHJN": ("Birch Jn.", 1),
    "COLE": ("Cole", 1),
    "DUNMRE": ("Dunmore (Kent)", 1),
    "ELMA": ("Elm", 1),
    "ELMB": ("Elm (Essex)", 2),
    "FARAWAY": ("Fenton", 9),
}


@pytest.fixture(scope="module")
def loc(tmp_path_factory):
    path = tmp_path_factory.mktemp("bplan") / "LOC.tsv"
    rows = (
        f"LOC\tA\t{tiploc}\t{name}\t01-01-1995 00:00:00\t\t0\t0\tO\t{zone}\t\tN\t\n"
        for tiploc, (name, zone) in PLACES.items()
    )
    path.write_text("".join(rows))
    return path


@pytest.fixture(scope="module")
def known(loc):
    return Rules(catalogue=Catalogue(read_bplan([loc])))


def points(*rows):
    return [
        dict(outcome.values[0].cells) if outcome.values else outcome.problem
        for outcome in reading(table(GEOGRAPHY, *rows)).outcomes
    ]


def test_a_timing_point_has_its_codes_and_its_platform_rule():
    (point,) = points("Ashby|ML RL\nGL(J) –|1 2 3 45|S X|Platform detail must be shown.")
    assert (point["down_lines"], point["up_lines"]) == ("ML RL GL -", "1 2 3 4 5")
    assert (point["timed_for"], point["status"], point["needs_platform"]) == ("S X", "optional", "yes")
    assert "needs_platform" not in points("Ashby|–|–||Platform detail must be shown for freight trains")[0]
    assert "status" not in points("Ashby|–|–|X|Timing point for all Up trains")[0]


def test_line_codes_that_ran_together_are_parted_only_if_one_way_fits():
    assert points("Ashby|ML RLURL*GL|||")[0]["down_lines"] == "ML RL URL GL"
    assert "unclear" in points("Ashby|DQXUQX|||")[0]
    assert points("Ashby|DQXUQX|||", "Birch|DQX UQX|||")[0]["down_lines"] == "DQX UQX"
    assert "not made of" in points("Ashby|–|–|Q|")[0]


def test_a_long_note_that_extraction_repeats_is_not_a_row():
    note = "Trains from the yard must\nshow the line on which\nthey leave the station"
    assert len(points(f"Ashby|–|–||{note}", "show the line on which||||", "Birch|–|–||")) == 2


def test_word_gives_status_merged_cells_and_deleted_text():
    document = Document()
    document.add_paragraph(ROUTE)
    geography = document.add_table(5, 5)
    for cell, text in zip(geography.rows[0].cells, ("TIMING POINT", "DOWN", "UP", "CODE", "NOTES"), strict=True):
        cell.text = text
    for row, (name, style) in enumerate({"Ashby": "bu", "Birch": "b", "Cole": "", "Dunmore": "i"}.items(), 1):
        run = geography.cell(row, 0).paragraphs[0].add_run(name)
        run.bold = "b" in style
        run.underline = "u" in style
        run.italic = "i" in style
    headways = document.add_table(5, 4)
    rows = [
        "TIMING POINT|DOWN|UP|NOTES",
        "Ashby to Birch|AB+1||Single line",
        "Birch to Cole||4 Main|",
        "|5 Relief||",
        "|||",
    ]
    for row, cells in zip(headways.rows, rows, strict=True):
        for cell, text in zip(row.cells, cells.split("|"), strict=True):
            cell.text = text
    headways.cell(1, 1).merge(headways.cell(1, 2))
    headways.cell(2, 0).merge(headways.cell(3, 0))
    headways.cell(2, 1).paragraphs[0].add_run("1").font.strike = True
    headways.cell(2, 1).paragraphs[0].add_run("2 Main")
    for column, text in enumerate(("Cole to Dunmore", "9", "9")):
        headways.cell(4, column).paragraphs[0].add_run(text).font.strike = True
    document.save(out := io.BytesIO())
    found = reading(out.getvalue()).outcomes
    assert [[value["status"] for value in row.values] for row in found[:4]] == [
        ["mandatory"],
        ["conditional"],
        ["optional"],
        [],
    ]
    assert [brief(outcome) for outcome in found[4:]] == [
        "down AB+1; up AB+1; single_line",
        "down ML 2; up ML 4",
        "down RL 5",
    ]


def test_a_workbook_gives_numbers_merged_cells_and_deleted_rows():
    workbook = Workbook()
    for row in ([ROUTE], ["Timing point", "Down", "Up", "Notes"], ["Ashby to Birch", 2.5], ["Birch to Cole", 9, 9]):
        workbook.active.append(row)
    workbook.active.merge_cells("B3:C3")
    for cell in workbook.active[4]:
        cell.font = Font(strike=True)
    workbook.save(out := io.BytesIO())
    assert briefs(out.getvalue()) == ["down 2½; up 2½"]


@pytest.mark.parametrize(
    "text",
    [
        f'{ROUTE},,,\nTIMING POINT,DOWN,UP,NOTES\nAshby to Birch,3,"4*","*5 minutes\nfollowing freight"\n',
        f"{ROUTE}\nNotes,Up,Down,Timing point\n*5 following freight,4*,3,Ashby to Birch\n",
        f"```\n{HEADWAYS}Ashby to Birch\t3\t4*\t*5 following freight\n```\n",
        f"{ROUTE};;;\nTiming point;Down;Up;Notes\nAshby to Birch;3;4*;*5 minutes following freight\n",
        f"{ROUTE}\nTIMING POINT DOWN UP NOTES\nAshby to Birch 3 4* *5 minutes following freight\n",
        f"{ROUTE}\nTIMING POINT     DOWN   UP    NOTES\n"
        f"Ashby to          3     4*    *5 minutes\nBirch{' ' * 25}following freight\n",
        f"{ROUTE}\nTIMING POINT\tDOWN\tUP\tNOTES\nAshby to Birch\t3\t4\n5 following freight\t\n",
        f"#### **{ROUTE}**\nTIMING POINTDOWNUPNOTES\n"
        "<b>Ashby</b> to Birch\t3\t4”\t” 5 following freight\nPage: 7 of 90\n",
    ],
)
def test_the_ways_that_text_is_laid_out(text):
    assert briefs(text) == briefs(text.encode("utf-16")) == ["down 3; up 4; up 5 freight"]


def test_pasted_text_with_one_figure_does_not_say_which_direction():
    text = f"{ROUTE}\nTIMING POINT DOWN UP NOTES\nAshby to Birch AB+2\n"
    assert briefs(text) == ["review"]
    corrected = Settled(corrections={3: {"route": "ZZ100", "place": "Ashby to Birch", "down": "AB+2"}})
    assert brief(reading(text, settled=corrected).outcomes[0]) == "down AB+2"


def test_only_a_name_that_means_one_nearby_place_is_matched(known):
    names = "Ashby", "Birch Junction", "Dunmore", "Elm", "Fenton"
    found = reading(table(GEOGRAPHY, *(f"{name}|–|–||" for name in names)), known)
    assert (found.understood, found.placed) == (5, 2)
    assert [(rule.at, rule["order"]) for rule in found.rules if rule.kind == "timing_point"] == [
        ("ASHBY", "10"),
        ("BIRCHJN", "20"),
    ]
    asked_about = [named for (named, _), *_ in found.questions.values()]
    offered = {name: found.matcher.candidates((route, name)) for route, name in asked_about}
    assert offered == {"Dunmore": ["DUNMRE"], "Elm": ["ELMA", "ELMB"], "Fenton": ["FARAWAY"]}


def test_a_signal_is_matched_by_its_number_on_its_own_route_only(known):
    first = reading(table(GEOGRAPHY, "Cole Signal C12|–|–||"), known, Settled({"colec12": "COLE12"}))
    held = known.changed(first.rules)
    row = "Signal C12 to Cole C12 Signal|3||"
    assert set(reading(table(HEADWAYS, row), held).tiplocs.values()) == {"COLE12"}
    assert reading(table(HEADWAYS.replace("ZZ100", "ZZ200"), row), held).outcomes[0].unsettled == ["Signal C12"]


def test_a_route_whose_first_timing_point_has_order_nought_can_be_added_to(known):
    held = known.changed([Rule("timing_point", route="ZZ100", at="ASHBY", terms={"order": "0"})])
    found = reading(table(GEOGRAPHY, "Ashby|–|–||", "Birch Junction|–|–||"), held)
    assert [(rule.at, rule["order"]) for rule in found.rules if rule["order"]] == [("ASHBY", "0"), ("BIRCHJN", "1")]


def test_a_choice_settles_every_row_with_that_name(known):
    text = table(HEADWAYS, "Ashby to Dunmore (excl)|3||", "Dunmore to Cole|4||")
    found = reading(text, known, Settled({"dunmore": "DUNMRE"}))
    assert [(rule.to, rule.value, rule["excludes"]) for rule in found.rules if rule.value] == [
        ("DUNMRE", 180, "DUNMRE"),
        ("COLE", 240, ""),
    ]
    assert "Both ends" in reading(text, known, Settled({"dunmore": "ASHBY"})).outcomes[0].problem


def test_an_up_only_headway_needs_the_geography_to_say_which_way_is_up(known):
    headway = table(HEADWAYS, "Cole to Ashby||3|")
    assert reading(headway, known).rules[-1]["doubt"]
    assert not reading(table(GEOGRAPHY, "Ashby|–|–||", "Cole|–|–||") + headway, known).rules[-1]["doubt"]


def test_part_of_a_route_fits_among_its_timing_points_and_keeps_their_status(known):
    first = reading(table(GEOGRAPHY, "<u>Ashby</u>|–|–||", "Cole|–|–||"), known)
    held = known.changed(first.rules)
    found = reading(table(GEOGRAPHY, "Ashby|–|–||", "Birch Jn|–|–||"), held)
    assert [(rule["order"], rule["status"]) for rule in found.rules if rule["order"]] == [
        ("10", "mandatory"),
        ("11", ""),
    ]
    upwards = reading(table(GEOGRAPHY, "Cole|–|–||", "Birch Jn|–|–||", "Ashby|–|–||"), held)
    assert [rule["order"] for rule in upwards.rules if rule["order"]] == ["20", "11", "10"]
    assert reading(table(GEOGRAPHY, "Ashby|–|–||", "Cole|–|–||", "Birch Jn|–|–||"), held.changed(found.rules)).reordered


def test_the_command_reports_and_writes_only_settled_values(loc, tmp_path, capsys):
    source = tmp_path / "table.tsv"
    out = tmp_path / "rules.csv"
    source.write_text(table(HEADWAYS, "Ashby to Cole|21⁄2||", "Cole to Dunmore|3||", "Dunmore to Elm|34||"))
    assert run("rules", ["read", str(source), "--bplan", str(loc), "--json", "--out", str(out)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["rows"], found["understood"], found["with_tiplocs"]) == (3, 2, 1)
    assert [(rule["row"], rule["to_name"], rule["to"], rule["seconds"]) for rule in found["rules"]] == [
        (3, "Cole", "COLE", 150),
        (4, "Dunmore", None, 180),
    ]
    assert [row["row"] for row in found["needs_review"]] == [5]
    assert [(rule.at, rule.to, rule.value) for rule in read_rules(out.read_bytes()) if rule.value] == [
        ("ASHBY", "COLE", 150)
    ]
    run("rules", ["read", str(out)])
    assert "4 rows: 4 understood" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b" ", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04junk", "damaged"),
        (b"Ashby to Birch\t3\t3", "heading row"),
        (HEADWAYS.encode(), "no rows"),
        (HEADWAYS.encode() + b"\n" * 30_000, "limit of 30,000 lines"),
        (table(HEADWAYS, f"Ashby to Birch|3|3|{'x' * 5000}").encode(), "Row 3 is over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_input_is_refused_with_the_reason(content, words):
    with pytest.raises(InputError, match=words):
        reading(content)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("east-midlands-headways", 74),
        ("kent-headways", 112),
        ("western-wales-headways", 378),
        ("western-wales-geography", 1233),
    ],
)
def test_most_rows_of_the_real_tables_are_understood(shared, national, name, rows):
    content = (shared / "data" / "tpr-2024" / f"{name}.tsv").read_bytes()
    for rules in (Rules(), national):
        found = reading(content, rules)
        assert len(found.outcomes) == rows
        assert found.understood >= 0.85 * rows
    assert all(found.matcher.knows(tiploc) for rule in found.rules for tiploc in (rule.at, rule.to) if tiploc)


@pytest.fixture(scope="module")
def national(shared):
    return replace(packs.bundled(), catalogue=Catalogue(read_bplan([shared / "data" / "bplan" / "2021-LOC.tsv"])))


def test_damaged_tables_give_a_reading_or_a_clear_error(known):
    rows = "Ashby (excl) to Cole|3 Main*\n4 Relief|AB+1⁄2|*DOWN 5 following freight class 4 or 6", "|Single line||"
    whole = table(GEOGRAPHY, "<u>Ashby</u>|ML RL|–|S|", "Cole|1 2|||") + table(HEADWAYS, *rows)
    pieces = [*'\t\n"*½1/9(|, ', " to ", "AB", " or ", "<del>", "Following ", "\u0663"]
    chance = random.Random(4)
    read = 0
    for _ in range(400):
        text = whole
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice([*pieces, ""]) + text[at + chance.randint(0, 4) :]
        try:
            found = reading(text, known)
        except InputError:
            continue
        read += report.as_json(found, 0)["understood"]
        assert all(0 <= rule.value <= 3 * 3600 for rule in found.rules if rule.kind == "headway")
    assert read > 400
