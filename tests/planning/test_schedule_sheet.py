import io
import zipfile
from datetime import date, datetime, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from planning import packs
from planning.errors import InputError
from planning.formats.csv_export import write_csv, write_schedules
from planning.formats.schedule_sheet import read_schedules
from tests.sheets import HEADING, sheet, train
from tpr_workflow.demo.timetable import working_timetable

CLEAN = sheet(train("9U01", "PADTLL,,08:00,,,,½", "BONDST,08:03,08:03½", "TOTCTRD,08:05")).decode()


def read(content):
    return read_schedules(content if isinstance(content, bytes) else content.encode(), packs.bundled())


def problems(content):
    with pytest.raises(InputError) as caught:
        read(content)
    return caught.value.problems


def test_a_clean_file():
    (schedule,) = read(CLEAN)
    assert (schedule.train, schedule.operator, list(schedule.dates)) == ("9U01", "XR", [date(2026, 11, 2)])
    assert [(point.location, point.arrive, point.depart, point.pathing) for point in schedule.points] == [
        ("PADTLL", None, 28_800, 30),
        ("BONDST", 28_980, 29_010, 0),
        ("TOTCTRD", 29_100, None, 0),
    ]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        *(CLEAN.replace(",", separator) for separator in ";\t|"),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", "\n,,,,\n")),
        "Trial trains, November\n\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , "),
        CLEAN.lower(),
        *(CLEAN.replace(",345,", f",{load},") for load in ("345.0", "3.450E+02", "３４５")),
        CLEAN.replace(HEADING, HEADING.replace("_", " ").title().replace("Train", "Headcode") + ",Notes"),
        CLEAN.replace("2026-11-02", "02/11/2026"),
        CLEAN.replace("BONDST", "Bond Street").replace(",345,", ",Class 345,"),
        CLEAN.replace("\n9U01,9U01,XR,345,2026-11-02,2026-11-02,Daily,B", f"\n{HEADING}\n,,,,,,,B"),
    ],
)
def test_a_file_as_people_save_it_reads_the_same(content):
    assert read(content) == read(CLEAN)


def test_a_workbook_with_real_dates_and_times_reads_the_same():
    book = Workbook()
    book.active.append(["A cover sheet"])
    trains = book.create_sheet("Trains")
    day = datetime(2026, 11, 2)
    trains.append(HEADING.split(","))
    trains.append(["9U01", "9U01", "XR", 345, day, day, 1111111, "PADTLL", None, time(8), None, None, None, 0.5])
    trains.append([*[None] * 7, "BONDST", 8.03, time(8, 3, 30)])
    trains.append([*[None] * 7, "TOTCTRD", 805])
    book.save(out := io.BytesIO())
    assert read(out.getvalue()) == read(CLEAN)


def test_times_run_on_past_midnight():
    (schedule,) = read(sheet(train("9U01", "PADTLL,,23:58", "BONDST,00:00½,00:01", "TOTCTRD,00:02½")))
    assert [point.reached for point in schedule.points] == [86_280, 86_430, 86_550]


def test_one_headcode_twice_with_no_uid_is_two_schedules():
    trains = (train("9U01", f"PADTLL,,{hour}:00", f"BONDST,{hour}:02½", uid="") for hour in ("08", "18"))
    assert len(read(sheet(*trains))) == 2


def test_a_headcode_that_a_spreadsheet_made_a_number_is_restored():
    assert read(sheet(train("1.00E+05", "PADTLL,,08:00", "BONDST,08:03", uid="")))[0].train == "1E05"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("08:03,", "8h3,", "Row 3, column arrive: '8h3' is not a clear time"),
        ("08:05", "08:02", "Row 4, column arrive: 08:02 is earlier than the time before it, 08:03½"),
        ("08:03½", "", "Row 3, column depart: it is empty, but the train goes on"),
        ("08:03½", "08:03½,08:04", "Row 3, column pass: a train either passes or stops"),
        ("BONDST", "Bond Stret", "Row 3, column location: 'Bond Stret' is not a TIPLOC"),
        ("BONDST", "Fisher Street Crossover", "could be Fisher Street Crossover East (FRNDFST) or"),
        ("Daily", "SO", "Row 2, column days: no date in the range fits SO"),
        ("02,2026-11-02", "02,2026-11-01", "Row 2, column runs_to: it is before the first date"),
        ("02,2026-11-02", "02,2099-11-02", "Row 2, column runs_to: the schedule spans more than the limit"),
        ("Daily,BONDST", "SX,BONDST", "Row 3, column days: it differs from this schedule's first row"),
        (",345,", ",,", "Row 2, column timing_load: it is empty"),
        (",345,", ",#REF!,", "Row 2, column timing_load: '#REF!' is a spreadsheet error"),
        (",operator", ",owner", "Row 1: the heading has no column for operator"),
        (",line", ",arr", "Row 1: more than one column means arrive"),
        (",½", ",0,5", "Row 2: it has more cells than the heading"),
        (",½", ',"½', "Row 2: a cell is too long, or a quotation mark is not closed"),
    ],
)
def test_bad_input_names_the_row_and_column(old, new, expected):
    assert expected in problems(CLEAN.replace(old, new))[0]


def test_every_bad_row_is_reported_at_once():
    assert len(problems(CLEAN.replace("08:00", "x").replace("08:05", "y"))) == 2


def test_a_uid_cannot_run_twice_on_one_day():
    one, other = (train(code, "PADTLL,,08:00", "BONDST,08:03") for code in ("9U01", "9U02"))
    assert "Row 6, column uid" in problems(sheet(one, other, one))[0]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b" \n", "empty"),
        (HEADING.encode(), "no schedules"),
        (b"a,b\n1,2\n", "No heading row"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "old-style"),
        (b"PK\x03\x04junk", "damaged"),
        (bytes(range(256)), "not text"),
        (HEADING.encode() + b"\n" + b"x" * 200_000, "too long"),
        (HEADING.encode() + b"\nx" * 100_001, "over the limit of 100,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files(content, expected):
    assert expected in problems(content)[0]


def test_a_workbook_that_unpacks_enormously_is_refused_unread():
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101 * 1024 * 1024))
    assert "unpacks to over the limit" in problems(out.getvalue())[0]


def test_written_schedules_read_back_equal():
    schedules = working_timetable(date(2026, 11, 2), date(2026, 12, 2))[::20] + read(CLEAN)
    assert read(write_schedules(schedules)) == schedules


def test_exported_text_never_becomes_a_formula():
    assert write_csv([["=1+1", "@x", -30]]).decode("utf-8-sig") == "'=1+1,'@x,-30\r\n"


@settings(max_examples=500)
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(CLEAN)),
            st.integers(0, 9),
            st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b"-"]),
        ),
        max_size=4,
    )
)
def test_a_damaged_file_gives_schedules_in_order_or_a_clear_error(edits):
    content = CLEAN.encode()
    for at, length, replacement in edits:
        content = content[:at] + replacement + content[at + length :]
    try:
        schedules = read(content)
    except InputError as error:
        assert error.problems
    else:
        times = [time for point in schedules[0].points for time in (point.reached, point.left)]
        assert times == sorted(times)


def with_columns(heading, *cells):
    """CLEAN, with more columns and their cells for each row."""
    first, *rows = CLEAN.splitlines()
    padded = (row + "," * (HEADING.count(",") - row.count(",")) for row in rows)
    return "\n".join([f"{first},{heading}", *(f"{row},{more}" for row, more in zip(padded, cells, strict=True))])


@pytest.mark.parametrize(
    ("typed", "metres"),
    [
        *((typed, "204.5") for typed in ("204.50", '"204,5"', "204.5 m", "2.045E+02")),
        *((typed, "1240") for typed in ('"1,240"', "1.240", "1\u202f240", '"1.240,0"')),
    ],
)
def test_a_length_is_a_number_however_it_is_written(typed, metres):
    assert read(with_columns("length_m", typed, "", ""))[0].detail("length_m") == metres


def test_the_optional_columns_hold_from_their_row_onward():
    heading = "cars,power,characteristics,path,public arrival,public_depart,new_headcode,next_uid"
    (found,) = read(with_columns(heading, "9,EMU,Q,,,07:59", "5,,,ML,0000,08:03,5U01", ",,,,08:06,,,C20000"))
    assert [
        (found.detail("cars", point), found.headcode_at(point), point.path, point.public_arrive)
        for point in found.points
    ] == [
        ("9", "9U01", "", None),
        ("5", "5U01", "ML", None),
        ("5", "5U01", "", 29_160),
    ]
    assert (found.detail("power"), found.detail("characteristics"), found.points[0].public_depart) == (
        "EMU",
        "Q",
        28_740,
    )
    assert [(link.kind, link.other_uid, link.location) for link in found.associations] == [
        ("next", "C20000", "TOTCTRD")
    ]


def test_a_next_working_after_midnight_starts_the_day_after():
    late = with_columns("next_uid", "", "", "9U02").replace("08:0", "23:5")
    first, second = read(late + "\n" + train("9U02", "TOTCTRD,,00:10", "BONDST,00:12", first="2026-11-03"))
    assert [(link.kind, link.days_later) for link in (*first.associations, *second.associations)] == [
        ("next", 1),
        ("previous", -1),
    ]


def test_bad_optional_cells_and_rows_that_are_too_wide_are_reported_together():
    found = problems(with_columns("length_m,power", "long,", ",steam", ",,extra"))
    assert sorted(problem.split(":")[0] for problem in found) == [
        "Row 2, column length_m",
        "Row 3, column power",
        "Row 4",
    ]
