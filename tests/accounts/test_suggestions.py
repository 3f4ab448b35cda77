"""Operators and their routes, as the timetable suggests them."""

from collections import Counter, defaultdict
from itertools import pairwise

from participants.models import Network, Organisation
from rulebook.imports import queue
from rulebook.models import ImportedSlot
from rulebook.rules import rules_in_force
from rulebook.timetables.imported import Imported
from rulebook.timetables.operators import traffic_by_operator
from tests import cif
from tests.world import upload

PAGE = "/settings/suggestions/"


def load(world, content, network="ccos"):
    network = Network.objects.get(pk=network)
    queue.add(network, upload("file.cif", content), world.user(network.manager_id))
    world.work()


def load_trains_of(world, *operators):
    trains = [cif.train(operator=operator, uid=f"C1000{number}") for number, operator in enumerate(operators)]
    load(world, cif.cif(cif.hd(), *trains, "ZZ"))


def routes_of(code):
    return [route.code for route in Organisation.objects.get(pk=code).routes.all()]


def test_the_index_gives_the_routes_that_reading_every_real_schedule_does(world, shared):
    load(world, (shared / "data" / "cif" / "great-western-2020-03.cif").read_bytes(), network="nr")
    geography = rules_in_force().geography
    imported = Imported.live()["nr"]
    rail_slots = dict(ImportedSlot.objects.filter(by_rail=True).values_list("id", "uid"))
    expected = defaultdict(Counter)
    for train in imported.schedules(imported.whole(rail_slots)):
        expected[train.operator].update(geography.routes_of(pairwise(point.location for point in train.points)))
    found = traffic_by_operator(geography)
    assert {code: traffic.schedules for code, traffic in found.items()} == {"GW": 571, "HX": 43, "XC": 77, "XR": 30}
    assert {code: traffic.routes for code, traffic in found.items()} == expected


def test_hidden_freight_buses_and_deleted_trains_suggest_nobody(world):
    trains = [
        cif.train(operator="ZZ", uid="C10001"),
        cif.train(operator="CH", uid="C10002", status="B", category="BR"),
        cif.train(operator="SW", uid="C10003"),
        cif.train(operator="LO", uid="C10004"),
    ]
    load(world, cif.cif(cif.hd(), *trains, "ZZ"))
    assert list(traffic_by_operator(rules_in_force().geography)) == ["LO", "SW"]
    load(world, cif.cif(cif.hd("DFROC1B", follows="DFROC1A"), cif.delete("C10003"), "ZZ"))
    assert list(traffic_by_operator(rules_in_force().geography)) == ["LO"]


def test_only_what_is_ticked_is_added_and_it_is_not_suggested_again(world):
    load_trains_of(world, "LO", "SW", "HX")
    pages = world.pages("admin@nr.example")
    form = pages.get(PAGE).context["accept_form"]
    assert (form["accept_LO"].value(), form["accept_HX"].value()) == (True, False)
    ticks = {"accept_LO": "on", "accept_HX": "on", "routes_LO": "XR001", "routes_HX": "XR001", "routes_SW": "XR001"}
    assert "Give its name" in pages.post(PAGE, {"do": "accept", **ticks}).text
    assert routes_of("HX") == ["GW103", "GW180"]
    page = pages.post(PAGE, {"do": "accept", "name_LO": "Overground", **ticks}, follow=True)
    assert "Added 1 operator and 2 route interests." in page.text
    assert routes_of("LO") == ["XR001"]
    assert routes_of("HX") == ["GW103", "GW180", "XR001"]
    assert [suggestion.code for suggestion in page.context["accept_form"].suggestions.offered] == ["SW"]


def test_an_operators_administrator_accepts_only_its_own(world):
    load_trains_of(world, "LO", "HX")
    ticks = {"accept_LO": "on", "name_LO": "Overground", "accept_HX": "on", "routes_HX": "XR001"}
    world.pages(world.admin("HX")).post(PAGE, {"do": "accept", **ticks})
    assert "XR001" in routes_of("HX")
    assert not Organisation.objects.filter(pk="LO").exists()
