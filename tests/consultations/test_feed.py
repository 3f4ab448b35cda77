"""The event feed, idempotency keys and the rate limit."""

from functools import partial

from django.db import connection, transaction

from consultations.models import Case, Event
from participants.models import Network
from tests.world import WORDING, at_once

PROPOSAL = {"kind": "tpr_change", **WORDING}


class Follower:
    def __init__(self, api):
        self.api = api
        self.cursor = 0
        self.events = []

    def catch_up(self):
        answer = {"more": True}
        before = len(self.events)
        while answer["more"]:
            answer = self.api.get(f"/api/v1/events/?cursor={self.cursor}&page_size=3").json()
            self.cursor = answer["cursor"]
            self.events += [entry["event"] for entry in answer["results"]]
        return self.events[before:]


def test_the_feed_gives_each_event_once_even_one_that_comes_into_view_long_after(world):
    follower = Follower(world.api("HX"))
    case = world.propose()
    assert follower.catch_up() == []
    world.notify(case, "GW", "HX")
    assert follower.catch_up()[0]["code"] == "submitted"
    world.act("GW", case, "respond", position="agree")
    world.act("HX", case, "respond", position="agree")
    assert [event["about"] for event in follower.catch_up() if event["code"] == "responded"] == ["HX"]
    world.decide(case)
    assert [event["about"] for event in follower.catch_up() if event["code"] == "responded"] == ["GW"]
    whole = follower.api.get(f"/api/v1/cases/{case}/events/").json()["results"]
    assert [event["code"] for event in follower.catch_up()] == ["opened"]
    assert sorted(event["sequence"] for event in follower.events) == [event["sequence"] for event in whole]
    assert len(follower.api.get(f"/api/v1/events/?code=responded&case={case}").json()["results"]) == 2


def test_the_feed_skips_nothing_when_transactions_commit_out_of_order(committed_world):
    world = committed_world
    slow, *others = (world.propose() for _ in range(4))
    followers = [Follower(world.api("NR")) for _ in range(2)]

    def comment(case):
        for _ in range(3):
            world.act("XR", case, "comment", text="More.", visibility="shared", work=False)

    def race():
        results = at_once(*(partial(comment, case) for case in others), *(follower.catch_up for follower in followers))
        assert [result for result in results if isinstance(result, Exception)] == []

    followers[0].catch_up()
    with transaction.atomic():
        comment(slow)
        if connection.vendor == "postgresql":  # SQLite has one writer at a time
            race()
    race()
    for follower in followers:
        follower.catch_up()
        assert sorted(event["hash"] for event in follower.events) == sorted(
            Event.objects.values_list("hash", flat=True)
        )


def test_an_organisation_that_stops_acting_for_a_network_loses_its_feed(world):
    world.propose(network="hal", routes=[])
    assert Follower(world.api("NR")).catch_up()
    Network.objects.get(code="hal").agents.clear()
    assert Follower(world.api("NR")).catch_up() == []


def test_a_request_that_is_sent_again_with_its_key_is_done_once(committed_world):
    world = committed_world
    key = {"Idempotency-Key": "k"}
    clients = [world.api("XR") for _ in range(4)]
    assert clients[0].post("/api/v1/cases/", PROPOSAL | {"title": ""}, headers=key).status_code == 400
    answers = at_once(*(partial(api.post, "/api/v1/cases/", PROPOSAL, headers=key) for api in clients))
    assert {(answer.status_code, answer.json()["reference"]) for answer in answers} == {
        (201, Case.objects.get().reference)
    }
    assert sum("Idempotent-Replayed" in answer for answer in answers) == 3
    assert clients[0].post("/api/v1/cases/", PROPOSAL | {"title": "New"}, headers=key).json()["code"] == "conflict"

    withdraw = partial(clients[0].post, f"/api/v1/cases/{Case.objects.get()}/actions/withdraw/", {"reasons": "No."})
    assert [withdraw(headers={"Idempotency-Key": letter}).status_code for letter in "wwx"] == [200, 200, 409]
    assert world.api("GW").post("/api/v1/cases/", PROPOSAL, headers=key).json()["proposer"] == "GW"


def test_the_rate_limit_is_for_each_user_and_each_minute(world, settings):
    settings.API_REQUESTS_PER_MINUTE = 2
    api = world.api("GW")
    *_, second, third = (api.get("/api/v1/me/") for _ in range(3))
    assert (second.status_code, third.json()["code"], third["Retry-After"]) == (200, "rate_limited", "60")
    assert world.api("HX").get("/api/v1/me/").status_code == 200
    world.at("2026-10-05 10:01")
    assert api.get("/api/v1/me/").status_code == 200
