"""A PSN's spreadsheets, as people and their programs save them."""

import pytest

from planning.errors import InputError
from planning.formats.psn_sheet import read_changes, read_items

HEADING = "Change,Item,Place,From,Until,Nature of the restriction\n"
NEW_ITEM = "add,,Slough,04/03/2028 01:00,04/03/2028 05:00,"


def changes(rows):
    return read_changes((HEADING + rows).encode())


@pytest.mark.parametrize(
    ("typed", "number"), [("2.0", 2), ("2E+00", 2), ("1.2E+01", 12), ('"1,001"', 1001), ("1\u202f000", 1000)]
)
def test_an_item_number_is_read_however_a_spreadsheet_formats_it(typed, number):
    assert [row.item for row in changes(f"delete,{typed}").rows] == [number]


@pytest.mark.parametrize("typed", ["2,000", "2.000"])
def test_item_two_thousand_is_never_taken_for_item_two(typed):
    sheet = changes(f'delete,"{typed}"')
    assert sheet.rows == []
    assert sheet.problems == [f"Row 2, Item: '{typed}' could be 2 or 2000. Write the digits alone."]


def test_a_cell_may_hold_both_a_comma_and_a_line_break():
    sheet = changes(f'{NEW_ITEM}"Blocked, both lines.\r\nBuses run."\r\ndelete,3,,,,\r\n')
    added, deleted = sheet.rows
    assert (added.parts["restriction"], deleted.item) == ("Blocked, both lines. Buses run.", 3)


@pytest.mark.parametrize(
    "later_rows",
    ["delete,3\n", "delete,3,,,,\n", 'amend,3,"Slough",,,\n', 'amend,3,,,,Gap of 6"\n'],
)
def test_an_unclosed_quotation_mark_does_not_swallow_the_next_row(later_rows):
    with pytest.raises(InputError, match="Row 2: a cell is too long, or a quotation mark is not closed"):
        changes(f'{NEW_ITEM}"Blocked\n{later_rows}')


def test_an_accent_is_the_same_letter_however_it_is_encoded():
    (row,) = changes(f"{NEW_ITEM}Cafe\u0301 closed").rows
    assert row.parts["restriction"] == "Caf\u00e9 closed"


def test_a_missing_column_is_named_as_the_template_heads_it():
    with pytest.raises(InputError, match="the heading has no column for From, Until"):
        read_items(b"Item,Place,Nature\n1,Slough,Blocked\n")
