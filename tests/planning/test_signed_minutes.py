"""Minutes with a sign, as they are written in a rules sheet, a schedule's adjustment and an answer to a TOVR."""

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from planning.durations import HALF_MINUTE, LONGEST, parse_minutes, parse_signed_minutes, show_minutes
from planning.errors import InputError
from planning.formats.schedule_columns import parse_adjustment, parse_allowance

SIGNS = {"": 1, "+": 1, "-": -1, "−": -1, "＋": 1, "－": -1}
LAYOUTS = ("{sign}{size}", " {sign} {size} ", "{{{sign}{size}}}", "{sign}{{{size}}}", "{{ {sign}{size} }}")
half_minutes = st.integers(0, LONGEST // HALF_MINUTE).map(lambda halves: halves * HALF_MINUTE)


def spellings(seconds):
    return [show_minutes(seconds), f"{seconds / 60:g}", f"{seconds // 60}:{seconds % 60:02}", f"{seconds}s"]


@seed(1)
@given(half_minutes, st.sampled_from(list(SIGNS)), st.sampled_from(LAYOUTS))
def test_every_spelling_reads_back_with_its_sign(seconds, sign, layout):
    for size in spellings(seconds):
        assert parse_signed_minutes(layout.format(sign=sign, size=size)) == SIGNS[sign] * seconds


@seed(2)
@given(st.integers(-LONGEST, LONGEST))
def test_what_is_shown_reads_back(seconds):
    assert parse_signed_minutes(show_minutes(seconds)) == seconds
    assert parse_adjustment(f"{{{show_minutes(seconds)}}}") == seconds


@seed(3)
@given(st.text("0123456789.,:½hms ", max_size=6))
def test_a_sign_changes_nothing_but_the_sign(text):
    try:
        seconds = parse_minutes(text)
    except InputError:
        with pytest.raises(InputError):
            parse_signed_minutes(f"-{text}")
    else:
        assert [parse_signed_minutes(f"{sign}{text}") for sign in ("", "+", "-")] == [seconds, seconds, -seconds]


@pytest.mark.parametrize("text", ["", "-", "+", "{}", "--1", "-+1", "1-", "(2)", "-2.30", "-181"])
def test_what_is_not_signed_minutes_is_refused(text):
    with pytest.raises(InputError):
        parse_signed_minutes(text)


@pytest.mark.parametrize(("text", "seconds"), [("-00:02:30", -150), ("{-(1)}", -60), ("[2]", 120), ("-<½>", -30)])
def test_an_adjustment_may_be_written_like_any_other_allowance(text, seconds):
    assert parse_signed_minutes(text, parse_allowance) == parse_adjustment(text) == seconds
