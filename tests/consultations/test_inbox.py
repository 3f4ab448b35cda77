"""The to-do list, the team's record, and answering several consultations at once."""

import pytest

from consultations.models import Event
from consultations.refusals import Invalid, OutOfRole
from participants.models import User

ASSISTANT = "assistant@nr.example"


def tasks(world, who, name, query=""):
    return world.api(who).get(f"/api/v1/to-do/{name}/{query}").json()["results"]


def cases_in(*arguments):
    return [task["case"] for task in tasks(*arguments)]


def test_an_operator_sees_first_what_it_will_be_deemed_to_agree_to_and_when(world):
    world.propose("GW", draft=True, title="Our own draft")
    first = world.consulting("GW")
    world.at("2026-10-07 10:00")
    second = world.consulting("GW")
    page = world.pages("GW").get("/").text
    order = [
        "You will be deemed to agree",
        first.reference,
        "Mon 19 Oct 2026, 17:00",
        second.reference,
        "Our own draft",
    ]
    assert [page.index(text) for text in order] == sorted(page.index(text) for text in order)
    world.act("GW", first, "respond", position="agree")
    assert cases_in(world, "GW", "deeming") == [second.reference]
    world.at("2026-10-21 17:00")  # with no sweep
    assert cases_in(world, "GW", "deeming") == []


def test_a_managers_queue_is_by_due_date_with_who_has_each_case_and_who_is_awaited(world):
    consulting = world.consulting("GW", "HX")
    early = world.propose()
    world.at("2026-10-06 10:00")
    late = world.propose()
    world.act("GW", consulting, "respond", position="agree")
    world.act("NR", late, "assign", assignee=ASSISTANT)
    assert [(task["case"], task["assignee"]) for task in tasks(world, "NR", "due")] == [
        (early.reference, None),
        (late.reference, ASSISTANT),
    ]
    assert [task["awaited"] for task in tasks(world, "NR", "later")] == [["Heathrow Express"]]
    assert cases_in(world, ASSISTANT, "due", "?whose=mine") == [late.reference]
    assert cases_in(world, "NR", "due", "?whose=unassigned") == [early.reference]
    User.objects.filter(email=ASSISTANT).update(is_active=False)
    assert cases_in(world, "NR", "due", "?whose=unassigned") == [early.reference, late.reference]


def test_only_the_manager_assigns_and_only_to_its_own_staff(world):
    case = world.consulting("GW")
    with pytest.raises(OutOfRole):
        world.act("GW", case, "assign", assignee="planner@gw.example")
    with pytest.raises(Invalid):
        world.act("NR", case, "assign", assignee="planner@gw.example")
    world.act("NR", case, "assign", assignee=ASSISTANT)
    assert "Assigned to you" in world.mail(ASSISTANT)[-1].subject
    assert world.api("GW").get(f"/api/v1/cases/{case}/").json()["assignee"] is None


def test_the_teams_record_counts_a_late_answer_as_missed_in_the_month_that_it_fell_due(world):
    on_time, late, never = (world.propose() for _ in range(3))
    world.act("NR", on_time, "assign", assignee=ASSISTANT)
    world.notify(on_time)
    world.sweep("2026-11-02 10:00")  # its decision was due on 26 October
    world.notify(late)
    team = world.api("NR").get("/api/v1/team/").json()
    assert [(month["first_day"], month["on_time"], month["missed"]) for month in team["months"][-2:]] == [
        ("2026-10-01", 1, 3),
        ("2026-11-01", 0, 0),
    ]
    loads = {
        load["person"]: (load["deadlines"], load["overdue"], load["on_time"], load["missed"]) for load in team["loads"]
    }
    assert (loads[ASSISTANT], loads[None], never.stage) == ((1, 1, 1, 1), (2, 1, 0, 2), "submitted")
    assert ">25%</text>" in world.pages("NR").get("/team/").text


def test_several_consultations_are_answered_at_once_and_each_stands_or_falls_alone(world):
    good = world.consulting("GW")
    revised = world.consulting("GW")
    other = world.consulting("HX")
    named = [{"reference": case.reference, "version": 1 + (case == revised)} for case in (good, revised, other)]
    api = world.api("GW")
    body = {"position": "agree", "cases": named}
    for _ in range(2):
        outcomes = api.post("/api/v1/responses/", body, headers={"Idempotency-Key": "once"}).json()
        assert [outcome["recorded"] for outcome in outcomes] == [True, False, False]
    assert [world.consultee(case, "GW").position for case in (good, revised)] == ["agree", "awaited"]
    assert Event.objects.filter(code="responded").count() == 1


def test_a_bulk_response_that_came_too_late_is_never_shown_as_having_counted(world):
    case = world.consulting("GW")
    pages = world.pages("GW")
    data = {"case": [case.reference], "position": "counter_proposal"}
    assert "Give your reasons." in pages.post("/respond/", data).text
    world.at("2026-10-19 17:00")
    pages = world.pages("GW")
    assert "It was late" in pages.post("/respond/", data | {"reasons": "No."}).text
    assert world.consultee(case, "GW").position == "deemed_agreed"


def test_a_comment_is_not_a_response(world):
    case = world.consulting("GW", "HX")
    world.mailed()
    world.act("GW", case, "comment", text="We <b>object</b>.", visibility="private")
    assert world.mailed() == {"GW"}
    assert "We &lt;b&gt;object" in world.pages("viewer@gw.example").get(case.get_absolute_url()).text
    with pytest.raises(OutOfRole):
        world.act("viewer@gw.example", case, "comment", text="Mine.", visibility="private")
    world.sweep("2026-10-20 09:00")
    assert world.consultee(case, "GW").position == "deemed_agreed"


def test_the_api_lists_ones_own_deadlines_and_filters_them(world):
    case = world.consulting("GW", "HX")
    api = world.api("GW")
    (row,) = api.get("/api/v1/deadlines/").json()["results"]
    assert (row["case"], row["due_at"], row["nature"]) == (case.reference, "2026-10-19T17:00:00+01:00", "deeming")
    assert api.get("/api/v1/deadlines/?due_before=2026-10-19T16:00Z").json()["count"] == 0
    world.act("GW", case, "respond", position="agree")
    assert [api.get(f"/api/v1/deadlines/{query}").json()["count"] for query in ("", "?state=met")] == [0, 1]
