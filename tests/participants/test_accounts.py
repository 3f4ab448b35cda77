from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from participants.models import Token, User

USERS = "/admin/participants/user/"
PASSWORDS = {"password1": "a long pass phrase", "password2": "a long pass phrase"}


def run(*arguments):
    call_command(*arguments, stdout=(out := StringIO()))
    return out.getvalue().split()[-1]


def test_the_first_administrator_can_sign_in_and_add_people(db, client):
    password = run("createadmin", "First@Example.org")
    assert client.post("/accounts/login/", {"login": "FIRST@example.org", "password": password}).url == "/"
    client.post("/admin/participants/organisation/add/", {"code": "GW", "name": "Great Western"})
    client.post(f"{USERS}add/", {"email": "P@gw.example", "role": 2, "organisation": "GW", **PASSWORDS})
    assert User.objects.get(email="p@gw.example").check_password("a long pass phrase")
    with pytest.raises(CommandError, match="already exists"):
        run("createadmin", "first@example.org")


def test_a_token_is_stored_only_as_a_hash(world, client):
    token = run("token", "planner@gw.example")
    assert token not in str(list(Token.objects.values()))
    assert client.get("/api/v1/cases/", headers={"Authorization": f"Bearer {token}"}).status_code == 200
    with pytest.raises(CommandError, match="No active user"):
        run("token", "nobody@gw.example")


@pytest.mark.parametrize("demo", [True, False])
def test_demo_accounts_work_only_with_a_demo_data_folder(world, client, settings, demo):
    api = world.api("GW")
    settings.DEMO = demo
    User.objects.update(is_demo=True)
    assert client.login(username="planner@gw.example", password="password") is demo
    assert api.get("/api/v1/cases/").status_code == (200 if demo else 401)


def test_every_settings_page_opens_and_none_edits_a_case(world):
    pages = world.pages("admin@nr.example")
    for model in ("user", "organisation", "network", "route", "holiday"):
        assert pages.get(f"/admin/participants/{model}/").status_code == 200
        assert pages.get(f"/admin/participants/{model}/add/").status_code == 200
    assert pages.get(f"{USERS}{world.user('GW').pk}/change/").status_code == 200
    assert "Rules or EAS change: respond" in pages.get("/admin/consultations/figuresetting/add/").text
    assert pages.get("/admin/consultations/case/").status_code == 404
