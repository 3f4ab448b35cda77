"""The pages were down across a deadline. Responses are due on Mon 19 Oct 2026 at 17:00."""

from datetime import timedelta

import pytest
from django.utils import timezone

from consultations.corrections import outages
from consultations.models import Outage
from tests.consultations.over_the_api import deadline_of
from tests.corrections.steps import WHY, a_tovr, codes, listed, position, set_aside

PROXY = {"started_at": "2026-10-19T15:00", "ended_at": "2026-10-19T19:00", "reasons": "The proxy failed."}


def go_down_across_the_deadline(world, is_swept_meanwhile=False):
    world.sweep("2026-10-19 15:00")
    outages.beat()
    if is_swept_meanwhile:
        world.sweep("2026-10-19 17:01")
    world.at("2026-10-19 19:00")
    outages.beat()
    outages.note_all()
    world.sweep()


@pytest.mark.parametrize("is_swept_meanwhile", [False, True])
def test_deeming_stands_but_is_recorded_told_and_listed(world, is_swept_meanwhile):
    case = world.act("HX", world.consulting(), "respond", position="agree")
    world.at("2026-10-06 10:00")
    untouched = world.consulting()
    go_down_across_the_deadline(world, is_swept_meanwhile)
    assert position(world, "NR", case, "GW") == ("deemed_agreed", False)
    assert codes(world, "GW", case)[-5:-1] == ["deemed_agreed", "responses_closed", "outage", "deadline_in_outage"]
    assert [code for code in codes(world, "XR", case) if "outage" in code] == ["outage"]
    assert "outage" not in codes(world, "NR", untouched)
    told = [who for who in ("GW", "HX", "XR", "NR") if any("Outage" in mail.subject for mail in world.mail(who))]
    assert told == ["GW", "XR", "NR"]
    assert [(row["id"], row["cause"]) for row in listed(world)] == [(f"{case}:respond:GW", "outage")]
    assert (listed(world, "RFLI"), world.api("GW").get("/api/v1/corrections/").status_code) == ([], 403)


@pytest.mark.slow
def test_any_or_all_are_set_aside_in_one_step(world):
    first = world.consulting()
    second = world.consulting()
    go_down_across_the_deadline(world)
    assert set_aside(world, items=[f"{first}:respond:HX"]) == [{"case": first.reference, "done": True, "detail": ""}]
    assert len(listed(world)) == 3
    assert [result["done"] for result in set_aside(world)] == [True, True]
    for case in (first, second):
        assert deadline_of(world, "NR", case, "respond", "GW") == ("open", "2026-10-27T17:00")
    assert listed(world) == []


def test_the_page_sets_aside_or_lets_stand(world):
    case = world.consulting()
    go_down_across_the_deadline(world)
    pages = world.pages("NR")
    assert "Deemed to agree, and lost the right of appeal" in pages.get("/corrections/").text
    assert pages.post("/corrections/", {"items": [f"{case}:respond:GW"]}).status_code == 400
    page = pages.post("/corrections/", {"items": [f"{case}:respond:GW"], "reasons": WHY}, follow=True)
    assert "Set aside on 1 case" in page.text
    pages.post("/corrections/", {"items": [f"{case}:respond:HX"], "stand": "yes"})
    assert (listed(world), position(world, "NR", case, "HX")) == ([], ("deemed_agreed", False))


def test_a_quiet_night_with_no_sweep_is_no_outage(world):
    for _ in range(30):
        outages.beat()
        world.at(timezone.now() + timedelta(seconds=11))
    assert not Outage.objects.exists()


def test_a_manager_records_one_that_the_service_could_not_see_on_its_own_cases_and_only_once(world):
    case = world.consulting()
    others = world.notify(world.propose(network="ccos", routes=[]), "GW", who="RFLI")
    api = world.api("NR")
    assert "in the future" in api.post("/api/v1/outages/", PROXY).text
    world.at("2026-10-20 09:00")
    assert api.post("/api/v1/outages/", PROXY | {"started_at": "2026-10-19T20:00"}).status_code == 400
    assert world.api("assistant@nr.example").post("/api/v1/outages/", PROXY).status_code == 403
    for sent in (PROXY, PROXY, PROXY | {"started_at": "2026-10-19T16:00"}):
        assert api.post("/api/v1/outages/", sent).status_code == 201
    assert (codes(world, "NR", case).count("outage"), codes(world, "RFLI", others).count("outage")) == (1, 0)
    assert [world.api(who).get("/api/v1/outages/").json()["count"] for who in ("NR", "RFLI")] == [2, 0]
    assert len(listed(world)) == 2


@pytest.mark.slow
def test_a_tovr_that_was_deemed_while_its_manager_could_not_answer_is_listed(world):
    case = a_tovr(world)
    world.at("2026-10-13 09:00")
    world.api("RFLI").post(
        "/api/v1/outages/", PROXY | {"started_at": "2026-10-12T09:00", "ended_at": "2026-10-12T18:00"}
    )
    assert [row["lost"] for row in listed(world, "RFLI")] == ["Deemed to accept the request"]
    set_aside(world, "RFLI")
    assert world.stage(case) == "submitted"
