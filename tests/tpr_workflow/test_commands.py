import json
import os
import subprocess
import sys

import pytest
from django.core.management import call_command

from tests.conftest import ROOT
from tests.planning.test_working_days import WORKED_DATES
from tests.sheets import sheet, shuttle


@pytest.fixture
def tpr(tmp_path):
    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(ROOT), "TPR_DATA_DIR": str(tmp_path / "data")}
        environment.pop("DJANGO_SETTINGS_MODULE", None)
        command = [sys.executable, "-m", "tpr_workflow", *map(str, arguments)]
        return subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(("received", "days", "due"), WORKED_DATES)
def test_due(tpr, received, days, due):
    assert tpr("due", "--received", received, "--working-days", days).stdout == f"{due}\n"


def test_check_reads_the_elizabeth_line_day_as_three_problems_and_needs_no_database(tpr, elizabeth_line, tmp_path):
    result = tpr("check", elizabeth_line, "--rules", "ccos")
    assert result.returncode == 1
    assert "724 schedules, 6,556 legs." in result.stdout
    assert "under the SRT of 1½ min (stop to stop). 353 findings." in result.stdout
    assert "359 errors in 3 problems" in result.stdout
    assert len(result.stdout.splitlines()) < 60
    assert not (tmp_path / "data").exists()


def test_check_gives_json_for_one_day_against_a_timetable(tpr, tmp_path):
    (tmp_path / "new.csv").write_bytes(sheet(shuttle("9U02", 3660, last="2026-11-06"), shuttle("9U03", 9000)))
    (tmp_path / "old.csv").write_bytes(sheet(shuttle("9U01", 3600, last="2026-11-06")))
    assert tpr("check", "new.csv", "--rules", "ccos").returncode == 0
    flags = ["--rules", "ccos", "--against", "old.csv", "--date", "2026-11-03", "--json"]
    report = json.loads(tpr("check", "new.csv", *flags).stdout)
    assert (report["schedules"], report["trains"]) == (2, 1)
    assert [(item["rule"], item["trains"]) for item in report["not_checked"]] == [("platform_shown", ["9U02"])]
    expected = {"rule": "headway", "severity": "error", "train": "9U02", "other_uid": "9U01", "location": "PADTLL"}
    expected |= {"to": None, "required_seconds": 120, "actual_seconds": 60, "dates": ["2026-11-03"]}
    assert report["findings"][0].items() >= expected.items()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("check", "absent.csv", "--rules", "ccos"), "Cannot read absent.csv"),
        (("check", "bad.csv", "--rules", "ccos", "--json"), "bad.csv: Row 2, column depart"),
        (("check", "bad.csv", "--rules", "moon"), "no rule pack 'moon'"),
        (("due", "--received", "soon", "--working-days", "5"), "not a date and time"),
        (("due", "--received", "2026-12-18T10:00", "--working-days", "-1"), "from 0 to"),
        (("sweep",), "no installation"),
    ],
)
def test_unusable_input_exits_2_with_the_cause(tpr, tmp_path, arguments, message):
    (tmp_path / "bad.csv").write_bytes(sheet(shuttle("9U01", 3600)).replace(b"01:00:00", b"one"))
    result = tpr(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_sweep_settles_and_sends(world, capsys):
    case = world.consulting("GW")
    world.at("2026-10-20 09:00")
    call_command("sweep")
    assert capsys.readouterr().out == "1 case brought up to date, 4 mails sent.\n"
    assert world.stage(case) == "deciding"


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out


def test_milestones(tpr):
    assert json.loads(tpr("milestones", "2024-12-15", "--json").stdout)["D-44"] == "2024-02-09"
    assert "TW-12  Fri 9 Apr 2027" in tpr("milestones", "2027-07-05", "--week").stdout
    assert tpr("milestones", "2024-12-14").returncode == 2
