"""A train is one slot however many timetables show it, and no import reaches onto another network."""

from dataclasses import replace

import pytest

from planning.drafting.timing_a_train import shifted
from planning.formats.csv_export import write_schedules
from proposals.models import SlotRequest
from tests.cif import bs, cif, hd, lo, lt, read
from tests.cif import train as core_train
from tests.proposals.crossing import bid, load_western, westbound
from tests.proposals.slot_stories import (
    AFTER_D_26,
    MONDAY,
    SUNDAY,
    YEAR,
    accept,
    consulted,
    decide,
    listed,
    load,
    publish,
    removal,
    request,
    running,
)
from tests.sheets import sheet, train

WAY = ["BONDST", "PADTLL", "WBRNPKS", "PRTOBJP", "ACTONML"]


@pytest.fixture
def world(world):
    world.at(AFTER_D_26)
    return world


def crossing(places=WAY, late=0, hour=9, **details):
    """It takes three minutes from each place to the next."""
    calls = []
    for place in places:
        time = f"{hour:02}:{WAY.index(place) * 3 + late:02}"
        calls.append(f"{place},{'' if place == places[0] else time},{'' if place == places[-1] else time},,,,")
    return train("9R01", *calls, uid="C00001", **YEAR | details)


def on_the_main_line(uid="G00001", **details):
    return train("2P01", "SLOUGH,,12:00,,,,", "MDNHEAD,12:07,,,,,", uid=uid, operator="GW", **YEAR | details)


def exported(world, network, day):
    content = b"".join(world.api("XR").get(f"/api/v1/timetable/{network}.cif").streaming_content)
    return sorted(slot.train for slot in read(content).schedules if day in map(str, slot.dates))


@pytest.mark.parametrize(("in_the_core", "on_network_rail"), [(WAY, WAY), (WAY[:4], WAY[3:])], ids=["whole", "cut"])
def test_a_train_in_two_timetables_is_listed_and_removed_once(world, in_the_core, on_network_rail):
    load(world, "ccos", sheet(crossing(in_the_core)))
    load(world, "nr", sheet(crossing(on_network_rail)))
    (one,) = listed(world, SUNDAY)
    assert [point["location"] for point in one["points"]] == WAY

    cancellation = request(world, removal(uid="C00001"))
    accept(world, cancellation)
    accept(world, cancellation, who="NR")
    assert (running(world), running(world, MONDAY)) == ([], ["9R01 09:00"])
    for network in ("ccos", "nr"):
        assert (exported(world, network, SUNDAY), exported(world, network, MONDAY)) == ([], ["9R01"])
        assert cancellation in world.pages("NR").get(f"/timetable/{network}/train/C00001/").text


@pytest.mark.slow
def test_a_train_granted_across_networks_runs_once_when_each_import_has_its_part_under_another_uid(world):
    load_western()
    extra = bid(world, westbound(runs_from=SUNDAY))
    accept(world, extra)
    accept(world, extra, who="NR")
    (granted,) = SlotRequest.objects.get(case__reference=extra).granted
    assert "9Z01" in exported(world, "nr", SUNDAY)
    assert exported(world, "hal", SUNDAY) == []

    points = granted.schedule.points
    boundary = [point.location for point in points].index("PRTOBJP")
    for network, part in (("nr", points[boundary:]), ("ccos", points[: boundary + 1])):
        (told,) = load(world, network, write_schedules([replace(granted.schedule, uid="C00009", points=part)]))["cases"]
        assert (told["case"], told["outcome"], told["imported_as"]) == (extra, "caught_up", "C00009")
        assert [len(train["points"]) for train in listed(world, SUNDAY)] == [len(points)]
        assert exported(world, network, SUNDAY) == ["9Z01"]


def test_an_amended_train_that_two_networks_import_runs_once(world):
    load_western()
    first = bid(world, westbound(runs_from=SUNDAY))
    (asked,) = SlotRequest.objects.get(case__reference=first).requested
    booked = replace(asked.schedule, uid="C00001")
    for network in ("ccos", "nr"):
        load(world, network, write_schedules([booked]))
    amendment = request(world, write_schedules([shifted(booked, 1200)]))
    accept(world, amendment)
    accept(world, amendment, who="NR")
    assert running(world) == ["9Z01 09:24"]


@pytest.mark.slow
def test_a_variation_of_a_crossing_train_reaches_the_other_manager_and_its_imports(world):
    load(world, "ccos", sheet(crossing(WAY[:4])))
    load(world, "nr", sheet(crossing(WAY[3:]), on_the_main_line("G00001")))
    variation = consulted(world)
    refusal = decide(world, variation, removal(uid="G00001"), status=400)
    assert "runs on Network Rail and not on Crossrail core" in str(refusal)
    elsewhere = sheet(train("9R02", "SLOUGH,,14:00,,,,", "MDNHEAD,14:07,,,,,", first=SUNDAY))
    assert "runs on Network Rail and not on Crossrail core" in str(decide(world, variation, elsewhere, status=400))
    assert world.api("NR").get(f"/api/v1/cases/{variation}/").status_code == 404

    decide(world, variation, removal(uid="C00001"))
    publish(world, variation)
    world.work()
    assert "NR" in world.mailed()
    assert running(world) == ["2P01 12:00"]
    (told,) = load(world, "nr", sheet(crossing(WAY[3:], last="2027-07-03"), on_the_main_line()))["cases"]
    assert (told["case"], told["outcome"]) == (variation, "caught_up")


def test_two_trains_that_only_share_a_uid_stay_apart(world):
    load(world, "ccos", sheet(crossing(WAY[:2])))
    load(world, "nr", sheet(on_the_main_line(uid="C00001")))
    assert running(world) == ["9R01 09:00", "2P01 12:00"]
    accept(world, request(world, removal(uid="C00001")))
    assert (running(world), exported(world, "nr", SUNDAY)) == (["2P01 12:00"], ["2P01"])


def test_an_import_leaves_out_and_names_the_trains_that_are_wholly_on_another_network(world):
    load(world, "ccos", sheet(crossing(WAY[:2])))
    imported = load(world, "nr", sheet(crossing(WAY[:2], late=30), on_the_main_line()))
    assert "1 schedule wholly on Crossrail core (CCOS), and not on Network Rail: 9R01" in imported["warnings"][0]
    assert running(world) == ["9R01 09:00", "2P01 12:00"]
    refused = load(world, "hal", cif(hd(), core_train(), "ZZ"))
    assert (refused["state"], "wholly on Crossrail core" in refused["problems"][0]) == ("refused", True)


def test_an_overlay_that_takes_a_train_off_the_importing_network_cancels_it_there(world):
    permanent = [bs(), "BX         XRY", lo("ACTONML", "1000"), lt("PADTLL", "1008")]
    overlay = core_train(dates="261104261104", stp="O")
    assert (
        "less 1 schedule wholly on other networks" in load(world, "nr", cif(hd(), permanent, overlay, "ZZ"))["summary"]
    )
    assert (running(world, "2026-11-04"), running(world, "2026-11-05")) == ([], ["9U10 10:00"])
    assert (exported(world, "nr", "2026-11-04"), exported(world, "nr", "2026-11-05")) == ([], ["9U10"])
