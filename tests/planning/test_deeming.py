"""What bars deemed acceptance, and what is only listed."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from planning import packs
from planning.checks import booked_legs
from planning.checks.deeming import could_bite, excuse_for, would_deem
from planning.checks.findings import Finding, Report, Train
from planning.checks.inherited import Inherited
from planning.checks.schedules import check_schedules
from planning.dates.running_dates import Dates
from planning.errors import InputError
from planning.formats.timetable_file import read_timetable
from planning.rules import Rules
from planning.rules.kinds.notes import EVENTS
from planning.trains.booked_times import BookedTimes, tally_schedules
from tests.journeys import MONDAY, journey, with_rows

WESTERN = packs.load(["western"])
TEN = 36000


def bars(report, rule):
    return [risk for risk in could_bite(report, booked_times_count=True) if risk.rule == rule]


def is_listed(report, rule):
    return any(item["rule"] == rule for item in report.not_checked)


def test_whatever_nobody_has_classified_bars():
    train = journey("1A01", "802", "AAA 0", "BBB 60")
    skipped = Report()
    skipped.skip("new", "Something new is not checked.", Train(train, train.dates))
    warned = Report(findings=[Finding("new", "warning", "New", "1A01 does something new.", "National 9", "AAA")])
    for report in (skipped, warned):
        (reason,) = would_deem(report, booked_times_count=True).reasons
        assert "1A01" in reason.bar
        assert "manager" in reason.mend


def test_an_excuse_for_one_train_does_not_excuse_another():
    trains = [journey(name, "802", "AAA 0", "BBB 60") for name in ("1A01", "1A02")]
    report = Report()
    report.skip("new", "Not checked.", Train(trains[0], trains[0].dates), excuse="It cannot matter.")
    assert would_deem(report, booked_times_count=False).would_accept
    report.skip("new", "Not checked.", Train(trains[1], trains[1].dates))
    assert [risk.train for risk in report.risks] == ["1A02"]
    assert report.not_checked[0]["excuse"] == ""


def test_an_error_or_a_waiver_bars_even_where_a_warning_would_not():
    warning = Finding("advertised_time", "warning", "Early", "1A01 is early.", "Western 6.1", "AAA")
    assert excuse_for(warning)
    assert not excuse_for(replace(warning, severity="error"))
    assert not excuse_for(replace(warning, waived=True))


def run_of(seconds, name="1A01", load="802", stops=True):
    train = journey(name, load, "AAA 0", f"BBB {seconds}")
    if stops:
        return train
    return replace(train, points=(train.points[0], replace(train.points[1], arrive=None, passing=seconds)))


def against_booked(train, *booked):
    named = [replace(other, uid=f"B{number}") for number, other in enumerate(booked)]
    return check_schedules([train], Rules(booked=BookedTimes.from_tally(tally_schedules(named))))


@pytest.mark.parametrize(
    ("train", "booked", "counts", "warns"),
    [
        (run_of(120), [run_of(120), run_of(150), run_of(150)], True, False),
        (run_of(90), [run_of(120), run_of(150), run_of(150)], False, True),
        (run_of(150), [run_of(120), run_of(150)], True, False),
        (run_of(90), [run_of(120), run_of(150)], False, True),
        (run_of(120), [run_of(120)], True, False),
        (run_of(120, stops=False), [run_of(120)] * 3, True, False),
        (run_of(120), [run_of(120, stops=False)] * 3, False, False),
        (run_of(120, load="165"), [run_of(120)] * 3, False, False),
        (run_of(90, load="165"), [run_of(120)], False, True),
        (run_of(90), [], False, False),
    ],
    ids=[
        "the quickest of three",
        "quicker than three",
        "no quicker than two",
        "quicker than two",
        "one train",
        "three that stop",
        "three that do not stop",
        "another load",
        "quicker than any load",
        "none booked",
    ],
)
def test_a_leg_with_no_srt_against_booked_times(train, booked, counts, warns):
    report = against_booked(train, *booked)
    assert (not bars(report, "srt")) == counts
    assert [finding.rule for finding in report.findings] == (["booked_time"] if warns else [])
    assert is_listed(report, "srt")
    by_default = [risk for risk in could_bite(report, booked_times_count=False) if risk.rule == "srt"]
    assert [(risk.location, risk.to) for risk in by_default] == [("AAA", "BBB")]
    assert (by_default[0].problem == booked_legs.COMPARED) == counts


def test_a_missing_srt_quotes_the_booked_time():
    def shuttle(uid):
        return replace(journey("9Z01", "387", f"PADTLL {TEN}", f"BONDST {TEN + 150}"), uid=uid)

    booked = BookedTimes.from_tally(tally_schedules(map(shuttle, "ABC")))
    report = check_schedules([shuttle("D")], replace(packs.load(["ccos"]), booked=booked))
    (missing,) = [finding for finding in report.findings if finding.rule == "missing_srt"]
    assert "usually 2½ min (3 trains)" in missing.message


def test_the_one_minute_freight_leg(shared):
    timetable = read_timetable([shared / "data/cif/great-western-2020-03.cif"], WESTERN).schedules
    rules = replace(WESTERN, booked=BookedTimes.from_tally(tally_schedules(timetable)))
    report = check_schedules(read_timetable([shared / "cases/tovr/freight.csv"], rules).schedules, rules)
    quick = [finding for finding in report.findings if finding.rule == "booked_time"]
    assert [(finding.location, finding.to, finding.actual_seconds) for finding in quick] == [("HTRWAJN", "SLOUGH", 60)]
    assert any(quick[0].message in reason.bar for reason in would_deem(report, booked_times_count=True).reasons)


def at_wootton_bassett(seconds_apart, near_seconds=180, on=MONDAY):
    """A down train for South Wales crosses the way of an up train from Bath, which no loaded rule shows."""
    down = journey("1B01", "802", f"SDON {TEN - 300}", f"WTNBSTJ {TEN}", f"HLVNGTN {TEN + 420}")
    passes = TEN + seconds_apart
    up = journey("1A02", "802", f"CHIPNHM {passes - 420}", f"WTNBSTJ {passes}", f"SDON {passes + 300}", on=on)
    return check_schedules([down], WESTERN, [up], near_seconds=near_seconds)


def test_an_unknown_margin_bars_only_while_another_train_is_near():
    (risk,) = bars(at_wootton_bassett(150), "junction_margin")
    assert (risk.location, risk.other_train, risk.actual_seconds) == ("WTNBSTJ", "1A02", 150)
    assert bars(at_wootton_bassett(-150), "junction_margin")
    assert not bars(at_wootton_bassett(180), "junction_margin")
    assert is_listed(at_wootton_bassett(180), "junction_margin")
    assert bars(at_wootton_bassett(180, near_seconds=240), "junction_margin")
    assert not bars(at_wootton_bassett(0, on=MONDAY + timedelta(1)), "junction_margin")


@pytest.mark.parametrize(("seconds_apart", "is_barred"), [(120, True), (150, False)])
def test_a_places_one_margin_for_all_moves_settles_how_near_is_near(seconds_apart, is_barred):
    down = journey("1C01", "802", f"BRSTLTM {TEN - 90} line=DM", f"BRSTLWJ {TEN} line=CL", f"PARSNST {TEN + 120}")
    passes = TEN + seconds_apart
    up = journey("1A02", "802", f"PARSNST {passes - 120}", f"BRSTLWJ {passes} line=UM", f"BRSTLTM {passes + 90}")
    risks = bars(check_schedules([down], WESTERN, [up]), "junction_margin")
    assert any(risk.location == "BRSTLWJ" for risk in risks) == is_barred


@pytest.mark.parametrize(("platform", "is_in_the_way"), [("4", False), ("3", True), ("1", True)])
def test_a_down_train_at_swindon_is_in_the_way_of_an_up_one_only_if_it_crosses(platform, is_in_the_way):
    down = journey("1C01", "802", f"UFNGTN {TEN - 360}", f"SDON {TEN} platform={platform}")
    up = journey("1A02", "802", f"WTNBSTJ {TEN - 120}", f"SDON {TEN + 60}", f"UFNGTN {TEN + 400}")
    report = check_schedules([down], WESTERN, [up])
    met = [finding for finding in (*report.findings, *report.risks) if finding.other_train]
    assert any(finding.location == "SDON" for finding in met) == is_in_the_way
    assert not any(finding.severity == "error" for finding in met if finding.rule == "junction_margin")


@pytest.mark.parametrize(("later", "is_barred"), [(0, True), (420, False), (-420, False)])
def test_a_change_of_line_bars_only_while_an_untimed_train_comes_by(later, is_barred):
    crossing = journey(
        "2R01", "387", f"HTRWAJN {TEN - 200} line=ML", f"DOLPHNJ {TEN} line=RL", f"SLOUGH {TEN + 90} platform=4"
    )
    up = journey("1A02", "802", f"SLOUGH {TEN - 60 + later} line=ML", f"HTRWAJN {TEN + 180 + later}")
    report = check_schedules([crossing], WESTERN, [up])
    assert [(risk.location, risk.other_train) for risk in bars(report, "junction_margin")] == (
        [("DOLPHNJ", "1A02")] if is_barred else []
    )
    assert is_listed(report, "junction_margin")


def calling(place, seconds, load="802", before="SDON", after="BRSTLTM", **details):
    calls = f"{before} {TEN - 900}", f"{place} {TEN}-{TEN + seconds}", f"{after} {TEN + 1800}"
    return check_schedules([journey("1C01", load, *calls, **details)], WESTERN)


def test_a_turnround_with_no_next_working_is_listed_and_does_not_bar():
    report = calling("BATHSPA", 120)
    assert is_listed(report, "turnround")
    assert not bars(report, "turnround")


def test_a_dwell_is_settled_where_the_places_dwells_are_loaded():
    short = [finding for finding in calling("BATHSPA", 90).findings if finding.rule == "dwell"]
    assert [(finding.severity, finding.required_seconds) for finding in short] == [("error", 120)]
    assert not is_listed(calling("KNTBRY", 60, before="NEWBURY", after="BEDYN"), "dwell")


def test_a_dwell_that_is_not_loaded_bars_unless_it_is_as_long_as_any_that_is():
    (risk,) = bars(calling("EXETRST", 120, before="EXETTMD", after="MSBTN"), "dwell")
    assert (risk.location, risk.mend[:14]) == ("EXETRST", "Allow it 3 min")
    assert not bars(calling("EXETRST", 180, before="EXETTMD", after="MSBTN"), "dwell")


def test_half_a_minute_is_enough_for_a_387_only_if_it_is_driver_only():
    way = {"load": "387", "before": "RDNGSTN", "after": "GORASTR"}
    assert bars(calling("PANGBRN", 30, **way), "dwell")
    assert not bars(calling("PANGBRN", 30, characteristics="D", **way), "dwell")
    assert not bars(calling("PANGBRN", 60, **way), "dwell")


@pytest.mark.parametrize(
    ("load", "metres", "is_excused"), [("387", 240, True), ("387", 400, False), ("165", 240, False)]
)
def test_a_short_platform_is_excused_only_by_selective_doors(load, metres, is_excused):
    report = calling("KNTBRY", 60, load=load, before="NEWBURY", after="BEDYN", length_m=metres)
    (finding,) = [found for found in report.findings if (found.rule, found.location) == ("platform_length", "KNTBRY")]
    assert bool(excuse_for(finding)) == is_excused


@pytest.mark.parametrize(("line", "is_barred"), [("RL", False), ("QQ", True)])
def test_a_line_code_that_the_route_does_not_have_bars(line, is_barred):
    rules = with_rows(
        Rules(),
        "kind=timing_point route=R1 at=AAA order=1 down_lines=RL",
        "kind=timing_point route=R1 at=BBB order=2",
        "kind=timing_point route=R1 at=CCC order=3",
    )
    report = check_schedules([journey("1A01", "802", "AAA 0 line=RL", f"BBB 60 line={line}", "CCC 120")], rules)
    assert bool(bars(report, "line_code")) == is_barred


@pytest.mark.parametrize(("pathing", "crossed", "is_barred"), [(3, True, True), (3, False, False), (2, True, False)])
def test_a_restart_allowance_bars_only_after_over_two_minutes_for_a_conflict(pathing, crossed, is_barred):
    calls = f"CHIPNHM {TEN - 600} pathing={pathing}", f"WTNBSTJ {TEN}", f"SDON {TEN + 300}"
    train = journey("1A01", "802", *calls, speed=125, format="cif")
    ahead = journey("1L02", "802", f"HLVNGTN {TEN - 660}", f"WTNBSTJ {TEN - 240}", f"SDON {TEN + 60}")
    report = check_schedules([train], WESTERN, [ahead] if crossed else [])
    assert bool(bars(report, "adjustment")) == is_barred
    assert is_listed(report, "adjustment")


def test_a_breach_is_inherited_only_on_its_dates_with_its_train_and_if_no_worse():
    both_days = Dates.of([MONDAY, MONDAY + timedelta(1)])
    held = Finding("headway", "error", "Close", "Close.", "", "AAA", None, "1A01", "U1", "1A02", "U2", 180, 120)
    inherited = Inherited([replace(held, dates=Dates.of([MONDAY]))])
    same = replace(held, dates=Dates.of([MONDAY]))
    assert inherited.covers(same)
    assert inherited.covers(replace(same, actual_seconds=150))
    for change in ({"actual_seconds": 90}, {"other_uid": "U3"}, {"location": "BBB"}, {"rule": "reoccupation"}):
        assert not inherited.covers(replace(same, **change))
    assert not Inherited([replace(same, severity="warning")]).covers(same)
    parts = [(list(part.dates), part.existing) for part in inherited.apart([replace(held, dates=both_days)])]
    assert parts == [([MONDAY], True), ([MONDAY + timedelta(1)], False)]


def topics(notes):
    return {note["topic"].rpartition(": ")[2] for note in notes}


def test_a_wednesday_passenger_train_is_shown_only_its_own_notes(shared):
    (stopper,) = read_timetable([shared / "cases/tovr/stopper.csv"], WESTERN).schedules
    wednesday = check_schedules([stopper], WESTERN)
    assert topics(wednesday.notes) == {
        "Headcode",
        "90% of capacity",
        "Margins behind a stopping train",
        "Other platform end margins",
    }
    assert "Standard dwells" in topics(wednesday.remarks)
    day = date(2027, 2, 14)
    sunday = check_schedules([replace(stopper, runs_from=day, runs_to=day)], WESTERN)
    assert topics(sunday.notes) - topics(wednesday.notes) == {"Sunday allowances", "Two-track timetable"}


def test_a_note_is_shown_where_it_is_unknown_whether_it_applies():
    rules = with_rows(Rules(), "kind=note at=AAA topic=Turbos trains=165/166 note=Mind the gap.")
    shown = [check_schedules([run_of(60, load=load)], rules).notes for load in ("165", "ZZZ", "802")]
    assert [len(notes) for notes in shown] == [1, 1, 0]


def test_conditions_do_not_make_a_note_another_value():
    plain, conditional = (
        with_rows(Rules(), f"kind=note at=AAA topic=Box note=Closed.{more}").values[0]
        for more in ("", " when=su 7.00-9.00;SX heading=up trains=freight")
    )
    assert conditional.id == plain.id
    assert conditional["when"] == "SuO 07:00-09:00; SX"


@pytest.mark.parametrize(("hour", "is_barred"), [(2, True), (12, False)])
def test_a_train_on_a_line_that_is_closed_is_not_deemed_accepted(hour, is_barred):
    train = journey("5Z01", "165", f"CHBURY {hour * 3600}", f"WVCTJN {hour * 3600 + 900}")
    assert bool(bars(check_schedules([train], WESTERN), "note")) == is_barred


@pytest.mark.parametrize("event", EVENTS)
def test_a_note_for_an_event_is_not_shown_to_a_train_that_only_runs(event):
    rules = with_rows(Rules(), f"kind=note at=AAA topic=Some event={event} note=Take care.")
    assert check_schedules([run_of(60)], rules).notes == []


@pytest.mark.parametrize("when", ["Someday", "SX 25:00-26:00", "SX;", "07:00-09:00"])
def test_a_period_that_cannot_be_read_is_refused_by_its_column(when):
    with pytest.raises(InputError, match="column when"):
        with_rows(Rules(), f"kind=note at=AAA topic=Box when={when} note=Closed.")


@pytest.mark.parametrize(("seconds_apart", "is_too_close"), [(120, True), (180, False)])
def test_plymouth_has_its_own_platform_end_margins(seconds_apart, is_too_close):
    leaving = journey("1A01", "802", f"PLYMTH {TEN} platform=6", f"LIPSONJ {TEN + 150}")
    arrives = TEN + seconds_apart
    arriving = journey("1A02", "802", f"STBDXJN {arrives - 390}", f"PLYMTH {arrives} platform=7")
    report = check_schedules([arriving], WESTERN, [leaving])
    found = [(finding.severity, finding.required_seconds) for finding in report.findings if finding.other_train]
    assert found == ([("error", 180)] if is_too_close else [])
    assert not bars(report, "junction_margin")
