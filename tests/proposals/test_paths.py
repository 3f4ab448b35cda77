"""The timetable has a train from Paddington at 08:00, so a request for 08:01 is inside the headway."""

from datetime import date, timedelta

import pytest

from consultations.refusals import Invalid, OutOfRole, OutOfTurn
from foundation.jobs import MAX_ATTEMPTS
from participants.models import Network
from planning.formats.csv_export import write_schedules
from planning.trains.schedule import show_time
from proposals.models import PathSearch, SlotRequest
from proposals.paths import searches
from proposals.tovr.rows import MOST_REMOVAL_ROWS
from proposals.validation import runs
from rulebook import timetables
from tests.payloads import CRITERIA, load_timetable, restriction, tovr, train, variation
from tests.world import upload
from tpr_workflow.demo import timetable

DAY = date(2026, 11, 16)
ANSWER = {"reasons": "Too close.", "checked_elsewhere": True, **CRITERIA}


@pytest.fixture
def world(world):
    load_timetable()
    return world


def request(world, *trains, who="XR", **more):
    return world.open(who, "tovr", **tovr(*(trains or [train("08:01")]), **more))


def offered(world, case, who="XR"):
    return world.api(who).get(f"/api/v1/cases/{case}/paths/").json()


def nearest(world, case):
    return {str(way["number"]): way["paths"][0]["id"] for way in offered(world, case)["trains"]}


def departures(changes):
    return [show_time(change.schedule.points[0].left) for change in changes]


def test_the_findings_are_published_before_the_search_starts(world):
    case = request(world, work=False)
    runs.run_next()
    assert runs.latest(case).errors
    assert offered(world, case)["state"] == "searching"
    assert b"Looking for the nearest" in world.pages("XR").get(f"/cases/{case}/paths/").content
    world.work()
    found = offered(world, case)
    assert (found["state"], found["window_minutes"], found["assumed"]) == ("done", 30, True)
    assert [path["departure_seconds"] for path in found["trains"][0]["paths"]] == [60, -180]
    assert world.api("GW").get(f"/api/v1/cases/{case}/paths/").status_code == 404


def test_a_clean_request_is_offered_nothing(world):
    case = request(world, train("09:00"))
    assert world.api("XR").get(f"/api/v1/cases/{case}/paths/").status_code == 404
    with pytest.raises(OutOfTurn, match="No path is on offer"):
        world.act("XR", case, "take_paths")


def test_the_operator_takes_a_path_as_a_revision_that_a_later_one_keeps(world):
    case = request(world)
    with pytest.raises(OutOfRole):
        world.act("RFLI", case, "take_paths", paths=nearest(world, case))
    case = world.act("XR", case, "take_paths", paths=nearest(world, case))
    assert (case.version, case.stage, runs.latest(case).errors) == (2, "submitted", 0)
    assert "The whole train 1 min later" in case.events.get(code="revised").data["what_changed"]
    assert (
        world.api("XR").post(f"/api/v1/cases/{case}/actions/revise/", {"what_changed": "No more."}).status_code == 200
    )
    case.refresh_from_db()
    assert departures(SlotRequest.of(case).requested) == ["08:02"]


def test_a_title_that_was_made_from_the_train_follows_it_to_its_path(world):
    made = request(world, title="")
    typed = request(world, title="The 08:01 gauging run")
    assert made.title == "Add 9Z01, 08:01 Paddington to Bond Street"
    made = world.act("XR", made, "take_paths", paths=nearest(world, made))
    typed = world.act("XR", typed, "take_paths", paths=nearest(world, typed))
    assert made.title == "Add 9Z01, 08:02 Paddington to Bond Street"
    assert typed.title == "The 08:01 gauging run"


def test_running_times_can_be_confirmed_with_a_path_only_at_very_short_notice(world):
    def is_offered(case):
        page = world.pages("RFLI").get(f"/cases/{case}/actions/modify_to_paths/").text
        return 'name="running_times_confirmed"' in page

    assert not is_offered(request(world))
    assert is_offered(request(world, urgency="very_short_notice"))


def test_a_path_for_an_uploaded_train_replaces_the_file(world):
    sheet = write_schedules([timetable.train("9Z05", "Z5", timetable.CORE, departs=8 * 3600 + 60, first=DAY, last=DAY)])
    removal = {"uid": "U00024", "runs_from": "2026-11-16"}
    case = request(world, train("09:00"), files={"schedules": upload("mine.csv", sheet)}, removals=[removal])
    case = world.act("XR", case, "take_paths", paths=nearest(world, case))
    taken = SlotRequest.of(case).requested
    assert departures(taken) == ["09:00", "08:02", "10:00"]
    assert [file.name for file in case.attachments.filter(in_proposal=True)] == [f"{case}-with-suggested-paths.csv"]
    assert (
        world.api("XR").post(f"/api/v1/cases/{case}/actions/revise/", {"what_changed": "No more."}).status_code == 200
    )
    case.refresh_from_db()
    assert SlotRequest.of(case).requested == taken


def test_a_request_with_more_removals_than_the_form_has_rows_can_be_revised_after_taking_a_path(world):
    days = [date(2026, 10, 17) + timedelta(days=later) for later in range(MOST_REMOVAL_ROWS + 1)]
    removals = "uid,runs_from,runs_to,days,change,train,operator,timing_load,location\n"
    removals += "".join(f"U00024,{day},{day},Daily,remove\n" for day in days)
    clashing = timetable.train("9Z05", "Z5", timetable.CORE, departs=8 * 3600 + 60, first=DAY, last=DAY)
    case = world.open("XR", "tovr", **tovr(), files={"schedules": upload("a.csv", write_schedules([clashing]))})
    case = world.act(
        "XR", case, "revise", what_changed="More.", **tovr(), files={"schedules": upload("b.csv", removals)}
    )
    case = world.act("XR", case, "take_paths", paths=nearest(world, case))
    taken = SlotRequest.of(case).requested
    assert len(taken) == len(days) + 1

    response = world.api("XR").post(f"/api/v1/cases/{case}/actions/revise/", {"what_changed": "No more."})
    assert response.status_code == 200
    case.refresh_from_db()
    assert SlotRequest.of(case).requested == taken


def test_a_draft_takes_a_path_and_stays_private(world):
    case = request(world, draft=True)
    case = world.act("XR", case, "take_paths", paths=nearest(world, case))
    assert (case.stage, departures(SlotRequest.of(case).requested)) == ("draft", ["08:02"])
    assert world.mailed() == set()


def test_the_manager_modifies_one_train_rejects_another_and_accepts_the_rest(world):
    case = request(world, train("08:01"), train("10:01", train="9Z02"), train("11:00", train="9Z03"))
    paths = nearest(world, case) | {"2": "none"}
    response = world.api("RFLI").post(f"/api/v1/cases/{case}/actions/modify_to_paths/", {"paths": paths, **ANSWER})
    assert response.json()["stage"] == "decided"
    assert [row[0] for row in case.events.get(code="decided").data["trains"]] == ["modify", "reject", "accept"]
    held = [slot for slot in timetables.slots_around(DAY, DAY) if slot.train.startswith("9Z")]
    assert [(slot.train, show_time(slot.points[0].left)) for slot in held] == [("9Z01", "08:02"), ("9Z03", "11:00")]


@pytest.mark.parametrize(("who", "action", "more"), [("XR", "take_paths", {}), ("RFLI", "modify_to_paths", ANSWER)])
def test_a_path_that_another_request_has_taken_is_refused(world, who, action, more):
    case = request(world)
    rival = request(world, train("08:02", train="9Z09"), who="GW")
    seen = nearest(world, case)
    world.act("RFLI", rival, "decide", outcome="accept", checked_elsewhere=True, work=False)
    assert offered(world, case)["stale"]
    with pytest.raises(OutOfTurn, match="A fresh check found"):
        world.act(who, case, action, paths=seen, **more)
    world.work()
    with pytest.raises(Invalid, match="not on offer now"):
        world.act(who, case, action, paths=seen, **more)
    case.refresh_from_db()
    assert (case.version, case.stage) == (1, "submitted")


def test_the_limit_on_trains_is_stated(world, monkeypatch):
    monkeypatch.setattr(searches, "MAX_TRAINS", 1)
    case = request(world, train("08:01"), train("10:01", train="9Z02"))
    assert "which leaves 1 not searched" in world.pages("XR").get(case.get_absolute_url()).text
    with pytest.raises(OutOfTurn, match="A fresh check found"):
        world.act("RFLI", case, "modify_to_paths", paths=nearest(world, case), **ANSWER)
    assert world.act("XR", case, "take_paths", paths=nearest(world, case)).version == 2


def test_a_network_sets_its_own_window(world):
    Network.objects.get(pk="ccos").figure_settings.create(figure="path_window", value=2)
    (way,) = offered(world, request(world))["trains"]
    assert len(way["paths"]) == 1
    assert way["blocked"][0].startswith("No earlier path was found within 2 min")


def test_a_search_whose_worker_keeps_stopping_is_not_read_as_no_path(world):
    case = request(world, work=False)
    runs.run_next()
    PathSearch.objects.update(attempts=MAX_ATTEMPTS)
    world.work()
    assert offered(world, case)["state"] == "failed"
    assert "Could not search" in world.pages("XR").get(case.get_absolute_url()).text


def test_the_graph_shows_the_timetable_and_never_another_undecided_request(world):
    rival = request(world, train("08:08", train="9Z77"), who="GW")
    case = request(world)
    page = world.pages("RFLI").get(case.get_absolute_url()).text
    assert all(f'<g class="{role}"><title>' in page for role in ("highlighted", "involved", "suggested", "mark"))
    assert "9Z77" not in page
    world.act("RFLI", rival, "decide", outcome="accept", checked_elsewhere=True)
    assert '<g class="neighbour"><title>9Z77' in world.pages("XR").get(case.get_absolute_url()).text


def test_a_variation_and_the_timetable_have_graphs(world):
    blocked = restriction("2027-07-04", "Bond Street to Farringdon")
    case = world.open("RFLI", "nr_variation", **variation(items=[blocked]))
    assert "Sun 4 Jul 2027, " in world.pages("RFLI").get(case.get_absolute_url()).text.partition("<svg")[2]
    graph = world.pages("GW").get("/timetable/?day=2026-11-16&q=9U12").context["graph"]
    assert [row[0] for row in graph.trains if row[-1] == "Bold"] == ["9U12"]
    assert graph.hidden["q"] == "9U12"
