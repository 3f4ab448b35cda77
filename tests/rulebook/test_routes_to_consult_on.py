"""Every route in the rules can be consulted on."""

from datetime import date

from django.core.management import call_command

from consultations.actions.notifying import suggested_consultees
from participants.models import Network, Organisation, Route
from planning import packs
from planning.formats.rule_sheet import read_rules
from rulebook import editions

HEADWAY = {"kind": "headway", "origin": "NWPTRTG", "destination": "CRDFCEN", "technical_seconds": 170, "new_minutes": 3}


def networks():
    return dict(Route.objects.values_list("code", "network"))


def publish(world, network, text):
    values = read_rules(text.encode(), packs.bundled().find_place, "test")
    editions.publish(Network.objects.get(pk=network), "An edition", date(2026, 10, 5), values, world.user("NR"))


def test_each_route_of_the_bundled_rules_is_on_its_own_managers_network(db):
    found = networks()
    assert found.keys() == {rule.route for rule in packs.bundled().of_kind("route")}
    assert {code: network for code, network in found.items() if network != "nr"} == {
        "GW180": "hal",
        "XR001": "ccos",
        "XR002": "ccos",
    }


def test_a_change_on_gw900_suggests_those_interested_in_it(world):
    Organisation.objects.get(pk="FL").routes.add(Route.objects.get(code="GW900"))
    chosen = world.propose(routes=["GW900"])
    implied = world.propose(routes=[], changes=[HEADWAY], source_data="Logs.", tried_first="Coaching.")
    assert implied.content["routes"] == ["GW900"]
    assert suggested_consultees(chosen) == suggested_consultees(implied) == ["FL"]


def test_an_edition_brings_its_routes_even_if_it_names_them_only_later(world):
    publish(world, "ccos", "kind,route,at,order\ntiming_point,XR003,PUDGMLL,10\n")
    assert str(Route.objects.get(code="XR003", network="ccos")) == "XR003"
    publish(world, "ccos", "kind,route,name\nroute,XR003,The depot line\n")
    assert str(Route.objects.get(code="XR003")) == "XR003 The depot line"


def test_an_upgrade_adds_what_is_missing_and_keeps_what_an_administrator_set(world):
    publish(world, "ccos", "kind,route,at,order\ntiming_point,XR003,PUDGMLL,10\n")
    before = networks()
    Route.objects.filter(interested=None).delete()
    Route.objects.filter(code="GW110").update(network="hal", name="Ours")
    call_command("migrate", verbosity=0)
    assert networks() == before | {"GW110": "hal"}
    assert Route.objects.get(code="GW110").name == "Ours"


def test_the_picker_keeps_what_was_ticked_and_names_an_unknown_code(world):
    admin = world.pages(world.admin("HX"))
    page = admin.post("/settings/organisation/", {"do": "organisation", "routes": ["GW900", "GW9"]}).text
    assert "&#x27;GW9&#x27; is not the code of a line of route" in page
    assert 'value="GW900" checked' in page
    assert 'value="GW103" checked' not in page
