from datetime import date

import pytest

from consultations.models import Case
from consultations.refusals import Invalid
from participants.models import Network
from proposals.validation import runs
from rulebook import timetables
from tests.sheets import sheet, shuttle, train
from tests.world import errors_of, upload
from tpr_workflow.demo.timetable import working_timetable

TOO_FAST = sheet(train("9U01", "PADTLL,,08:00½", "BONDST,08:02½"))


def propose(world, content=TOO_FAST, **more):
    return world.propose(network="ccos", routes=[], files={"schedules": upload("trains.csv", content)}, **more)


def test_the_page_shows_progress_and_then_the_findings(world):
    case = propose(world, work=False)
    pages = world.pages("XR")
    assert "<progress" in pages.get(case.get_absolute_url()).text
    assert world.api("XR").get(f"/api/v1/cases/{case}/findings/").status_code == 409
    world.work()
    page = pages.get(case.get_absolute_url()).text
    assert "<progress" not in page
    assert "1 error in 1 problem, 2 items not checked, 2 notes to read." in page
    assert "1 error in 1 problem" in world.mail("RFLI")[-1].body
    assert "trains.csv,error,srt,9U01" in pages.get(f"/cases/{case}/findings.csv").text


def test_schedules_are_checked_against_the_working_timetable_and_go_stale_with_it(world):
    case = propose(world, sheet(shuttle("9U99", 8 * 3600 + 60)))
    day = date(2026, 11, 2)
    assert not runs.is_stale(runs.latest(case))
    timetables.load(Network.objects.get(code="ccos"), working_timetable(day, day))
    assert "Out of date" in world.pages("XR").get(case.get_absolute_url()).text
    world.act("XR", case, "recheck")
    (finding,) = world.api("XR").get(f"/api/v1/cases/{case}/findings/").json()["results"]
    assert (finding["rule"], finding["other_train"], finding["dates"]) == ("headway", "9U12", ["2026-11-02"])


def test_a_crash_is_could_not_check_and_never_a_pass(world, monkeypatch):
    monkeypatch.setattr("proposals.validation.schedules.check_schedules", lambda *arguments, **options: 1 / 0)
    case = propose(world)
    assert runs.latest(case).state == "failed"
    assert "Could not check" in world.pages("XR").get(case.get_absolute_url()).text
    assert "Could not check" in world.mail("XR")[-1].subject
    assert world.api("XR").get(f"/api/v1/cases/{case}/findings/").status_code == 409


@pytest.mark.parametrize(("attempts", "state"), [(1, "done"), (3, "failed")])
def test_a_run_whose_worker_died_is_taken_up_when_its_lease_ends(world, attempts, state):
    case = propose(world, work=False)
    case.validation_runs.update(state="running", attempts=attempts, due_at="2026-10-05T09:02Z")
    assert not runs.run_next()
    world.at("2026-10-05 10:02")
    assert runs.run_next()
    assert runs.latest(case).state == state


def test_a_run_overtaken_by_a_revision_reports_nothing(world, monkeypatch):
    case = propose(world, work=False)
    check = runs._check

    def revise_meanwhile(run):
        outcome = check(run)
        world.act("XR", case, "revise", **case.content, what_changed="More.", work=False)
        return outcome

    monkeypatch.setattr(runs, "_check", revise_meanwhile)
    runs.run_next()
    assert list(case.validation_runs.values_list("state", flat=True)) == ["replaced", "queued"]
    assert not case.events.filter(code="validated").exists()


def test_a_bad_spreadsheet_is_refused_by_row_and_column_and_nothing_is_stored(world, settings):
    with pytest.raises(Invalid) as caught:
        propose(world, TOO_FAST.replace("08:02½".encode(), b"soon"))
    assert errors_of(caught)["schedules"].startswith("trains.csv: Row 3, column arrive: 'soon'")
    assert not Case.objects.exists()
    assert not settings.MEDIA_ROOT.exists()
