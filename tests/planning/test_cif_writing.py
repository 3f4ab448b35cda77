"""CIF written and read back, and the readers under damage."""

import gzip
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from planning import packs
from planning.dates.running_dates import Dates, Days, dates_between
from planning.errors import InputError
from planning.formats.cif.writing import write_changes, write_cif
from planning.formats.csv_export import write_schedules
from planning.formats.schedule_sheet import read_schedules
from planning.formats.timetable_file import read_request
from planning.rules import Rules
from planning.trains.slot_changes import ADD, SlotChange
from tests import sheets
from tests.cif import aa, cancel, cif, cr, feed, hd, json_train, read, train

NOW = datetime(2026, 10, 5, tzinfo=UTC)
_FIRST = train()
SAMPLE = cif(hd(), aa(), _FIRST[:3], cr("LIVSTLL", load="387"), _FIRST[3:], cancel(), train(1438, uid="C20000"), "ZZ")
DAYS = st.integers(0, 25).map(lambda offset: date(2026, 11, 1) + timedelta(offset))
WEEKDAYS = st.frozensets(st.integers(0, 6), min_size=1)


@settings(max_examples=60)
@given(st.lists(st.tuples(st.sampled_from("PONC"), DAYS, DAYS, WEEKDAYS), max_size=5))
def test_any_stack_of_overlays_reads_back_on_the_same_dates(layers):
    records = []
    for number, (stp, one, other, weekdays) in enumerate(layers):
        dates = f"{min(one, other):%y%m%d}{max(one, other):%y%m%d}"
        days = "".join("01"[day in weekdays] for day in range(7))
        records.append(cancel(dates=dates, days=days) if stp == "C" else train(number, dates=dates, days=days, stp=stp))
    schedules = read(cif(aa(), *records)).schedules
    back = read(write_cif(schedules, NOW)).schedules
    assert {(day, train.points) for train in back for day in train.dates} == {
        (day, train.points) for train in schedules for day in train.dates
    }


@settings(max_examples=60)
@given(st.sets(DAYS), DAYS, DAYS, WEEKDAYS)
def test_dates_as_ranges(days, first, last, weekdays):
    assert sorted(day for run in Dates.of(days).runs() for day in dates_between(*run)) == sorted(days)
    every = (first + timedelta(offset) for offset in range((last - first).days + 1))
    assert list(dates_between(first, last, Days(weekdays))) == [day for day in every if day.weekday() in weekdays]


def test_what_cif_cannot_hold_is_listed_and_the_rest_is_kept():
    calls = "PADTLL,,,08:00", "BONDST,08:03,08:03:20,,,10A1", "PADTLL,08:20"
    content = sheets.sheet(sheets.train("9U01", *calls, uid="", first="2026-12-24", last="2026-12-29", days="SX BHX"))
    (schedule,) = read_schedules(content, packs.bundled())
    schedule = replace(schedule, points=(replace(schedule.points[0], adjustment=30), *schedule.points[1:]))
    written, lost = write_changes([SlotChange(ADD, schedule)], NOW)
    assert [words.split()[0] for words in lost] == ["uids", "a", "adjustments,", "the", "platforms"]
    back = read(written).schedules
    assert Dates.union(train.dates for train in back) == schedule.dates and len(schedule.dates) == 2
    assert [(point.left, point.platform, point.suffix) for point in back[0].points] == [
        (28_800, "", ""),
        (28_980, "", ""),
        (30_000, "", "2"),
    ]


def test_cif_keeps_its_times_dates_and_changes_through_a_spreadsheet():
    def facts(schedules):
        return {
            (train.uid, day, train.detail("power"), tuple(link.other_uid for link in train.associations), train.points)
            for train in schedules
            for day in train.dates
        }

    first = train(days="1010100")
    changed = cr("LIVSTLL", "5U10", "DMU", "769", "075"), first[3].replace("T   ", "-DT ")
    schedules = read(cif(aa(), first[:3], changed, first[4], cancel(), train(620, uid="C20000", load=""))).schedules
    back = read_schedules(write_schedules(schedules), packs.bundled())
    assert facts(train for train in back if train.uid == "C10000") == facts(
        train for train in schedules if train.uid == "C10000"
    )
    assert back[-1].associations == tuple(replace(back[-1].associations[0], dates=train.dates) for train in back[:-1])


PIECES = st.sampled_from(
    [b"\n", b" ", b"H", b"0", b"9", b"C", b"D", b"LT", b"\nBS", b"\nZZ", b'"', b"{", b"]", b"null"]
)


@settings(max_examples=250)
@given(
    st.sampled_from([SAMPLE, feed(json_train()), gzip.compress(SAMPLE, mtime=0)]),
    st.lists(st.tuples(st.integers(0, 1200), st.booleans(), PIECES | st.binary(max_size=2)), min_size=1, max_size=3),
)
def test_a_damaged_file_gives_schedules_that_can_be_written_or_a_clear_error(content, edits):
    for at, overwrites, piece in edits:
        at %= len(content)
        content = content[:at] + piece + content[at + len(piece) * overwrites :]
    with suppress(InputError):
        changes = [change for change in read_request(content, Rules(), 10).changes if change.schedule.points]
        back = read(write_changes(changes, NOW)[0]).schedules
        assert {train.points[-1].reached for train in back} == {
            change.schedule.points[-1].reached for change in changes
        }
