from collections import Counter
from datetime import date

import pytest

from planning import packs
from planning.checks import geography
from planning.checks.files import Inputs
from planning.checks.findings import Train
from planning.dates.running_dates import Dates
from tests.journeys import journey, run_checks, with_rows

WESTERN = packs.load(["western"])
CCOS = packs.load(["ccos"])


def run(rules, *trains):
    return run_checks(geography.CHECKS, rules, list(trains))


def train(route, subject=True):
    """Like "SLOUGH line=ML, MDNHEAD stop platform=1"."""
    calls = []
    for number, call in enumerate(route.split(", ")):
        place, *rest = call.split()
        times = f"{number * 120}-{number * 120 + 30}" if "stop" in rest else str(number * 120)
        calls.append(" ".join([place, times, *(word for word in rest if word != "stop")]))
    schedule = journey("1A01", "800", *calls)
    return Train(schedule, schedule.dates, subject)


def outcome(name, route, rules=WESTERN):
    report = run(rules, train(route))
    found = [f"{finding.severity} {finding.location}" for finding in report.findings if finding.rule == name]
    return ", ".join(found + ["not checked" for item in report.not_checked if item["rule"] == name])


@pytest.mark.parametrize(
    ("route", "expected"),
    [
        ("HTRWAJN line=ML, SLOUGH, MDNHEAD", ""),
        ("HTRWAJN line=ML, MDNHEAD", "error SLOUGH"),
        ("SLOUGH line=ML, TWYFORD", "warning MDNHEAD"),
        ("RDNGKBJ line=ML, SLOUGH", "warning TWYFORD, warning MDNHEAD"),
        # Stockley Junction is for up trains on the main line.
        ("SLOUGH line=ML, HTRWAJN", "error STKYJN"),
        ("SLOUGH line=RL, HTRWAJN", ""),
        ("SLOUGH, HTRWAJN", "not checked"),
        ("MDNHEAD line=RL, SLOUGH, HTRWAJN", ""),
        ("MDNHEAD line=ML, SLOUGH, HTRWAJN", "error STKYJN"),
        ("GORASTR line=RL, DIDCOTP", "error DIDCTEJ"),
        ("GORASTR line=ML, DIDCOTP", ""),
        # The relief line ends at Wantage Road.
        ("CHALLOW line=RL, WANTRD, DIDCOTP", ""),
        ("BTHMPTJ, BRDFDJN", "error BRDFDOA"),
        ("BRDFDJN, BTHMPTJ", ""),
        # The avoiding line and the line through Westbury join the same two junctions.
        ("HWRDJN, FRWDJN", ""),
        ("CREDITN, MLDONQ", "not checked"),
        ("EUSTON, WATFDJ", ""),
    ],
)
def test_mandatory_timing_points(route, expected):
    assert outcome("timing_point", route) == expected


def test_a_finding_says_whom_the_place_is_mandatory_for():
    (finding,) = [
        finding for finding in run(WESTERN, train("SLOUGH line=ML, HTRWAJN")).findings if finding.rule == "timing_point"
    ]
    assert (finding.clause, finding.message) == (
        "Western 2.1",
        "1A01 at 00:00 runs from Slough (SLOUGH) to Heathrow Airport Junction (HTRWAJN) with no time at "
        "Stockley Junction (STKYJN). That place is mandatory for up trains on ML.",
    )


def long_route(points):
    return ", ".join([*(f"FAR{number}" for number in range(points - 2)), "HTRWAJN line=ML", "MDNHEAD"])


@pytest.mark.parametrize(
    ("points", "limit", "missing"),
    [(149, "", "error SLOUGH"), (150, "", "warning SLOUGH"), (151, "error FAR0", "warning SLOUGH")],
)
def test_a_schedule_has_at_most_150_timing_points_and_may_omit_some_to_fit(points, limit, missing):
    assert [outcome(name, long_route(points)) for name in ("too_many_points", "timing_point")] == [limit, missing]


@pytest.mark.parametrize(
    ("route", "expected"),
    [
        ("SLOUGH line=URL, MDNHEAD", ""),
        ("SLOUGH line=URL, HTRWAJN", "warning SLOUGH"),
        ("SLOUGH line=ML, MDNHEAD, TWYFORD", ""),
        ("SLOUGH, MDNHEAD line=ML, TWYFORD", "warning SLOUGH"),
        ("SLOUGH, MDNHEAD", "not checked"),
        ("SLOUGH line=ML, WINDSEC", "warning SLOUGH"),
        ("SLOUGH, WINDSEC", ""),
        ("PLYMTH line=DM, DEVNPRT", "not checked"),
        ("EUSTON line=A, WATFDJ", ""),
    ],
)
def test_line_codes(route, expected):
    assert outcome("line_code", route) == expected


@pytest.mark.parametrize(("line", "expected"), [("EB", ""), ("CRW", ""), ("ML", "warning BONDST")])
def test_the_usual_lines_may_be_named_anywhere(line, expected):
    assert outcome("line_code", f"BONDST line={line}, TOTCTRD", CCOS) == expected


@pytest.mark.parametrize(
    ("rules", "route", "expected"),
    [
        (WESTERN, "SLOUGH platform=4, BNHAM stop, MDNHEAD platform=3", ""),
        (WESTERN, "SLOUGH platform=4, BNHAM stop, MDNHEAD", "error MDNHEAD"),
        (WESTERN, "SLOUGH platform=2, MDNHEAD, TWYFORD", "warning MDNHEAD"),
        (WESTERN, "SLOUGH, MDNHEAD", "not checked"),
        (WESTERN, "HANDBRO platform=1, CHBURY stop, ASCTUWD platform=2", "warning CHBURY"),
        # The branch's table does not ask for a platform at Maidenhead.
        (WESTERN, "MDNHEAD, FURZEP platform=1", ""),
        (CCOS, "PADTLL platform=A, BONDST, TOTCTRD platform=A", ""),
        (CCOS, "PADTLL platform=A, BONDST stop, TOTCTRD platform=A", "error BONDST"),
        (CCOS, "WOLWXR platform=A, PLMSEJ, ABWDXR platform=3", "warning PLMSEJ"),
    ],
)
def test_platforms_where_they_must_be_shown(rules, route, expected):
    assert outcome("platform_shown", route, rules) == expected


@pytest.mark.parametrize(
    ("rules", "route", "expected"),
    [
        (WESTERN, "SLOUGH, MDNHED, TWYFORD", "warning MDNHED"),
        (WESTERN, "HWRDJN, WSTBRYW, FRWDJN", ""),
        (WESTERN, "RDNGSTN, ELSEWHR, RDNGSTN", ""),
        (WESTERN, "ASHCHRC, ABTSWDJ, NRTNJN", ""),
        (CCOS, "PADTLL, BONDSTT, TOTCTRD", "error BONDSTT"),
    ],
)
def test_a_place_that_is_not_on_the_route(rules, route, expected):
    assert outcome("unknown_place", route, rules) == expected


def test_a_mistyped_tiploc_is_told_once_with_a_hint():
    (finding,) = run(CCOS, train("PADTLL, BONDSTT, TOTCTRD")).findings
    assert finding.message.endswith("XR001 has no such timing point. Did you mean Bond Street (BONDST)?")


@pytest.mark.parametrize("rules", [CCOS, packs.bundled()], ids=["ccos", "bundled"])
@pytest.mark.parametrize(
    ("route", "expected"),
    [
        ("LDBRKJ, PRTOBJP, WBRNPKS, PADTLL", ""),
        ("LDBRKJ, WBRNPKS, PADTLL", "error WBRNPKS"),
        ("SPNYGNJ, PUDGMLL, STFD", ""),
        ("SPNYGNJ, STFD", "error SPNYGNJ"),
        ("WCHAPXR, SPNYGNJ, CANWHRF", ""),
    ],
)
def test_a_train_is_timed_where_it_joins_or_leaves_the_core(rules, route, expected):
    assert outcome("boundary", route, rules) == expected


def test_a_train_that_is_only_there_to_be_met_is_not_checked():
    report = run(WESTERN, train("HTRWAJN line=XX platform=1, MDNHEAD, NOWHERE, TWYFDW", subject=False))
    assert (report.findings, report.not_checked) == ([], [])


def test_a_change_to_the_geography_changes_the_check():
    order = WESTERN.geography.order["GW103"]["TAPLOW"]
    rules = with_rows(WESTERN, f"kind=timing_point route=GW103 at=TAPLOW order={order} status=Mandatory")
    assert outcome("timing_point", "SLOUGH line=RL, MDNHEAD", rules) == "error TAPLOW"


def on_real_file(path, rules, day):
    schedules = Inputs.read([path], [], rules, day).file.schedules
    return run(rules, *(Train(schedule, schedule.dates) for schedule in schedules if schedule.dates & Dates.of([day])))


def test_the_elizabeth_line_day_keeps_to_the_geography_and_shows_no_platforms(elizabeth_line):
    report = on_real_file(elizabeth_line, CCOS, date(2024, 6, 4))
    assert (report.findings, [item["rule"] for item in report.not_checked]) == ([], ["platform_shown"])


def test_a_published_day_breaks_only_rules_that_the_text_gives(shared):
    report = on_real_file(shared / "data/cif/great-western-2020-03.cif", WESTERN, date(2020, 3, 20))
    assert Counter((finding.rule, finding.location) for finding in report.findings if finding.severity == "error") == {
        ("timing_point", "BLDHR31"): 8,
        ("timing_point", "REDRR27"): 8,
    }
