"""What an organisation's administrator does."""

import re

from django.core import mail
from django.test import Client

from consultations.models import Mail
from participants.models import Organisation, Token, User

NEW = {"password1": "a long pass phrase", "password2": "a long pass phrase"}


def link_in_mail(world):
    world.work()
    return re.search(r"http://\S+/key/\S+", mail.outbox[-1].body)[0]


def set_password(link):
    return (client := Client()).post(client.get(link).url, NEW)


def test_an_invitation_sets_a_password_once_and_its_link_is_not_kept(world, client):
    admin = world.pages(world.admin("GW"))
    admin.post("/settings/people/", {"do": "invite", "email": "New@GW.example", "role": "planner"})
    assert "/key/" not in admin.get(f"/mail/{Mail.objects.get(kind='account').pk}/").text
    link = link_in_mail(world)
    assert (mail.outbox[-1].to, Mail.objects.get(kind="account").text) == (["new@gw.example"], "")
    assert set_password(link).status_code == 302
    assert client.post("/accounts/login/", {"login": "new@gw.example", "password": NEW["password1"]}).url == "/"
    assert "no longer works" in Client().get(link, follow=True).text


def test_with_no_mail_server_the_administrator_gets_the_link_and_it_lasts_a_week(world, settings):
    settings.EMAIL_HOST = ""
    link = (
        world.api(world.admin("GW")).post("/api/v1/users/", {"email": "n@gw.example", "role": "viewer"}).json()["link"]
    )
    assert Client().get(link).status_code == 302
    world.at("2026-10-12 10:01")
    assert "no longer works" in Client().get(link, follow=True).text


def test_a_reset_answers_alike_for_anyone_and_mails_only_an_active_user(world, client):
    User.objects.filter(email="viewer@gw.example").update(is_active=False)
    addresses = ("nobody@gw.example", "viewer@gw.example", "Planner@gw.example")
    signed_in = world.pages("GW")
    assert len({client.post("/accounts/password/reset/", {"email": address}).url for address in addresses}) == 1
    set_password(link_in_mail(world))
    assert (len(mail.outbox), world.user("GW").check_password(NEW["password1"])) == (1, True)
    assert signed_in.get("/").status_code == 302


def test_a_leaver_loses_every_way_in_and_their_history_stays(world, client):
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="agree")
    pages = world.pages("GW")
    api = world.api("GW")
    admin = world.api(world.admin("GW"))
    calendar = api.post("/api/v1/me/calendar/").json()["url"]
    path = f"/api/v1/users/{world.user('GW').pk}/"
    assert admin.patch(path, {"is_active": False}).json()["role"] == "planner"
    responses = (pages.get("/"), api.get("/api/v1/me/"), client.get(calendar))
    assert [response.status_code for response in responses] == [302, 401, 404]
    world.mailed()
    world.decide(case)
    assert world.mail("GW") == []
    assert "planner@gw.example" in world.pages("NR").get(case.get_absolute_url()).text
    admin.patch(path, {"is_active": True})
    assert api.get("/api/v1/me/").status_code == 401


def test_an_administrator_reaches_no_other_organisation_no_site_administrator_and_not_their_own_role(world):
    admin = world.api(own := world.admin("NR"))
    for other in ("GW", "admin@nr.example"):
        assert admin.post(f"/api/v1/users/{world.user(other).pk}/password-link/").status_code == 404
    invitation = {"email": "spy@nr.example", "role": "planner", "organisation": "GW"}
    assert list(admin.post("/api/v1/users/", invitation).json()["errors"]) == ["organisation"]
    assert list(admin.patch(f"/api/v1/users/{world.user(own).pk}/", {"role": "viewer"}).json()["errors"]) == ["role"]


def test_routes_of_interest_and_tokens_are_managed_from_the_pages(world, client):
    admin = world.pages(world.admin("HX"))
    admin.post("/settings/organisation/", {"do": "organisation", "routes": ["GW200"], "notice_address": "n@hx.example"})
    assert [route.code for route in Organisation.objects.get(code="HX").routes.all()] == ["GW200"]
    page = world.pages("HX").post("/settings/tokens/", {"do": "token", "name": "Our planning system"}).text
    bearer = {"Authorization": f"Bearer {re.search(r'tpr_[^<]+', page)[0]}"}
    assert client.get("/api/v1/me/", headers=bearer).json()["email"] == "planner@hx.example"
    revoke = f"/settings/tokens/{Token.objects.get().pk}/revoke/"
    assert world.pages(world.admin("GW")).post(revoke).status_code == 404
    admin.post(revoke)
    assert client.get("/api/v1/me/", headers=bearer).status_code == 401
