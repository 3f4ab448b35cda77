"""Running times, links and platforms against BPLAN."""

import json
from dataclasses import replace
from datetime import date

import pytest

from planning import packs
from planning.checks import network_links, running_times
from planning.checks.findings import Report, Train
from planning.checks.running_times import MISSING, NO_SRTS, PART_LOADED, TOO_EARLY, UNKNOWN_LOAD
from planning.dates.running_dates import parse_days
from planning.drafting.timing_a_train import stretched, time_train
from planning.errors import InputError
from planning.rules import Rule, Rules
from planning.rules.leg_srts import SrtLeg, srts_on
from planning.rules.loads import Traction
from planning.trains.schedule import Schedule, TimingPoint
from tests.bplan import LOADS, content, loaded, loc, nwk, plt, tlk, whole
from tests.sheets import sheet, train
from tpr_workflow.commands import check as command

MONDAY = date(2026, 11, 2)
IET = {"power": "EMU", "speed": "125", "format": "cif"}
ELECTROSTAR = IET | {"speed": "110"}
BOTH_IETS = [tlk("AAA", "BBB", "+03'00", "802-5E//125"), tlk("AAA", "BBB", "+04'00", "802-9E//125")]


def schedule(*legs, load="387", first=MONDAY, last=MONDAY, **details):
    """From AAA to BBB, and on to CCC. Each leg is its seconds, or those and the values of the point that it leaves."""
    points = []
    now = 8 * 3600
    for place, leg in zip(("AAA", "BBB", "CCC"), (*legs, 0), strict=False):
        seconds, values = leg if isinstance(leg, tuple) else (leg, {})
        points.append(TimingPoint(**{"location": place, "arrive": now, "depart": now, "timing_load": load} | values))
        now += seconds
    return Schedule(
        train="1A01",
        uid="A1",
        operator="GW",
        runs_from=first,
        runs_to=last,
        days=parse_days("Daily"),
        points=tuple(points),
        details=tuple(details.items()),
    )


def check(rules, *schedules, unit=running_times):
    report = Report()
    unit.CHECKS[0].run([Train(each, each.dates) for each in schedules], rules, report)
    return report


def found(rules, *schedules, **unit):
    report = check(rules, *schedules, **unit)
    findings = [(finding.rule, finding.severity, finding.required_seconds) for finding in report.findings]
    return findings + [item["reason"] for item in report.not_checked]


def bplan(*rows, rules=None):
    return loaded(rules or Rules(), LOADS, rows)


def agreed(seconds, load="387", line=""):
    terms = {"pattern": "S-S", "timing_load": load}
    return Rules(
        values=(
            Rule(
                kind="srt",
                route="",
                at="AAA",
                to="BBB",
                direction="",
                line=line,
                value=seconds,
                terms=terms,
                case="TPR-2026-0001",
            ),
        )
    )


@pytest.mark.parametrize(
    ("leg", "expected"),
    [
        (180, []),
        (150, [("srt", "error", 180)]),
        ((180, {"pathing": 30}), [("srt", "error", 180)]),
        (210, [("srt_surplus", "warning", 180)]),
    ],
)
def test_a_spreadsheet_against_an_srt_of_bplans(leg, expected):
    assert (
        found(bplan(tlk("AAA", "BBB", "+03'00"), tlk("AAA", "BBB", "+01'00", speeds="-1\t-1")), schedule(leg))
        == expected
    )


def test_an_ambiguous_timing_load_is_an_error_only_under_the_least():
    rules = bplan(*BOTH_IETS, tlk("AAA", "BBB", "+01'00", "802-9D//125"))
    assert found(rules, schedule(150, load="802", **IET)) == [("srt", "error", 180)]
    (unsettled,) = found(rules, schedule(180, load="802", **IET))
    assert "some, but not all" in unsettled
    assert found(rules, schedule(240, load="802", **IET)) == []
    assert found(rules, schedule(180, load="802")) == [("srt", "warning", 240)]
    assert found(rules, schedule(180, load="802-9E")) == [("srt", "error", 240)]


def test_a_change_of_load_en_route():
    rules = bplan(*BOTH_IETS, tlk("BBB", "CCC", "+02'00", "802-9E//125"), tlk("BBB", "CCC", "+03'00", "802-9D//125"))
    assert found(rules, schedule(240, 120, load="802", **IET)) == []
    on_diesel = schedule(240, (120, {"changed": (("power", "DMU"),)}), load="802", **IET)
    assert found(rules, on_diesel) == [("srt", "error", 180)]


@pytest.mark.parametrize(
    ("lines", "srt"), [({"RL": 5, "ML": 3, "": 4}, 300), ({"ML": 3, "": 4}, 240), ({"FL": 3, "SL": 4}, 180)]
)
def test_a_blank_line_in_cif_is_the_carried_code_and_then_blank(lines, srt):
    rules = bplan(
        tlk("AAA", "BBB", "+01'00"),
        *(tlk("BBB", "CCC", f"+0{minutes}'00", line=line) for line, minutes in lines.items()),
    )
    assert found(rules, schedule((60, {"line": "RL"}), 30, load="", **ELECTROSTAR)) == [("srt", "error", srt)]


def test_cif_surpluses_are_told_as_one():
    trains = [schedule(seconds, load="", **ELECTROSTAR) for seconds in (180, 210, 300)]
    (finding,) = check(bplan(tlk("AAA", "BBB", "+03'00")), *trains).findings
    assert (finding.rule, finding.train) == ("srt_surplus", None)
    assert "2 legs of 2 trains, by up to 2 min" in finding.message


def test_each_date_has_the_srt_that_holds_on_it():
    later = tlk("AAA", "BBB", "+04'00", starts="04-11-2026 00:00:00", ends="05-11-2026 23:59:59")
    report = check(bplan(*whole(later, tlk("AAA", "BBB", "+03'00"))), schedule(180, last=date(2026, 11, 6)))
    assert [(finding.rule, [day.day for day in finding.dates]) for finding in report.findings] == [
        ("srt", [4, 5]),
        ("missing_srt", [6]),
    ]


@pytest.mark.parametrize(
    ("rule", "line", "srt", "case"),
    [
        (agreed(240), "ML", 240, "TPR-2026-0001"),
        (agreed(120, line="ML"), "ML", 120, "TPR-2026-0001"),
        (agreed(120, line="ML"), "RL", 210, None),
        (agreed(120, load="345"), "ML", 180, None),
    ],
)
@pytest.mark.parametrize("details", [{}, {"load": "", **ELECTROSTAR}], ids=["spreadsheet", "CIF"])
def test_a_rule_wins_over_bplan_for_its_own_line_and_load(rule, line, srt, case, details):
    rules = bplan(tlk("AAA", "BBB", "+03'00", line="ML"), tlk("AAA", "BBB", "+03'30", line="RL"), rules=rule)
    (finding,) = check(rules, schedule((60, {"line": line}), **details)).findings
    assert (finding.required_seconds, finding.case) == (srt, case)


def test_a_rule_replaces_bplan_for_its_own_stopping_pattern_only():
    rules = bplan(tlk("AAA", "BBB", "+03'00"), tlk("AAA", "BBB", "+02'00", speeds="0\t-1"), rules=agreed(240))
    legs = [SrtLeg("AAA", "BBB", pattern, Traction("387", "", "", False)) for pattern in ("S-S", "S-P")]
    assert [srts_on(rules, leg, None) for leg in legs] == [[240], [120]]


def test_only_a_whole_table_shows_that_an_srt_is_missing():
    assert found(bplan(*whole(*BOTH_IETS)), schedule(180)) == [("missing_srt", "error", None), MISSING]
    assert found(bplan(*BOTH_IETS), schedule(180)) == [PART_LOADED]
    assert found(agreed(180, load="345"), schedule(180)) == [NO_SRTS]
    assert found(bplan(*whole(*BOTH_IETS, timetable="13-12-2026")), schedule(180)) == [TOO_EARLY]
    assert found(bplan(*whole(*BOTH_IETS)), schedule(180, load="999", **IET)) == [UNKNOWN_LOAD]
    assert found(bplan(*whole(*BOTH_IETS)), schedule(240, 60, load="802-9E")) == [NO_SRTS]


NETWORK = [nwk("AAA", "BBB", "ML"), nwk("AAA", "CCC", "BUS"), nwk("BBB", "AAA"), nwk("CCC", "AAA"), plt("AAA", "1")]


@pytest.mark.parametrize(
    ("legs", "expected"),
    [
        ([(60, {"line": "ML", "platform": "1"})], []),
        ([60], []),
        ([(60, {"line": "RL"})], [("network_line", "error", None)]),
        ([60, 60], [("network_link", "error", None)]),
        ([(60, {"platform": "9"})], [("bplan_platform", "warning", None)]),
    ],
)
def test_links_lines_and_platforms_must_exist(legs, expected):
    assert found(bplan(*whole(*NETWORK)), schedule(*legs), unit=network_links) == expected


def test_an_extract_is_certain_only_of_its_own_time():
    def severities(rows):
        return [finding.severity for finding in check(bplan(*rows), schedule(60, 60), unit=network_links).findings]

    assert severities(whole(*NETWORK, timetable="13-12-2020")) == ["warning"]
    assert severities(whole(*NETWORK, timetable="13-12-2026")) == severities(NETWORK) == []
    assert severities(whole(*NETWORK, nwk("BBB", "CCC", ends="01-11-2026 23:59:59"))) == ["error"]
    assert severities(whole(*NETWORK, nwk("BBB", "CCC", ends="02-11-2026 23:59:59"))) == []


def test_a_train_is_timed_and_retimed_from_bplan():
    by_bbb = tlk("AAA", "BBB", "+03'00", speeds="0\t-1"), tlk("BBB", "CCC", "+02'00", speeds="-1\t0")
    rules = bplan(*by_bbb, tlk("AAA", "CCC", "+20'00"), tlk("AAA", "BBB", "+04'00"))
    points = time_train(rules, ["AAA", "CCC"], 0, "387", 30)
    assert [(point.location, point.reached) for point in points] == [("AAA", 0), ("BBB", 180), ("CCC", 300)]
    assert found(rules, replace(schedule(0), points=points), stretched(schedule(60), rules)) == []
    with pytest.raises(InputError, match="do not take a train"):
        time_train(rules, ["CCC", "AAA"], 0, "387", 30)


def test_the_rules_own_srts_stand_beside_bplan():
    ccos = packs.load(["ccos"])
    rules = bplan(*whole(tlk("PADTLL", "BONDST", "+09'00", "345//90")), rules=ccos)
    assert time_train(rules, ["PADTLL", "BONDST"], 0, "345", 30)[1].arrive == 150


def test_tpr_check_takes_several_bplan_files(tmp_path, capsys):
    files = {"a.csv": sheet(train("1A01", "Aye,,08:00", "BBB,08:02", load="387"))}
    files |= {"loc.tsv": content([loc("AAA", "Aye")]), "tlk.tsv": content([tlk("AAA", "BBB", "+03'00")])}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    trains, *tables = (str(tmp_path / name) for name in files)
    assert command.run("check", [trains, "--rules", "ccos", "--json", *(f"--bplan={path}" for path in tables)]) == 1
    (finding,) = [finding for finding in json.loads(capsys.readouterr().out)["findings"] if finding["rule"] == "srt"]
    assert "from Aye (AAA) to BBB. The SRT is 3 min (stop to stop, 387//110)" in finding["message"]


def test_the_real_tables_raise_no_alarm_on_the_great_western(shared, capsys):
    tables = [f"--bplan={path}" for path in (shared / "data" / "bplan").glob("*.tsv")]
    cif = str(shared / "data" / "cif" / "great-western-2020-03.cif")
    command.run("check", [cif, "--rules", "nwc", "--date", "2020-03-20", "--json", *tables])
    result = json.loads(capsys.readouterr().out)
    ours = {*running_times.CHECKS[0].finds, *network_links.CHECKS[0].finds}
    assert [finding for finding in result["findings"] if finding["rule"] in ours] == []
    assert [item["rule"] for item in result["not_checked"] if item["rule"] in ours] == ["srt", "srt", "network_link"]
