"""National 3.2.6 and 3.2.8. For the week from Sat 3 Jul 2027, TW-22 is Fri 29 Jan and TW-18 is Fri 26 Feb."""

import pytest

from tests.consultations.over_the_api import by_email, deadline_of, done, lose_mail_to, send, shown
from tests.payloads import variation

REQUIRE = {"consultees": ["GW"], "aspects": "Morning trains.", "reasons": "One line is shut."}
SHORT = {"respond": 2, "require": 1, "bid": 2, "decide": 1, "confirm": 1, "publish": 2}


def answered(world, **more):
    case = world.notify(world.open("RFLI", "nr_variation", **variation(**more)), "GW", who="RFLI")
    return world.act("GW", case, "respond", position="agree")


def may_appeal(world, case):
    (consultee,) = shown(world, "RFLI", case)["consultees"]
    return consultee["may_appeal"]


def test_a_bid_cannot_be_required_after_tw_22(world):
    case = world.open("RFLI", "nr_variation", **variation())
    world.at("2027-02-01 10:00")
    world.act("GW", world.notify(case, "GW", who="RFLI"), "respond", position="agree")
    refusal = send(world, "RFLI", case, "require_bids", **REQUIRE, bids_by="2027-02-02")
    assert (refusal.status_code, refusal.json()["clause"]) == (409, "National 3.2.6(a)")
    assert "require_bids" not in shown(world, "RFLI", case)["actions"]


def test_a_bid_cannot_be_required_by_the_next_day(world):
    case = answered(world)
    errors = send(world, "RFLI", case, "require_bids", **REQUIRE, bids_by="2026-10-06").json()["errors"]
    assert "cannot be before Mon 12 Oct 2026 (3.2.6(c))" in str(errors["bids_by"])
    done(world, "RFLI", case, "require_bids", **REQUIRE, bids_by="2026-10-12")
    world.sweep("2026-10-12 17:00")
    assert not may_appeal(world, case)


@pytest.mark.parametrize(
    ("week", "periods", "keeps_it"),
    [
        ("2027-02-13", {"respond": 1, "require": 1}, True),
        ("2026-12-05", SHORT | {"bid": 1}, True),
        ("2026-12-05", SHORT, False),
    ],
    ids=["proposed after TW-22", "one day at short notice", "two days at short notice"],
)
def test_where_the_manager_sets_the_periods_silence_costs_the_right_only_if_they_were_fair(
    world, week, periods, keeps_it
):
    case = answered(world, week=week, periods=periods)
    done(world, "RFLI", case, "require_bids", **REQUIRE)
    assert ("you keep the right of appeal" in world.mail("GW")[-1].body) == keeps_it
    world.sweep("2026-10-12 17:00")
    assert (world.stage(case), may_appeal(world, case)) == ("deciding", keeps_it)


def test_a_requirement_that_reached_the_operator_after_tw_22_costs_it_nothing(world):
    case = answered(world)
    world.act("RFLI", case, "require_bids", **REQUIRE, work=False)
    lose_mail_to(world, "GW")
    world.at("2027-02-01 10:00")
    shown(world, "GW", case)
    world.sweep("2027-02-26 17:00")
    assert may_appeal(world, case)
    assert "came after TW-22" in world.mail("GW")[-1].body


@pytest.mark.parametrize("is_closed", [False, True])
def test_a_bid_that_came_in_time_restores_the_right_whenever_it_is_recorded(world, is_closed):
    case = answered(world)
    done(world, "RFLI", case, "require_bids", **REQUIRE)
    world.sweep("2027-03-01 09:00")
    world.decide(case, "RFLI")
    world.sweep("2027-04-06 09:00")
    if is_closed:
        assert done(world, "RFLI", case, "publish", commentary="Nothing moves.")["stage"] == "closed"
    late = send(world, "RFLI", case, "bid", details="Run later.", **by_email("GW", "2027-02-26T17:00"))
    assert (late.status_code, may_appeal(world, case)) == (409, False)

    recorded = done(world, "RFLI", case, "bid", details="Run later.", **by_email("GW", "2027-02-26T16:00"))
    assert recorded["stage"] == "decided"
    assert deadline_of(world, "GW", case, "appeal", "GW") == ("open", "2027-04-13T17:00")
    assert done(world, "GW", case, "appeal", grounds="Our bid was ignored.")["stage"] == "appealed"


def test_an_older_bid_does_not_replace_a_newer_one(world):
    case = answered(world)
    done(world, "RFLI", case, "require_bids", **REQUIRE)
    world.at("2026-10-09 09:00")
    done(world, "GW", case, "bid", details="the-newer-bid")
    done(world, "RFLI", case, "bid", details="the-older-bid", **by_email("GW", "2026-10-07T09:00"))
    form = world.pages("RFLI").get(f"/cases/{case}/actions/decide/").text
    assert ["the-newer-bid" in form, "the-older-bid" in form] == [True, False]
