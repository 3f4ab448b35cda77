"""Sign-on against a mock of Entra ID, and what is said and logged when it fails."""

import json
import re
import time
from html import unescape
from urllib.parse import parse_qs, urlsplit

import jwt
import pytest
from django.test import Client

from accounts.models import Provider
from accounts.sign_on_failures import Failure
from participants.models import User
from tests.accounts.test_signing_in import who
from tests.loopback import serving

TENANT = "11111111-2222-3333-4444-555555555555"
PLANNER = "planner@gw.example"
SECRET = "the-client-secret"
LOGIN = "/accounts/oidc/gwr/login/"


class Entra:
    """It sends no `email_verified`, and its own claims only in the ID token."""

    def __init__(self):
        self.claims = {}
        self.broken = {}

    def __call__(self, request, body):
        name = request.path.rpartition("/")[2]
        standard = {"iss": self.issuer, "aud": "tpr", "exp": int(time.time()) + 60, "tid": TENANT}
        endpoints = {f"{each}_endpoint": f"{self.issuer}/{each}" for each in ("authorization", "token", "userinfo")}
        answers = {
            "openid-configuration": {"issuer": self.issuer, "jwks_uri": f"{self.issuer}/keys", **endpoints},
            "token": {"access_token": "granted", "id_token": jwt.encode(standard | self.claims, "k" * 32)},
            "userinfo": {claim: self.claims.get(claim) for claim in ("sub", "email")},
        }
        status, answer = self.broken.get(name, (200, answers[name]))
        return status, {"Content-Type": "application/json"}, json.dumps(answer).encode()

    def sign_on(self, client, callback=None, **claims):
        self.claims = {"sub": "1", "email": "Planner@gw.example"} | claims
        asked = parse_qs(urlsplit(client.post(LOGIN).url).query)
        sent_back = {"code": "c", "state": asked["state"][0]} | (callback or {})
        return client.get(asked["redirect_uri"][0], sent_back, follow=True)


@pytest.fixture
def entra(world, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(entra := Entra()) as port:
        entra.issuer = f"http://127.0.0.1:{port}/{TENANT}/v2.0"
        details = {"name": "GWR", "issuer": entra.issuer, "client_id": "tpr", "client_secret": SECRET}
        Provider.objects.create(code="gwr", **details).organisations.add("GW")
        yield entra


@pytest.fixture
def refused(entra, caplog):
    def check(failure, client=None, **how):
        caplog.clear()
        client = client or Client()
        before = who(client)
        page = entra.sign_on(client, **how).text
        assert who(client) == before
        assert failure.value in unescape(page)
        assert f"A sign-on with gwr failed: {failure.name.lower()}" in caplog.text
        assert SECRET not in page + caplog.text
        return page

    return check


def test_an_address_whose_domain_entra_has_verified_signs_on(entra, client):
    entra.sign_on(client, xms_edov=True)
    assert who(client) == PLANNER


def test_with_no_such_claim_the_user_is_told_why_and_links_the_account_with_a_password_once(entra, refused, client):
    page = refused(Failure.UNVERIFIED_ADDRESS, client)
    link = re.search(r'href="([^"]*\?next=[^"]*)"', page)[1]
    assert client.post(link, {"login": PLANNER, "password": "password"}).url == LOGIN
    entra.sign_on(client)
    entra.sign_on(later := Client())
    assert who(later) == PLANNER
    refused(Failure.UNVERIFIED_ADDRESS, sub="someone else")


def test_an_unverified_address_opens_no_account_and_does_not_show_whether_there_is_one(entra, refused, world):
    refused(Failure.UNVERIFIED_ADDRESS, xms_edov=False, preferred_username=PLANNER, upn=PLANNER)
    refused(Failure.UNVERIFIED_ADDRESS, email="nobody@gw.example")
    refused(Failure.UNVERIFIED_ADDRESS, world.pages(world.admin("GW")))
    entra.broken["userinfo"] = (200, {"sub": "1", "email": PLANNER})
    refused(Failure.UNVERIFIED_ADDRESS, email="own@elsewhere.example", xms_edov=True)


def test_trusting_a_tenants_addresses_covers_its_members_but_not_its_guests(entra, refused, client):
    Provider.objects.update(trust_addresses=True)
    for outsider in ({"idp": "https://sts.example/another-tenant/"}, {"acct": 1}, {"xms_edov": False}):
        refused(Failure.UNVERIFIED_ADDRESS, **outsider)
    entra.sign_on(client, acct=0, idp=f"https://sts.example/{TENANT}/")
    assert who(client) == PLANNER


def test_each_fault_of_the_account_is_told_apart(refused):
    refused(Failure.NO_ADDRESS, email=None)
    refused(Failure.NO_ACCOUNT, email="nobody@gw.example", xms_edov=True)
    refused(Failure.OTHER_ORGANISATION, email="planner@nr.example", xms_edov=True)
    User.objects.filter(email=PLANNER).update(is_active=False)
    refused(Failure.DEACTIVATED, xms_edov=True)


def test_each_fault_of_the_exchange_is_told_apart_without_the_providers_words(entra, refused, caplog):
    refused(Failure.EXPIRED, callback={"state": "old"})
    refused(Failure.CANCELLED, callback={"error": "access_denied"})
    refused(Failure.PROVIDER_REFUSED, callback={"error": SECRET, "error_description": SECRET})
    refused(Failure.WRONG_ISSUER, iss="https://sts.example/another-tenant/")
    refused(Failure.BAD_TOKEN, exp=1)
    entra.broken = {"token": (401, {"error": "invalid_client", "error_description": f"{SECRET} has expired"})}
    refused(Failure.CODE_REFUSED)
    assert "(invalid_client)" in caplog.text
    entra.broken = {"userinfo": (503, {})}
    refused(Failure.UNREACHABLE)
    for nonsense in ([SECRET], {"email": PLANNER}, {"sub": "2", "email": PLANNER, "email_verified": True}):
        entra.broken = {"userinfo": (200, nonsense)}
        refused(Failure.BAD_ANSWER)
