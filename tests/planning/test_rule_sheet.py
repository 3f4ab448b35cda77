"""The rules spreadsheet, and packs made of it."""

import csv
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning import packs
from planning.errors import InputError
from planning.formats.csv_export import write_csv
from planning.formats.rule_sheet import as_table, cells_of, read_rules, rules_from
from planning.rules import Rule

HEADING = "kind,route,at,to,direction,following,value,starts,note\n"
ROWS = "headway,ZZ100,AAA,BBB,both,,2½,06/01/2027,\nHeadway,zz100,aaa,bbb,Down,Class 4 or Class 6,3.5,,Café\n"


def test_a_row_for_both_directions_is_two_values():
    rules = read_rules((HEADING + ROWS).encode())
    assert [(rule.direction, rule["following"], rule.value, rule.starts) for rule in rules] == [
        ("down", "", 150, date(2027, 1, 6)),
        ("up", "", 150, date(2027, 1, 6)),
        ("down", "class 4 or class 6", 210, None),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("half", ["2½", "2 1/2", "2.5", "2H", "2:30", "150 s", "2.50E+00"])
def test_a_file_as_people_save_it_reads_the_same(encoding, separator, half):
    saved = f"Our headways\n\n{HEADING.upper()}\n{ROWS.replace('2½', half)}\n\n".replace(",", separator)
    clean = read_rules((HEADING + ROWS).encode())
    assert [cells_of(rule) for rule in read_rules(saved.encode(encoding))] == [cells_of(rule) for rule in clean]


def test_a_length_may_have_a_thousands_separator():
    assert read_rules('kind,at,value\nplatform_length,AAA,"1,240"\nplatform_length,BBB,１２'.encode())[0].value == 1240


def test_one_damaged_byte_does_not_garble_the_rest_of_a_file():
    with pytest.raises(InputError, match="Line 4 has a damaged character"):
        read_rules((HEADING + ROWS).encode() + b"note,\xff")


def test_every_bad_row_is_reported_at_once():
    rows = [
        "headwya,ZZ100,AAA,BBB,down,,2",
        "headway,ZZ100,AAA,,sideways,slow ones,long",
        "headway,ZZ100,AAA,BBB,down,,-2",
        "headway,ZZ100,AAA,BBB,down,,2",
        "headway,ZZ100,BBB,AAA,down,,3",
        "single_line,ZZ100,AAA,AAA,,freight",
    ]
    with pytest.raises(InputError) as caught:
        read_rules((HEADING + "\n".join(rows)).encode())
    assert [problem.split(":")[0] for problem in caught.value.problems] == [
        "Row 2, column kind",
        *(f"Row 3, column {name}" for name in ("to", "direction", "value", "following")),
        "Row 4, column value",
        "Row 6, column value",
        *(f"Row 7, column {name}" for name in ("following", "to")),
    ]
    assert "Row 5 gives this same rule differently" in caught.value.problems[6]


@settings(max_examples=60)
@given(st.text(st.sampled_from("'=+-@ \"a,;½"), min_size=1, max_size=6).map(lambda text: " ".join(text.split())))
def test_a_note_is_no_formula_and_comes_back_unchanged(text):
    rule = Rule("note", "ZZ100", terms={"topic": "Any"}, note=text or "x")
    content = write_csv(as_table([rule]))
    assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(content.decode().splitlines()) for cell in row)
    assert read_rules(content)[0].note == rule.note


@settings(max_examples=150)
@given(st.integers(0, 10_000), st.integers(0, 30), st.text(max_size=8) | st.sampled_from(["²", "٣", "1e9", "-", ","]))
def test_a_damaged_cell_gets_a_clear_error_or_reads_back_the_same(row, column, text):
    values = packs.bundled().values
    cells = cells_of(values[row * 7919 % len(values)])
    cells[list(cells)[column % len(cells)]] = text.strip()
    with suppress(InputError):
        for rule in rules_from({name: cell for name, cell in cells.items() if cell}):
            assert read_rules(write_csv(as_table([rule])))[0].content == rule.content


def test_a_planners_own_file_is_a_pack_and_holds_over_a_bundled_one(tmp_path):
    (tmp_path / "mine.csv").write_text("kind,route,from,to,direction,value\nheadway,XR001,Portobello Jn,SPNYGNJ,up,3")
    rules = packs.load([str(tmp_path / "mine.csv"), "ccos"])
    plain = {
        rule.direction: (rule.value, rule.source) for rule in rules.at("headway", "PRTOBJP") if not rule["following"]
    }
    assert plain == {"down": (120, "ccos"), "up": (180, "mine")}


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("pack.toml", "titel = 'Mine'", "pack.toml: 'titel' is of the wrong kind"),
        ("pack.toml", "title = ", "pack.toml: Invalid value"),
        ("pack.toml", "title = 'Mine'", "holds no CSV"),
        ("a.csv", HEADING + "headway,ZZ1,AAA,BBB,down", "a.csv: Row 2, column value: it is empty"),
    ],
)
def test_a_bad_pack_names_the_file_and_the_fault(tmp_path, name, content, expected):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=expected):
        packs.load([str(tmp_path)])
