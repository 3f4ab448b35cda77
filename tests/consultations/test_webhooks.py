"""Deliveries go only to a server of the test's own. The guard's resolver is the `hosts` stub."""

import json
import socket
from ipaddress import ip_network

import pytest
from standardwebhooks import Webhook as Verifier

from consultations.feed import targets, webhooks
from consultations.models import Delivery, Webhook
from consultations.tasks import send_webhooks
from planning.errors import InputError
from tests.loopback import serving


class Receiver:
    def __init__(self):
        self.status = 204
        self.received = []

    def __call__(self, request, body):
        self.received.append((dict(request.headers), body))
        return self.status, {"Location": "/elsewhere"}, b""


@pytest.fixture
def receiver(world, hosts, settings):
    hosts["hooks.test"] = ["127.0.0.1"]
    settings.WEBHOOK_ALLOWED_NETWORKS = [ip_network("127.0.0.1/32")]
    with serving(receiver := Receiver()) as port:
        receiver.url = f"http://hooks.test:{port}/in"
        yield receiver


def subscribe(world, code, url, *codes):
    return world.api(world.admin(code)).post("/api/v1/webhooks/", {"url": url, "codes": codes}).json()


def test_a_delivery_is_signed_and_holds_only_what_the_organisation_may_see(world, receiver):
    secret = subscribe(world, "HX", receiver.url)["secret"]
    case = world.consulting("GW", "HX")
    world.propose(title="Unrelated")
    world.act("GW", case, "respond", position="counter_proposal", reasons="Hush.", confidential=True)
    world.act("GW", case, "comment", text="Hush.", visibility="private")
    world.act("HX", case, "respond", position="agree")
    world.decide(case, answers={"GW": "Hush."})
    send_webhooks()
    delivered = [Verifier(secret).verify(body, headers) for headers, body in receiver.received]
    assert delivered == world.api("HX").get("/api/v1/events/").json()["results"]
    assert [word in json.dumps(delivered) for word in ("decided", "Hush", "Unrelated")] == [True, False, False]
    assert secret not in world.api(world.admin("HX")).get("/api/v1/webhooks/").text


@pytest.mark.parametrize("status", [500, 302])
def test_a_failure_is_retried_with_the_same_id_then_shown_and_can_be_tried_again(world, receiver, status):
    receiver.status = status
    number = subscribe(world, "XR", receiver.url, "submitted")["id"]
    world.propose()
    for at in ("2026-10-05 10:00", "2026-10-05 10:00", "2026-10-05 10:01", "2026-10-08 10:00", "2026-10-09 10:00"):
        world.at(at)
        send_webhooks()
    api = world.api(world.admin("XR"))
    (row,) = api.get(f"/api/v1/webhooks/{number}/deliveries/").json()["results"]
    assert (row["state"], row["attempts"], f"answered {status}" in row["last_error"]) == ("failed", 3, True)
    receiver.status = 200
    assert api.post(f"/api/v1/webhooks/{number}/retry/").json() == {"retried": 1}
    send_webhooks()
    assert [headers["webhook-id"] for headers, _ in receiver.received] == [f"evt_{row['cursor']}"] * 4
    assert Delivery.objects.get().state == "sent"


def test_a_receiver_that_never_answers_does_not_stop_the_others(world, receiver, monkeypatch):
    monkeypatch.setattr(webhooks, "ANSWER_WITHIN_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        subscribe(world, "XR", f"http://hooks.test:{silent.getsockname()[1]}/")
        subscribe(world, "XR", receiver.url, "submitted")
        world.propose()
        send_webhooks()
    assert (len(receiver.received), Delivery.objects.exclude(last_error="").count()) == (1, 1)


def test_loopback_is_refused_unless_allowed_and_the_guard_runs_again_at_each_delivery(world, receiver, settings):
    subscribe(world, "XR", receiver.url)
    settings.WEBHOOK_ALLOWED_NETWORKS = []
    assert "private address" in subscribe(world, "XR", receiver.url)["errors"]["url"][0]
    world.propose()
    send_webhooks()
    assert (Webhook.objects.count(), receiver.received) == (1, [])
    assert "private address" in Delivery.objects.last().last_error


@pytest.mark.parametrize(
    "address", ["127.0.0.1", "10.0.0.1", "169.254.0.9", "100.64.0.1", "0.0.0.0", "::1", "fd00::1", "::ffff:10.0.0.1"]
)
def test_the_guard_judges_what_a_name_resolves_to(hosts, address):
    """`check` only looks the name up, in the stub. It opens no connection."""
    hosts["hooks.test"] = [address]
    with pytest.raises(InputError, match="private address"):
        targets.check("https://hooks.test/")


@pytest.mark.parametrize("url", ["hooks.test", "ftp://hooks.test/", "https://a:b@hooks.test/", "https://hooks.test/ x"])
def test_a_malformed_address_is_refused(url):
    with pytest.raises(InputError, match=r"whole address|user name"):
        targets.check(url)
