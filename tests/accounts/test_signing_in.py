"""Limits on attempts, the second step, and sign-on against a provider mocked on loopback."""

import base64
import hashlib
import hmac
import json
import re
import time
from urllib.parse import parse_qs, urlsplit

import jwt
import pytest
from django.test import Client

from accounts.models import Provider
from participants.models import User
from tests.loopback import serving
from tests.routes import routes


def sign_in(client, password="password", email="planner@gw.example"):
    return client.post("/accounts/login/", {"login": email, "password": password})


def who(client):
    answer = client.get("/settings/")
    return answer.context["user"].email if answer.status_code == 200 else None


def totp(secret):
    """RFC 6238."""
    digest = hmac.digest(base64.b32decode(secret), (int(time.time()) // 30).to_bytes(8), "sha1")
    return f"{(int.from_bytes(digest[digest[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


def test_five_wrong_passwords_lock_that_account_for_five_minutes(world, client):
    for _ in range(5):
        assert "is wrong" in sign_in(client, "wrong").text
    assert "too many wrong tries" in sign_in(client).text
    assert sign_in(Client(), email="planner@hx.example").status_code == 302
    world.at("2026-10-05 10:06")
    assert sign_in(client).status_code == 302


def test_the_admin_site_has_no_sign_in_of_its_own(world, client):
    answer = client.post("/admin/login/", {"username": "admin@nr.example", "password": "password"})
    assert (answer.url.startswith("/accounts/login/"), who(client)) == (True, None)


def test_with_two_step_sign_in_a_password_is_not_enough_and_a_code_works_once(world, client):
    sign_in(client)
    client.post("/accounts/reauthenticate/", {"password": "password"})
    secret = re.search(r'class="secret">(\w+)', client.get("/accounts/2fa/totp/activate/").text)[1]
    client.post("/accounts/2fa/totp/activate/", {"code": totp(secret)})
    world.at("2026-10-05 11:00")
    for code, expected in [("000000", None), (totp(secret), "planner@gw.example"), (totp(secret), None)]:
        step = sign_in(other := Client()).url
        assert (step, who(other)) == ("/accounts/2fa/authenticate/", None)
        other.post(step, {"code": code})
        assert who(other) == expected
    world.api(world.admin("GW")).delete(f"/api/v1/users/{world.user('GW').pk}/second-step/")
    assert sign_in(Client()).url == "/"


class Issuer:
    def __init__(self):
        self.claims = {}
        self.audience = "tpr"
        self.is_down = False

    def __call__(self, request, body):
        standard = {"iss": self.url, "aud": self.audience, "exp": int(time.time()) + 60}
        answers = {
            "/.well-known/openid-configuration": {"issuer": self.url, "jwks_uri": f"{self.url}/keys"}
            | {f"{name}_endpoint": f"{self.url}/{name}" for name in ("authorization", "token", "userinfo")},
            "/token": {"access_token": "granted", "id_token": jwt.encode(standard | self.claims, "k" * 32)},
            "/userinfo": self.claims,
        }
        is_good = not self.is_down
        if request.path == "/token":
            proof = hashlib.sha256(parse_qs(body.decode())["code_verifier"][0].encode()).digest()
            is_good &= base64.urlsafe_b64encode(proof).rstrip(b"=").decode() == self.asked["code_challenge"][0]
        return 200 if is_good else 500, {"Content-Type": "application/json"}, json.dumps(answers[request.path]).encode()

    def sign_on(self, state=None, **claims):
        self.claims = {"sub": "1", "email": "Planner@gw.example", "email_verified": True} | claims
        self.asked = parse_qs(urlsplit((client := Client()).post("/accounts/oidc/gwr/login/").url).query)
        client.get(self.asked["redirect_uri"][0], {"code": "c", "state": state or self.asked["state"][0]})
        return who(client)


@pytest.fixture
def issuer(world, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(issuer := Issuer()) as port:
        issuer.url = f"http://127.0.0.1:{port}"
        details = {"name": "GWR", "issuer": issuer.url, "client_id": "tpr", "client_secret": "s"}
        Provider.objects.create(code="gwr", **details).organisations.add("GW")
        yield issuer


def test_sign_on_matches_by_address_at_first_and_then_by_the_providers_id(issuer, client):
    assert "Sign in with GWR" in client.get("/accounts/login/").text
    assert issuer.sign_on() == issuer.sign_on(email="renamed@gw.example") == "planner@gw.example"
    User.objects.filter(email="planner@gw.example").update(is_active=False)
    assert issuer.sign_on() is None


def test_sign_on_lets_in_nobody_that_the_provider_cannot_vouch_for(issuer, client):
    users = User.objects.count()
    for change in (
        {"email": "planner@nr.example"},
        {"email": "n@gw.example"},
        {"email_verified": False},
        {"state": "x"},
    ):
        assert issuer.sign_on(**change) is None
    issuer.audience = "another service"
    assert (issuer.sign_on(), User.objects.count()) == (None, users)
    issuer.is_down = True
    assert client.post("/accounts/oidc/gwr/login/").status_code == 502
    assert client.post("/accounts/oidc/unknown/login/").status_code == 404


def test_someone_with_no_password_can_open_every_account_page(world):
    (user := world.user("GW")).set_unusable_password()
    user.save()
    pages = world.pages("GW")
    paths = [f"/{route}" for route in routes() if route.startswith("accounts/") and "<" not in route]
    assert {pages.get(path, follow=True).status_code for path in paths} <= {200, 403, 404, 405}
