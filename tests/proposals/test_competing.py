"""Requests that want the same path. The core's headway is 2 minutes, and its timetable has a train at 08:00."""

import io
import zipfile
from dataclasses import replace

import pytest
from django.core import mail

from foundation.jobs import MAX_ATTEMPTS
from planning.drafting.timing_a_train import shifted
from planning.pathing.competition import Bid, problems_between
from planning.trains.slot_changes import ADD, AMEND, SlotChange
from proposals.competing import comparing
from proposals.models import Contest, PathClaim
from tests.payloads import load_timetable, tovr, train
from tests.planning import small_timetables as small


@pytest.fixture
def world(world):
    load_timetable()
    return world


def request(world, who, *trains, at=None, **more):
    if at:
        world.at(f"2026-10-05 {at}")
    return world.open(who, "tovr", **tovr(*trains, **more))


def competing(world, case, who="RFLI"):
    return world.api(who).get(f"/api/v1/cases/{case}/competing/").json()


def rivals(world, case):
    return [(rival["reference"], rival["came_first"]) for rival in competing(world, case)["requests"]]


def test_the_manager_sees_which_requests_conflict_and_which_came_first(world):
    first = request(world, "XR", train("09:00"))
    second = request(world, "GW", train("09:01", train="9Z02"), at="10:30")
    clear = request(world, "GW", train("09:20", train="9Z03"), at="10:40")
    other_day = request(world, "HX", train("09:00", day="2026-11-17", train="9Z04"), at="10:50")

    found = competing(world, second)
    assert (found["state"], found["came_first"]) == ("done", False)
    (rival,) = found["requests"]
    assert (rival["reference"], rival["proposer"], rival["came_first"]) == (first.reference, "XR", True)
    assert (rival["ground"], rival["first_day"]) == ("conflict", "2026-11-16")
    assert rival["examples"][0].startswith("9Z02 leaves Paddington (PADTLL) at 09:01")
    assert rivals(world, first) == [(second.reference, False)]
    assert rivals(world, clear) == rivals(world, other_day) == []

    manager = world.pages("RFLI")
    page = manager.get(second.get_absolute_url()).text
    assert "Another request came first." in page
    assert f'href="{first.get_absolute_url()}"' in page
    assert "Competing requests" not in manager.get(clear.get_absolute_url()).text
    assert {case: tag for case, tag in manager.get("/cases/").context["rows"] if tag} == {
        first: "Competes with 1 later request",
        second: "Competes with 1 earlier request",
    }
    assert "Competes with 1 earlier request" in manager.get("/").text


def test_a_revision_is_a_new_receipt_and_is_compared_afresh(world):
    first = request(world, "XR", train("09:00"))
    second = request(world, "GW", train("09:01", train="9Z02"), at="10:30")
    world.at("2026-10-05 11:00")
    world.act("XR", first, "revise", what_changed="Its title.", **tovr(train("09:00"), title="Renamed"))
    assert rivals(world, second) == [(first.reference, False)]
    world.act("XR", first, "revise", what_changed="Later.", work=False, **tovr(train("11:00")))
    assert rivals(world, second) == []
    assert competing(world, first)["state"] == "comparing"


def test_a_revision_that_came_by_post_counts_from_when_it_came(world):
    first = request(world, "XR", train("11:00"))
    second = request(world, "GW", train("09:01", train="9Z02"), at="12:00")
    receipt = world.receipt("XR", "2026-10-05 11:00")
    world.act("RFLI", first, "revise", receipt=receipt, what_changed="Earlier.", **tovr(train("09:00")))
    assert rivals(world, second) == [(first.reference, True)]


def test_two_changes_to_one_slot_compete_only_on_a_common_date(world):
    def removal(day):
        return request(world, "XR", removals=[{"uid": "U00024", "runs_from": day}])

    first = removal("2026-11-16")
    removal("2026-11-17")
    third = removal("2026-11-16")
    (rival,) = competing(world, third)["requests"]
    assert (rival["reference"], rival["ground"], rival["came_first"]) == (first.reference, "same_slot", True)


@pytest.mark.parametrize("ending", ["withdrawn", "answered"])
def test_a_request_that_has_ended_no_longer_competes(world, ending):
    first = request(world, "XR", train("09:00"))
    second = request(world, "GW", train("09:01", train="9Z02"))
    if ending == "withdrawn":
        world.act("XR", first, "withdraw", work=False)
    else:
        world.act("RFLI", first, "decide", outcome="accept", checked_elsewhere=True, work=False)
    assert rivals(world, first) == rivals(world, second) == []
    request(world, "GW", train("15:00", train="9Z03"))
    assert not PathClaim.objects.filter(case=first).exists()


def test_a_draft_counts_only_once_it_is_submitted(world):
    draft = request(world, "XR", train("09:00"), draft=True)
    sent = request(world, "GW", train("09:01", train="9Z02"), at="10:30")
    assert rivals(world, sent) == []
    world.at("2026-10-05 11:00")
    draft = world.act("XR", draft, "submit", **tovr(train("09:00")))
    assert rivals(world, sent) == [(draft.reference, False)]


def test_nothing_that_an_operator_can_read_changes_when_another_competes(world):
    case = request(world, "XR", train("08:01"))
    pages = world.pages("XR")
    api = world.api("XR")
    own = f"cases/{case}/"
    page_routes = ("", "cases/", "cases.csv", "mail/", own, f"{own}paths/", f"{own}checks/", f"{own}findings.csv")
    api_routes = ("cases/", "events/", "mail/", "deadlines/", own, f"{own}events/", f"{own}paths/")
    api_routes += (f"{own}validation/", f"{own}findings/", f"{own}competing/")

    def everything():
        bundle = zipfile.ZipFile(io.BytesIO(b"".join(pages.get(f"/{own}bundle/").streaming_content)))
        return (
            [without_tokens(pages.get(f"/{route}").getvalue()) for route in page_routes],
            [api.get(f"/api/v1/{route}").content for route in api_routes],
            [bundle.read(name) for name in bundle.namelist() if not name.endswith((".pdf", "SUMS", "manifest.json"))],
            [message.body for message in mail.outbox if message.to == [world.user("XR").email]],
        )

    everything()  # the first look is itself recorded
    before = everything()
    rival = request(world, "GW", train("08:02", train="9Z02"))
    assert rivals(world, case) == [(rival.reference, False)]
    assert everything() == before
    assert api.get(f"/api/v1/{own}competing/").status_code == 403
    assert api.get(f"/api/v1/cases/{rival}/competing/").status_code == 404


def without_tokens(page):
    return [line for line in page.splitlines() if b"csrfmiddlewaretoken" not in line and b"explanation" not in line]


def test_only_requests_on_its_dates_and_at_its_places_and_hours_are_checked(world, monkeypatch):
    request(world, "XR", train("09:10"))
    request(world, "XR", train("15:00", train="9Z02"))
    request(world, "XR", train("09:00", day="2026-12-16", train="9Z03"))
    request(world, "XR", train("09:00", train="9Z04", origin="Woolwich", calls="Abbey Wood", platforms="3"))
    compared = []

    def spy(one, other, *more):
        compared.append(other.trains[0].train)
        return problems_between(one, other, *more)

    monkeypatch.setattr(comparing, "problems_between", spy)
    request(world, "GW", train("09:00", train="9Z09"))
    assert compared == ["9Z01"]


def test_a_comparison_whose_worker_keeps_stopping_is_not_read_as_no_rival(world):
    request(world, "XR", train("09:00"))
    case = request(world, "GW", train("09:01", train="9Z02"), work=False)
    PathClaim.objects.filter(case=case).update(attempts=MAX_ATTEMPTS)
    world.work()
    assert competing(world, case)["state"] == "failed"
    assert "Could not compare" in world.pages("RFLI").get(case.get_absolute_url()).text
    world.act("RFLI", case, "recheck")
    assert Contest.objects.count() == 1


def bid(action, schedule, held=()):
    return Bid("nr", [SlotChange(action, schedule)], held)


def grounds(one, other):
    return {problem.ground for problem in problems_between(one, other, small.RULES)}


def test_a_doubtful_single_line_is_a_possible_conflict():
    down = bid(ADD, small.train(1, small.DOWN_SINGLE))
    assert grounds(down, bid(ADD, small.train(2, small.UP_SINGLE))) == {"possible_conflict"}
    assert grounds(down, bid(ADD, small.train(2, small.UP_SINGLE, 3600))) == set()


def test_a_conflict_that_two_slots_already_have_does_not_make_their_amendments_compete():
    ahead = small.train(1, small.FAST)
    behind = small.train(2, small.FAST, 90)
    assert grounds(bid(AMEND, ahead, [ahead]), bid(AMEND, behind, [behind])) == set()
    assert grounds(bid(AMEND, ahead, [ahead]), bid(AMEND, shifted(behind, -30), [behind])) == {"conflict"}


def test_one_uid_on_two_networks_is_two_trains():
    ours = bid(ADD, small.train(1, small.FAST))
    assert grounds(ours, ours) == {"same_slot"}
    assert "conflict" in grounds(ours, replace(ours, network="hal"))
    assert "same_slot" not in grounds(ours, replace(ours, network="hal"))
