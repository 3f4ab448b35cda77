"""An organisation is told of every way in, and a leaver's links die."""

import io

import pytest
from django.core import mail
from django.core.management import call_command
from django.test import Client

from participants.models import Network, Organisation, Role, User


@pytest.fixture
def root(world):
    user = User.objects.create_user("root@nr.example", organisation_id="NR", role=Role.ADMINISTRATOR, is_superuser=True)
    return user.email


def told(world, address="planner@gw.example"):
    world.work()
    said = " ".join(message.body for message in mail.outbox if message.to == [address])
    mail.outbox.clear()
    return said


def in_the_admin(world, root, address, data):
    assert world.pages(root).post(f"/admin/{address}", data).status_code == 302


def change_user(world, root, who, **changes):
    user = world.user(who)
    data = {"email": user.email, "role": user.role, "organisation": user.organisation_id, "is_active": True}
    data |= {"is_superuser": user.is_superuser} | changes
    in_the_admin(world, root, f"participants/user/{user.pk}/change/", data)


def test_a_site_administrator_cannot_move_in_or_leave_a_way_in_unnoticed(world, root, hosts):
    change_user(world, root, root, organisation="GW")
    assert "root@nr.example has joined" in told(world)
    assert world.api(root).post("/api/v1/tokens/", {"name": "Mine"}).status_code == 201
    assert "An API token was made for root@nr.example" in told(world)
    hosts["hooks.example"] = ["93.184.216.34"]
    assert world.api(root).post("/api/v1/webhooks/", {"url": "https://hooks.example/in"}).status_code == 201
    assert "sends your events to hooks.example" in told(world)
    world.api(root).post(f"/api/v1/users/{world.user('GW').pk}/password-link/")
    assert "A password link was made" in told(world)
    world.api(root).delete(f"/api/v1/users/{world.user('GW').pk}/second-step/")
    assert "Two-step sign-in was turned off" in told(world)


def test_the_notice_goes_where_mail_went_before_the_change(world, root):
    Organisation.objects.filter(pk="GW").update(notice_address="notices@gw.example")
    data = {"name": "Great Western Railway", "notice_address": "root@nr.example"}
    in_the_admin(world, root, "participants/organisation/GW/change/", data)
    assert "The notice address is now root@nr.example" in told(world, "notices@gw.example")
    password = {"password1": "a long new phrase", "password2": "a long new phrase", "usable_password": "true"}
    in_the_admin(world, root, f"participants/user/{world.user('GW').pk}/password/", password)
    assert "The password of planner@gw.example was set" in told(world)
    change_user(world, root, "planner@gw.example", email="mine@nr.example")
    assert "now has the address mine@nr.example" in told(world)
    change_user(world, root, "planner@hx.example", is_active=False)
    assert "planner@hx.example has left" in told(world, "planner@hx.example")


def test_invitations_and_commands_are_told(world):
    api = world.api(world.admin("GW"))
    assert api.post("/api/v1/users/", {"email": "new@gw.example", "role": "viewer"}).status_code == 201
    assert "new@gw.example has joined, with the role viewer" in told(world)
    assert api.post("/api/v1/users/", {"email": "new@gw.example", "role": "viewer"}).status_code == 400
    assert told(world) == ""
    call_command("createadmin", "root@gw.example", organisation="GW", stdout=io.StringIO())
    assert "root@gw.example has joined" in told(world)
    call_command("token", "planner@gw.example", stdout=io.StringIO())
    assert "tpr token" in told(world)


def test_the_parties_on_a_network_are_told_of_a_new_agent(world, root):
    world.consulting("GW")
    form = world.pages(root).get("/admin/participants/network/nr/change/").context["adminform"].form
    data = {name: form.initial[name] for name in form.fields} | {"agents": ["FL"]}
    in_the_admin(world, root, "participants/network/nr/change/", data)
    assert f"may now act as the manager of {Network.objects.get(pk='nr')}" in told(world)


def test_an_address_that_grows_past_its_limit_in_lower_case_is_refused(world):
    address = f"{'a' * 230}@{'İ' * 10}.example"
    answer = world.api(world.admin("GW")).post("/api/v1/users/", {"email": address, "role": "viewer"})
    assert answer.status_code == 400 and "email" in str(answer.json())


def test_a_leavers_link_dies_and_stays_dead(world, settings):
    settings.EMAIL_HOST = ""
    api = world.api(world.admin("GW"))
    invited = api.post("/api/v1/users/", {"email": "new@gw.example", "role": "planner"}).json()
    person = f"/api/v1/users/{invited['id']}/"

    def works(link):
        return "password1" in Client().get(link, follow=True).text

    assert works(invited["link"])
    api.patch(person, {"is_active": False})
    assert not works(invited["link"])
    api.patch(person, {"is_active": True})
    assert not works(invited["link"])
    assert "who can read the cases" in world.pages("GW").get("/mail/").text
    assert works(api.post(f"{person}password-link/").json()["link"])
