"""The checklist says what is really there, to those who can act on it."""

import pytest
from django.test import Client

from accounts.setup.checklist import checklist_of
from participants.models import Network, Organisation, Role, User
from tests.payloads import load_timetable, tovr, train


@pytest.fixture
def founder(db, traveller):
    return User.objects.create_user(
        "admin@nr.example", organisation_id="NR", role=Role.ADMINISTRATOR, is_superuser=True
    )


def pages_of(user):
    client = Client()
    client.force_login(user)
    return client


def steps(user):
    return {step.title: step for step in checklist_of(User.objects.get(pk=user.pk)).steps}


def status(user, title):
    return steps(user)[title].state.status.value


def test_an_empty_installation_opens_on_it_and_every_link_works(founder):
    pages = pages_of(founder)
    assert "<h1>Set up TPR Workflow</h1>" in pages.get("/").text
    assert "0 of 9 steps completed" in pages.get("/").text
    blocked = [title for title, step in steps(founder).items() if not step.link]
    assert blocked == ["Choose the operators' routes", "Consult on a change", "Receive a TOVR"]
    assert {pages.get(step.page).status_code for step in steps(founder).values()} == {200}


def test_organisations_and_people_added_by_form_complete_their_steps_until_someone_leaves(founder):
    pages = pages_of(founder)
    added = pages.post("/settings/organisations/", {"do": "add", "code": "gw", "name": "GWR", "routes": ["GW900"]})
    assert status(founder, "Add the organisations") == status(founder, "Choose the operators' routes") == "Completed"
    pages.post(added.url, {"do": "invite", "email": "viewer@gw.example", "role": "viewer"})
    assert steps(founder)["Add their people"].state.hint == "Nobody can respond yet for GW."
    pages.post(added.url, {"do": "invite", "email": "planner@gw.example", "role": "planner"})
    assert status(founder, "Add their people") == "Completed"
    planner = User.objects.get(email="planner@gw.example", organisation="GW")
    pages.post(f"{added.url}people/{planner.pk}/", {"do": "person", "role": "planner", "is_active": "False"})
    assert status(founder, "Add their people") == "Not yet started"


def test_a_code_and_a_name_that_are_taken_are_both_refused(founder):
    page = pages_of(founder).post("/settings/organisations/", {"do": "add", "code": "nr", "name": "heathrow airport"})
    assert "NR is the code of Network Rail." in page.text
    assert "Another organisation has that name." in page.text
    assert Organisation.objects.count() == 3


def test_the_rules_are_not_ready_until_running_times_can_be_checked(founder):
    assert status(founder, "Check the rules") == "In progress"
    Network.objects.update(booked_times_count_as_checked=True)
    assert status(founder, "Check the rules") == "Completed"


def test_a_managers_administrator_gets_its_own_network_and_only_the_steps_that_are_theirs(world):
    admin = world.user(world.admin("RFLI"))
    assert [title for title, step in steps(admin).items() if step.done_by] == [
        "Send a test message",
        "Add the organisations",
        "Add their people",
        "Choose the operators' routes",
    ]
    assert steps(admin)["Check the rules"].state.hint == "Trains are checked on 2 routes. SRTs are loaded."
    for other in ("RFLI", world.admin("GW")):
        assert "steps completed" not in world.pages(other).get("/").text


def test_it_gives_way_to_cases_then_goes_when_done_and_an_expiry_does_not_bring_it_back(world):
    admin = world.user(world.admin("RFLI"))
    load_timetable(last="2026-12-31")
    world.notify(world.propose(network="ccos", routes=[]), "GW", who="RFLI")
    world.open("XR", "tovr", **tovr(train()))
    home = pages_of(admin).get("/").text
    assert "<h1>What you must do" in home
    assert "8 of 9 steps completed" in home
    Network.objects.update(figures_reviewed_at="2026-10-05T09:00Z")
    assert "steps completed" not in pages_of(admin).get("/").text
    assert "9 of 9 steps completed" in pages_of(admin).get("/settings/checklist/").text
    world.at("2027-01-01 09:00")
    assert status(admin, "Import the timetable") == "Expired"
    assert "steps completed" not in pages_of(admin).get("/").text


def test_it_can_be_hidden_and_shown_again(founder):
    pages = pages_of(founder)
    assert "<h1>What you must do" in pages.post("/settings/checklist/", {"do": "hide"}, follow=True).text
    pages.post("/settings/checklist/", {"do": "show"})
    assert "<h1>Set up TPR Workflow" in pages.get("/").text
