"""The traps of CIF."""

import gzip
import io
import zipfile
from datetime import date

import pytest

from planning.errors import InputError
from planning.formats import archives
from planning.formats.timetable_file import read_attachment
from planning.rules import Rules
from planning.trains.schedule import show_time
from tests.cif import aa, bs, cancel, cif, cr, delete, hd, li, lo, lt, read, train

WEDNESDAY = date(2026, 11, 4)
ONE_DAY = {"dates": "261104261104"}
CLEAN = cif(hd(), "TIFRNDXR 00123400AKING'S CAFE", train(), "ZZ")


def points(*records):
    (schedule,) = read(cif(bs(), *records)).schedules
    return schedule.points


def leaving(*files, day=WEDNESDAY):
    return [schedule.points[0].left // 60 for schedule in read(*files).schedules if day in schedule.dates]


def problems(*files):
    with pytest.raises(InputError) as caught:
        read(*files)
    return caught.value.problems


def zipped(**members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return out.getvalue()


def test_a_repeat_visit_keeps_its_tiploc():
    found = points(lo("BATH", "1000"), li("BATH   2", passes="1005"), lt("PADTLLX2", "1010"))
    assert [(point.location, point.suffix) for point in found] == [("BATH", ""), ("BATH", "2"), ("PADTLLX", "2")]


def test_activities_are_cells_of_two_characters():
    found = points(lo("A", "1000", activities="TB-U"), li("B", "1001", "1002", activities="U TW-D"), lt("C", "1010"))
    assert [point.activities for point in found] == ["TB -U", "U TW -D", "TF"]


def test_allowances_are_where_each_type_of_record_keeps_them():
    first, second, _ = points(
        lo("A", "1000", allowances=" H1 ", performance="1H"),
        li("B", passes="1010", allowances="9H1059"),
        lt("C", "1200"),
    )
    assert (first.engineering, first.pathing, first.performance) == (30, 60, 90)
    assert (second.engineering, second.pathing, second.performance) == (570, 600, 3540)


def test_lines_and_paths_stay_as_written():
    found = points(lo("A", "1000", line="4"), li("B", passes="1001", lines="   ML"), lt("C", "1010", path="RL"))
    assert [(point.line, point.path) for point in found] == [("4", ""), ("", "ML"), ("", "RL")]


def test_public_times_are_apart_from_working_times_and_only_they_use_0000_for_none():
    start, middle, end = points(
        lo("A", "2358H", "2358"), li("B", "0000", "0000H", public="23590000"), lt("C", "0003H", "0005")
    )
    assert (start.depart, start.public_depart) == (86_310, 86_280)
    assert (middle.arrive, middle.depart, middle.public_arrive, middle.public_depart) == (86_400, 86_430, 86_340, None)
    assert (end.arrive, end.public_arrive) == (86_610, 86_700)


@pytest.mark.parametrize(
    ("times", "minutes", "warned"),
    [
        (("2350", "2359", "0001", "0010"), [1430, 1439, 1441, 1450], False),
        (("1000", "0957", "0957", "1010"), [600, 597, 597, 610], True),
        (("2350", "0001", "2359", "0010"), [1430, 1441, 1439, 1450], True),
        (("0600", "0700", "2100", "0800"), [360, 420, 1260, 1920], False),
    ],
    ids=["midnight in a stop", "a small step back", "a small step back over midnight", "a long stand"],
)
def test_only_a_large_drop_is_midnight(times, minutes, warned):
    found = read(cif(bs(), lo("A", times[0]), li("B", *times[1:3]), lt("C", times[3])))
    start, middle, end = found.schedules[0].points
    assert [time // 60 for time in (start.depart, middle.arrive, middle.depart, end.arrive)] == minutes
    assert bool(found.warnings) == warned


def test_a_change_en_route_restates_every_field_from_its_place_onward():
    changes = cr("B", "5Z99", "DMU", "", ""), li("B", passes="1005"), cr("C"), li("C", passes="1007")
    (schedule,) = read(cif(bs(), lo("A", "1000"), *changes, lt("D", "1010"))).schedules
    legs = [
        (point.timing_load, schedule.headcode_at(point), schedule.detail("speed", point))
        for point in schedule.points[:3]
    ]
    assert legs == [("345", "9U10", "90"), ("", "5Z99", ""), ("345", "9U10", "90")]


def test_an_ambiguous_timing_load_is_kept_with_what_tells_it_apart():
    schedules = read(cif(train(power="E"), train(uid="C20000", load="", speed="110"))).schedules
    found = [
        (schedule.detail("power"), schedule.points[0].timing_load, schedule.detail("speed")) for schedule in schedules
    ]
    assert found == [("E", "345", "90"), ("EMU", "", "110")]


def test_a_cancellation_outranks_a_new_schedule_an_overlay_and_the_permanent_one():
    stack = [cancel(), train(630, stp="N", **ONE_DAY), train(620, stp="O", **ONE_DAY), train(600)]
    assert [leaving(cif(*stack[first:])) for first in range(4)] == [[], [630], [620], [600]]
    assert leaving(cif(*stack), day=date(2026, 11, 5)) == [600]
    assert leaving(cif(train(620, stp="O"))) == leaving(cif(train(620, stp=" "))) == [620]


def test_two_overlays_on_one_date_give_one_train_and_a_warning():
    content = cif(train(620, stp="O"), train(630, stp="O", **ONE_DAY))
    assert leaving(content) == [630] and "later one holds: 1 schedule (C10000)" in read(content).warnings[0]


@pytest.mark.parametrize(
    ("update", "on_wednesday", "on_thursday", "count"),
    [
        ([delete(starts="261104", stp="C")], [620], [620], 2),
        ([delete(starts="261104", stp="C"), delete(stp="O")], [600], [600], 1),
        ([delete(stp="O")], [], [600], 2),
        ([cancel(dates="261104261105", days="0001000", does="R")], [620], [], 3),
        ([delete(stp="O"), train(640, stp="O")], [], [640], 3),
        ([train(640, stp="O", does="R"), delete(stp="O")], [], [600], 2),
    ],
    ids=["a cancellation", "and an overlay", "an overlay", "a revised cancellation", "delete, new", "revise, delete"],
)
def test_an_update_changes_only_the_record_that_it_names(update, on_wednesday, on_thursday, count):
    files = (
        cif(hd("DFROC1Z"), train(), train(620, stp="O"), cancel(), "ZZ"),
        cif(hd("DFROC1A", "DFROC1Z"), *update, "ZZ"),
    )
    assert (leaving(*files), leaving(*files, day=date(2026, 11, 5))) == (on_wednesday, on_thursday)
    assert (read(*files).count, read(*files).warnings) == (count, [])


def test_updates_must_come_in_sequence():
    assert "it follows DFROC1B, but the last" in problems(CLEAN, cif(hd("DFROC1C", "DFROC1B"), "ZZ"))[0]
    assert "not an update" in problems(CLEAN, CLEAN)[0]
    assert read(CLEAN, cif(hd("DFROC1B", "DFROC1A"), "ZZ")).count == 1


def test_dates():
    def ends(dates):
        (schedule,) = read(cif(train(dates=dates))).schedules
        return schedule.runs_from.year, schedule.runs_to.year

    assert ends("600101591231") == (1960, 2059) and ends("261102999999") == (2026, 2059)
    assert read(cif(hd(window="999999000000"), train(), "ZZ")).warnings == []


def test_bank_holidays_are_not_dated_in_the_file():
    english, scottish = (read(cif(train(dates="270326270330", holiday=flag))) for flag in "XG")
    assert [day.day for day in english.schedules[0].dates] == [26, 30] and "assumed" in english.warnings[0]
    assert len(scottish.schedules[0].dates) == 3 and "Glasgow" in scottish.warnings[0]


def test_buses_and_ships_are_marked_and_are_not_trains():
    others = [train(uid=f"C0000{number}", status=status) for number, status in enumerate("BS45")]
    found = read(cif(train(train=""), *others), day=WEDNESDAY)
    assert (found.count, found.trains, found.not_rail) == (5, 1, 4)
    assert [schedule.name for schedule in found.schedules if schedule.by_rail] == ["C10000"]


def test_associations_are_seen_from_both_trains_with_their_own_cancellations():
    links = aa(kind="NPN"), aa(kind="", dates="261104261104", stp="C")
    main, other = read(cif(*links, train(1400), train(uid="C20000", days="1111111"))).schedules
    (forms,) = main.associations
    (formed,) = other.associations
    assert (forms.kind, forms.other_uid, forms.location, forms.days_later) == ("next", "C20000", "WCHAPXR", 1)
    assert (formed.kind, formed.other_uid, formed.days_later) == ("previous", "C10000", -1)
    assert set(main.dates - forms.dates) == {WEDNESDAY} and [day.day for day in formed.dates][:4] == [3, 4, 6, 7]


def test_for_one_day_only_the_trains_that_can_meet_its_own_are_built():
    last_night = train(1438, uid="C20000", dates="261103261103")
    yesterday = train(uid="C30000", dates="261103261103")
    elsewhere = bs("C40000", train="1A00"), lo("A", "1000"), lt("B", "1010")
    found = read(cif(train(), last_night, yesterday, elsewhere), day=WEDNESDAY, places={"LIVSTLL"})
    assert ([schedule.uid for schedule in found.schedules], found.trains, found.elsewhere) == (
        ["C10000", "C20000"],
        2,
        ["1A00"],
    )
    assert show_time(found.schedules[1].points[-1].reached) == "00:03"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(b"\n", b"\r\n"),
        CLEAN.replace(b"\n", b"\r"),
        b"\n\n".join(line.rstrip() for line in CLEAN.splitlines()),
        b"/!! Start of file\n" + CLEAN.replace(b"\nLO", b"\nTN a note\nLO") + b"\x1a",
        b"".join(CLEAN.splitlines(keepends=True)[1:-1]),
        *(CLEAN.decode().encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be")),
        gzip.compress(CLEAN),
        zipped(ttisf_MCA=CLEAN, ttisf_MSN=b"A", ttisf_ZTR=CLEAN),
        zipped(full_gz=gzip.compress(CLEAN)),
    ],
    ids=lambda _: "",
)
@pytest.mark.parametrize("chunk", [archives.CHUNK, 101])
def test_a_file_as_it_is_passed_around_reads_the_same(content, chunk, monkeypatch):
    expected = read(CLEAN)
    monkeypatch.setattr(archives, "CHUNK", chunk)
    monkeypatch.setattr(archives, "_START", min(chunk, 4096))
    assert read_attachment(content, Rules()) == expected and expected.names == {"FRNDXR": "King's Cafe"}


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_an_accent_does_not_shift_the_columns(encoding):
    assert read(CLEAN.decode().replace("CAFE", "CAFÉ").encode(encoding)).names == {"FRNDXR": "King's Café"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b"1002 1003 ", b"1002 1063 ", "Line 6: '1063 ' is not a time"),
        (b"1002 1003 ", b"1002      ", "Line 6: '1002           ' must be an arrival and a departure, or a pass"),
        (b"1000A         TB", b"1000A     X   TB", "Line 5: 'X ' is not an allowance"),
        (b"261102", b"261131", "Line 3: '261131' is not a date"),
        (b"261102", b"271102", "Line 3: it ends on 2026-11-27, before it starts"),
        (b"1111100", b"11111Y0", "Line 3: '11111Y0' is not seven days"),
        (b"BSN", b"BSX", "Line 3: 'X' is not a transaction type"),
        (b"P\nBX", b"Q\nBX", "Line 3: 'Q' in column 80"),
        (b"\nLT", b"\nZZ", "Line 6: the schedule stops here with no LT"),
        (b"\nLO", b"\nQQ", "Line 5: 'QQ' is not a type of CIF record"),
        (b"\nLO", b"\n LO", "Line 5: '"),
        (b"LIVSTLL ", b"LIVSTLL\t", "Line 6: it holds a tab"),
        (b"LIVSTLL ", b"       ", "Line 6: '"),
        (b"LOFRNDXR", b"LOFRN\xbbXR", "Line 5: 'FRN»XR  ' is not a TIPLOC"),
        (b"LOFRNDXR", b"LOfrndxr", "Line 5: 'frndxr  ' is not a TIPLOC"),
        (b"P\nBX", b"PP\nBX", "Line 3: it is longer than CIF's 80"),
        (b"\nZZ", b"\nZZ\n" + hd().encode(), "Line 9: a second file begins here"),
    ],
)
def test_a_bad_record_is_named_by_its_line(old, new, expected):
    assert CLEAN.count(old) and any(problem.startswith(expected) for problem in problems(CLEAN.replace(old, new, 1)))


def test_every_bad_line_is_reported_at_once():
    found = problems(cif(train(dates="261131261201"), bs("C20000"), lo("A", "2400"), lt("B", "1x00"), bs("C30000")))
    assert [problem.partition(":")[0] for problem in found] == ["Line 1", "Line 7", "Line 8", "Line 9"]


def test_a_file_that_may_be_cut_short_is_checked_with_a_warning():
    assert "cut short" in read(cif(hd(), train())).warnings[0]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (lambda: gzip.compress(CLEAN + b" \n" * 10_000_000, 9), "150 times its size"),
        (lambda: zipped(a_cif=bytes(101 * archives.MB)), "100 MB, unpacked"),
        (lambda: CLEAN + b"x" * 300_000, "Line 9: it is over the limit of 262,144 characters"),
        (lambda: cif(bs(), lo("A", "1000"), [li("B", passes="1001")] * 1000, lt("C", "1002")), "1,000 records"),
        (lambda: zipped(a_cif=CLEAN, b_cif=CLEAN), "The zip holds 2 files, 'a.cif', 'b.cif'"),
        (lambda: gzip.compress(CLEAN)[:-9], "damaged"),
        (lambda: cif(hd(), "ZZ"), "no schedules"),
        (lambda: b"PIF\t1.000\tTPS\n", "This is BPLAN"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files(content, expected):
    with pytest.raises(InputError, match=expected):
        read_attachment(content(), Rules())
