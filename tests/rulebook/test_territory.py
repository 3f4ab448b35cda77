"""Whose railway is whose: CCOS 6.1.3, 6.1.4 and Table 2-2, and Heathrow 5.3."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from participants.models import Network, Route
from planning import packs
from planning.rules import Rule
from rulebook import territory
from rulebook.territory import Territory
from tests.bplan import loaded, loc

pytestmark = pytest.mark.django_db
# From Abbey Wood to Terminal 5, with the network of each leg.
THROUGH_ROUTE = "ABWDXR SPNYGNJ BONDST PADTLL WBRNPKS PRTOBJP LDBRKJ STHALL HTRWAJN STKYJN HTRWTJN HTRWAPT HTRWTM5"
ITS_LEGS = ["ccos"] * 5 + ["nr"] * 5 + ["hal"] * 2


def codes(networks):
    return " ".join(network.code for network in networks)


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        ("BONDST", "ccos"),
        ("RDNGSTN", "nr"),
        ("HTRWAPT", "hal"),
        ("STKYJN", "nr"),
        ("HTRWAJN", "nr"),
        ("HTRWTJN", "hal nr"),
        ("PRTOBJP", "ccos nr"),
        ("WBRNPKS", "ccos nr"),
        ("PUDGMLL", "ccos nr"),
        ("ABWDER", "ccos nr"),
        ("NOWHERE", ""),
        ("PRTOBJP PUDGMLL", "ccos"),
        ("PADTON PRTOBJP LDBRKJ", "nr"),
        ("SPNYGNJ PUDGMLL STFD", "ccos nr"),
        ("BONDST NOWHERE TOTCTRD", "ccos"),
        ("BONDST RDNGSTN", "ccos nr"),
        ("HTRWAPT BONDST", "hal nr ccos"),
    ],
)
def test_the_networks_of_places(places, expected):
    assert codes(territory.networks_of_places(places.split())) == expected


def test_a_train_meets_the_same_networks_whichever_timing_points_it_leaves_out():
    railway = Territory()
    places = THROUGH_ROUTE.split()
    assert [codes(railway.networks_of_places(leg)) for leg in pairwise(places)] == ITS_LEGS

    @settings(max_examples=150)
    @given(st.sets(st.integers(0, len(places) - 1), min_size=2).map(sorted))
    def check(timed):
        found = codes(railway.networks_of_places(places[index] for index in timed)).split()
        back = codes(railway.networks_of_places(places[index] for index in reversed(timed))).split()
        expected = list(dict.fromkeys(ITS_LEGS[timed[0] : timed[-1]]))
        # Westbourne Park is on Network Rail's GW103 too, so a train can leave it by either.
        if places[timed[0]] != "WBRNPKS":
            assert found == expected
        assert back == found[::-1]

    check()


@pytest.mark.parametrize(
    ("rule", "owners", "neighbours"),
    [
        (Rule("headway", "GW180", "HTRWAJN", "HTRWTJN"), "nr", "hal"),
        (Rule("headway", "GW180", "HTRWTJN", "HTRWAPT"), "hal", "nr"),
        (Rule("dwell", "GW180", "HTRWAPT"), "hal", ""),
        (Rule("junction_margin", "GW180", "HTRWTJN"), "hal nr", ""),
        (Rule("junction_margin", "GW103", "PRTOBJP"), "nr", "ccos"),
        (Rule("srt", "GW103", "WBRNPKS", "PRTOBJP"), "ccos", "nr"),
        (Rule("dwell", "XR001", "RDNGSTN"), "nr", ""),
        (Rule("dwell", "XR"), "ccos", ""),
        (Rule("dwell", "GW"), "nr", "hal"),
        (Rule("junction_margin", "MD9"), "nr", ""),
        (Rule("headway", "UNLISTED", "AAA", "BBB"), "", ""),
    ],
)
def test_a_value_belongs_to_its_places_whoever_prints_it(rule, owners, neighbours):
    holding = Territory().holding_of_rule(rule)
    assert (codes(holding.owners), codes(holding.neighbours)) == (owners, neighbours)


def test_every_bundled_value_has_an_owner_and_the_core_is_all_its_managers():
    railway = Territory()
    assert [rule for rule in packs.bundled().values if not railway.holding_of_rule(rule).owners] == []
    core = Network.objects.get(pk="ccos")
    assert all(core in railway.holding_of_rule(rule).owners for rule in packs.load(["ccos"]).values)


def test_a_place_that_only_bplan_knows_is_network_rails_unless_an_added_network_claims_it():
    rules = loaded(packs.bundled(), [loc("EBSFLTI", "Ebbsfleet International")])
    Network.objects.create(code="hs1", name="High Speed 1", manager_id="HAL")
    found = {claimant: codes(Territory(rules, claimant).networks_at("EBSFLTI")) for claimant in ("", "ccos", "hs1")}
    assert found == {"": "nr", "ccos": "nr", "hs1": "hs1"}
    assert codes(Territory(rules, "hs1").networks_at("RDNGSTN")) == "nr"


def test_a_route_that_changes_hands_takes_its_places_with_it():
    Route.objects.filter(code="XR002").update(network="hal")
    assert (codes(territory.networks_at("CANWHRF")), codes(territory.networks_at("SPNYGNJ"))) == ("hal", "ccos hal")
