"""The forms that headway tables take. Each table here is invented, in the shape of a real one."""

import pytest

from tests.published import HEADWAYS, ROUTE, briefs, reading, table


def down(cell, notes=""):
    (found,) = briefs(table(HEADWAYS, f"Ashby to Birch|{cell}||{notes}"))
    return found.replace("down ", "")


@pytest.mark.parametrize("cell", ["21⁄2", "2½", "2 1/2", "2 ½", "2.5", "2,5", "2<sup>1</sup>/<sub>2</sub>", "2½ mins"])
def test_every_spelling_of_a_half_minute(cell):
    assert down(cell) == "2½"


@pytest.mark.parametrize(
    ("cell", "notes", "expected"),
    [
        ("AB", "", "AB+2"),
        ("AB +11⁄2", "", "AB+1½"),
        ("AB+1⁄2*", "*TCB planned as AB", "AB+½"),
        ("AB+0", "", "AB+0"),
        ("TCB*", "* TCB timed as AB+1", "AB+1"),
        ("TCB plan as AB", "", "AB+2"),
        ("11", "", "11"),
        ("25 min", "", "25"),
        ("<del>3</del> 4", "", "4"),
        ("3 Main\n5 Relief", "", "ML 3; RL 5"),
        ("3 – Fast Line4 – Slow Line", "", "FL 3; SL 4"),
        ("2 Non-Stopping31⁄2 Stopping", "", "2; 3½ stopping"),
        ("3 non-stop31⁄2 Class 44 Class 65 stopping", "", "3; 3½ class 4; 4 class 6; 5 stopping"),
        ("4 followingpassengerSlow Line5 followingfreight SlowLine", "", "SL 4; SL 5 freight"),
        ("3*", "*4 minutes following stopping/freight", "3; 4 stopping or freight"),
        ("3# Main\n5 Relief", "# 4 if following freight", "ML 3; RL 5; ML 4 freight"),
        ("2**", "* 4 minutes following freight** 3 minutes following freight", "review"),
        ("3*", "*4 minutes following freight class 6 or slower", "3; 4 class 6 or class 7 or class 8"),
        (
            "2*",
            "*DOWN3 minutes following Freight class 4 or 641⁄2 minutes following Freight class 7 or slower"
            "*UP9 minutes following stopping services",
            "2; 3 class 4 or class 6; 4½ class 7 or class 8",
        ),
        ("2*", "*3 following freight class 7 up to 500m/78SLU", "2; 3 class 7 and up to 500 m"),
        ("4\n5 following freight over 900 tonnes", "", "4; 5 freight and 901-9999 t"),
        ("3\n4”", "“ Following stopping passenger", "3; 4 stopping and passenger"),
        ("51⁄27", "Following non–stop Passenger.Following Freight", "5½ non-stop and passenger; 7 freight"),
        ("34", "Following non-stop train\nFollowing stopping train", "3; 4 stopping"),
    ],
)
def test_figures_and_their_conditions(cell, notes, expected):
    assert down(cell, notes) == expected


@pytest.mark.parametrize(
    ("cell", "notes", "expected"),
    [
        ("5*", "*may be reduced to 3 minutes following a non-stop passenger service", "5; 3 non-stop and passenger"),
        ("4*", "*can be reduced to 3 minutes where the second train calls at Birch", "4?; note"),
        ("4*", "*3 minutes following a non-stop train at Birch", "4?; note"),
        ("4*", "*5 minutes if the first train is from Cole Yard", "4; note"),
        ("4*", "*Up Ashby Slow only", "4?; note"),
        ("4*", "*See margins, as a reduced headway is possible", "4?; note"),
        ("4", "No pathing time to be added", "4; note"),
        ("4$", "", "4?"),
        ("3 non-stop\n5* stopping", "*4 applies at Birch", "3; 5? stopping; note"),
        ("AB+1*", "*Based on preceding train arrive/pass Birch", "AB+1?; note"),
        ("AB+1*", "*Based on preceding train depart/pass Birch", "AB+1; note"),
        ("AB+2", "TCB timed as AB+1", "AB+2?"),
        ("AB+2", "See Section 5.3 for exceptions", "AB+2?; note"),
        ("AB+2*", "Planned as AB*A train can leave Birch early", "AB+2?; note"),
    ],
)
def test_a_value_that_a_footnote_may_shorten_gives_no_errors(cell, notes, expected):
    assert down(cell, notes) == expected


def test_a_shorter_value_for_some_trains_is_a_reduction():
    (outcome,) = reading(table(HEADWAYS, "Ashby to Birch|3 behind passenger on Fast Lines\n4||")).outcomes
    assert [(value["line"], value["value"], value["reduction"]) for value in outcome.values] == [
        ("FL", "3", "yes"),
        ("", "4", ""),
    ]


@pytest.mark.parametrize(
    ("cell", "notes"),
    [
        ("34", ""),
        ("231⁄2", ""),
        ("3 4", ""),
        ("AB+12", ""),
        ("4AB+2", ""),
        ("0", ""),
        ("2.3", ""),
        ("TCB", ""),
        ("4 Class 345", ""),
        ("3 freight following passenger", ""),
        ("3 Slow Lines beyond Cole", ""),
        ("9", "Following train calling at Cole only"),
    ],
)
def test_what_could_be_misread_goes_to_review(cell, notes):
    assert down(cell, notes) == "review"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("Single Line|One train working.|", "single_line one train"),
        ("One train working|Single Line – Staff|", "single_line one train"),
        ("Singl|e Line|", "single_line"),
        ("||One train only", "single_line one train"),
        ("*|* Single line - One Train in Section (OTS)|", "single_line one train"),
        ("AB+2*|*Single Line, OTN(S)|", "down AB+2; up AB+2; single_line one train"),
        ("AB+1|Single line. TCB plan as AB.|", "down AB+1; up AB+1; single_line"),
        ("AB+2||Single line", "down AB+2; single_line"),
        ("Single line|7 minute headway applies|", "down 7; up 7; single_line"),
        ("Single Line|One train working. A second train may be shut in|", "single_line; note"),
        ("6|6|Contains some single line", "down 6; up 6; note"),
        ("9|9|The lines between Cole and Birch are single line", "down 9?; up 9?; note"),
        ("AB+2|Single Line. Passing loop at Cole|", "down AB+2; up AB+2; note"),
        ("3|3|Only one train in section in each direction", "down 3; up 3; note"),
        ("*|* Passing point on Single line|", "review"),
    ],
)
def test_single_lines(cells, expected):
    assert briefs(table(HEADWAYS, f"Ashby to Birch|{cells}")) == [expected]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Ashby (exclusive) toBirchJn (incl.)", ("Ashby", "Birch Jn", "", ("Ashby",))),
        ("Ashby –\nBirch (excl)", ("Ashby", "Birch", "", ("Birch",))),
        ("Ashby - on - Sea to Birch and Cole", ("Ashby - on - Sea", "Birch and Cole", "", ())),
        ("Ashby-under-\nHill Junctionto Birch via Cole", ("Ashby-under-Hill Junction", "Birch", "", ())),
        ("Ashby and Birch", ("Ashby", "Birch", "", ())),
        ("Ashby to Birch (Slow Lines)", ("Ashby", "Birch", "SL", ())),
        ("Ashby – Birch – Main Line", ("Ashby", "Birch", "ML", ())),
        ("Ashby (exclusive of Ashby station) – Birch (All Lines)", ("Ashby", "Birch", "", ("Ashby",))),
        ("Standard Headway", ("Ashby", "Dunmore", "", ())),
    ],
)
def test_sections(cell, expected):
    (value,) = reading(table(HEADWAYS, f"{cell}|3||")).outcomes[0].values
    assert (value.at, value.to, value["line"], value.excludes) == expected


@pytest.mark.parametrize(
    "cell", ["Ashby Birch", "Ashby to Birch to Cole", "Ashby to Birch (Cole Lines)", "Ashby to Ashby"]
)
def test_a_section_that_is_not_clear_goes_to_review(cell):
    assert briefs(table(HEADWAYS, f"{cell}|3|3|")) == ["review"]


def test_each_line_may_end_at_its_own_place():
    rows = (
        "Ashby to Birch (Main Line) or Cole (Relief Line)|2 Main*|2 Main|*3 following freight",
        "4 Relief|4 Relief|Note|",
    )
    main, relief = reading(table(HEADWAYS, *rows)).outcomes
    assert {(value.to, value["line"]) for value in main.values} == {("Birch", "ML")}
    assert [(value.to, value["direction"], value["value"]) for value in relief.values[:2]] == [
        ("Cole", "down", "4"),
        ("Cole", "up", "4"),
    ]


def test_a_row_that_a_page_breaks_is_one_row():
    first = table(HEADWAYS, "Ashby – Birch|2 Non-Stopping *|3|")
    second = "Road|3 Stopping||*4 Following Freight"
    (outcome,) = reading(first + table(HEADWAYS, second)).outcomes
    assert outcome.values[0].to == "Birch Road"
    assert [value["value"] for value in outcome.values] == ["2", "3", "4", "3"]


def test_a_table_with_one_line_of_each_cell_to_a_row():
    rows = ["Ashby Junction to|3 following|3|", "Birch|non-stop,||", "|5 following||", "|stopping||"]
    rows += ["Birch to Cole|AB+1|AB+1|", "Junction|||", "Cole Junction|4|4|", "to Dunmore|||"]
    text = "".join(
        f"| {row} |\n" for row in [f"{ROUTE}|||", "TIMING POINTS INCLUDED|DOWN|UP|NOTES", ":--|---|---|---", *rows]
    )
    assert briefs(text) == ["down 3; down 5 stopping; up 3", "down AB+1; up AB+1", "down 4; up 4"]
    assert [outcome.values[0].to for outcome in reading(text).outcomes] == ["Birch", "Cole Junction", "Dunmore"]


def test_wrapped_footnotes_that_repeat_are_all_kept():
    rows = "Ashby to Birch|2*|2*|*DOWN", "|||3 minutes following freight", "|||*UP", "|||3 minutes following freight"
    assert briefs(table(HEADWAYS, *rows)) == ["down 2; down 3 freight; up 2; up 3 freight"]


def test_a_page_may_move_the_columns_and_drop_the_heading():
    text = f'""\t{ROUTE}\n""\tTIMING POINT\tDOWN\tUP\tNOTES\n""\tAshby to Birch\t3\t\t\n{ROUTE}\nBirch to Cole\t\t4\t\n'
    assert briefs(text) == ["down 3", "up 4"]


def test_a_signal_is_not_a_route_heading():
    assert reading(table(HEADWAYS, "WP605 Signal to Birch|3|3|")).outcomes[0].values[0]["route"] == "ZZ100"


def test_a_footnote_may_be_under_the_table_or_on_an_earlier_row():
    rows = "Ashby to Birch|AB+2*||*TCB but timed as AB", "Birch to Cole|AB+2*||", "Cole to Dunmore|4#||"
    assert briefs(table(HEADWAYS, *rows, "# 5 minutes following freight|||")) == ["down AB+2"] * 2 + [
        "down 4; down 5 freight"
    ]


def test_text_under_a_row_that_allows_less_puts_it_in_doubt():
    rows = (
        "Standard Headway|3||",
        "Exceptions:|||",
        "2 minute headway is permissible at Cole when the first train is fast|||",
    )
    assert briefs(table(HEADWAYS, *rows)) == ["down 3?", "review"]


def test_rows_under_a_condition_wait_for_a_person():
    rows = "The following apply until resignalling is complete|||", "Ashby to Birch|8||", "|||", "Birch to Cole|4||"
    assert briefs(table(HEADWAYS, *rows)) == ["review", "review", "down 4"]


def test_two_rows_that_disagree_both_go_to_review():
    assert briefs(table(HEADWAYS, "Ashby to Birch|AB+2||", "Birch to Ashby|3||")) == ["review", "review"]


def test_in_wessex_fast_and_slow_are_kinds_of_train():
    text = table(HEADWAYS.replace("ZZ", "SW"), "Ashby to Birch|3 fast\n4 slow|3 Fast Line|")
    assert briefs(text) == ["down 3; down 4 stopping; up FL 3"]


def test_a_table_with_a_column_for_each_line_and_kind_of_train():
    heading = (
        f"{ROUTE}\nUP DIRECTION (FOLLOWING CLASS 1, 2, 5, 9)\n\tSLOW LINE\tFAST LINE\n"
        "TIMING POINTThe second location is exclusive" + "\tFOLLOWINGNON-STOPPING\tFOLLOWINGSTOPPING" * 2 + "\n"
    )
    rows = (
        "Cole – Birch|2|3*|N/A|N/A",
        "Birch – Ashby|4|||",
        "Dunmore – Cole|2|3||",
        "* The “Following Non-Stopping” may apply",
    )
    text = table(heading, *rows) + "FOLLOWING CLASS 4, 6\nTIMING POINT\tDOWN\tUP\nAshby – Cole\t5\t\n"
    assert briefs(text) == [
        "up SL 2 non-stop and class 1/2/5/9; up SL 3? stopping and class 1/2/5/9; note",
        "up 4 class 1/2/5/9",
        "review",
        "down 5 class 4 or class 6",
    ]
    assert reading(text).outcomes[0].values[0].excludes == ("Birch",)


def test_a_table_of_another_shape_is_not_read_by_the_last_ones_columns():
    other = "HEADWAY AT|FOLLOW PASSENGER|FOLLOW FREIGHT|NOTES", "Birch to Cole|3|5|"
    assert briefs(table(HEADWAYS, "Ashby to Birch|3||", *other)) == ["down 3", "review"]


def test_a_row_that_is_out_of_line_with_its_heading_goes_to_review():
    heading = f"{ROUTE}\n\tTIMING POINT\tDOWN\t\tUP\tNOTES\n"
    assert briefs(table(heading, "|Ashby to Birch|3||4|", "|Birch to Cole|3|4||", "S||||")) == [
        "down 3; up 4",
        "review",
        "review",
    ]


def test_a_wrapped_note_that_looks_like_a_heading_does_not_end_the_table():
    rows = (
        "Ashby to Birch|3||See section",
        "|||5.3 Junction Margins",
        "Birch to Cole|4||",
        "5.3 Junction Margins",
        "A to B|9||",
    )
    assert briefs(table(HEADWAYS, *rows)) == ["down 3; note", "down 4"]
