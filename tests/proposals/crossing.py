"""Trains that run from the Crossrail core onto Network Rail's railway, and short ways to use the API on them."""

from datetime import date

from participants.models import Network
from planning.dates.running_dates import Dates
from planning.trains.schedule import show_time
from rulebook import editions, timetables
from tests.payloads import CRITERIA, tovr, train
from tpr_workflow.demo import people, western_srts, western_timetable

DAY = date(2026, 11, 16)
GROUNDS = {"reasons": "Capacity.", **CRITERIA}


def load_western():
    """The demo's SRTs for a Class 345, and a whole timetable with one early train."""
    network = Network.objects.get(code="nr")
    first = date(2026, 9, 1)
    srts = [srt for srt in western_srts.srts() if srt.terms["timing_load"] == "345"]
    editions.publish(network, title="SRTs", starts=first, values=srts, by=people.planner("NR"))
    timetables.load(network, western_timetable.working_timetable(first, date(2027, 12, 1))[:1])


def westbound(departs="09:04", calls="Paddington Elizabeth Line, Acton Main Line", **more):
    return train(departs, origin="Bond Street", calls=calls, platforms="B,B,3"[: 3 + 2 * calls.count(",")]) | more


def bid(world, *trains, who="XR", **more):
    """It leaves the network to be worked out."""
    data = tovr(*trains, **{"network": "", **more})
    response = world.api(who).post("/api/v1/cases/", data | {"kind": "tovr"})
    assert response.status_code == 201, response.json()
    world.work()
    return response.json()["reference"]


def act(world, who, reference, action, /, status=200, **data):
    encoding = "multipart" if "modified_schedules" in data else "json"
    response = world.api(who).post(f"/api/v1/cases/{reference}/actions/{action}/", data, format=encoding)
    assert response.status_code == status, response.json()
    world.work()
    return response.json()


def accept(world, who, reference, **more):
    return act(world, who, reference, "decide", **{"outcome": "accept", "checked_elsewhere": True, **more})


def retime(world, who, reference, minutes, number=1, **more):
    rows = [{"train": str(number), "outcome": "modify", "retime_minutes": minutes}]
    return accept(world, who, reference, trains=rows, **GROUNDS, **more)


def read(world, who, reference):
    return world.api(who).get(f"/api/v1/cases/{reference}/").json()


def running(prefix="9Z"):
    slots = timetables.slots_around(DAY, DAY)
    return sorted(
        (slot.train, show_time(slot.points[0].left))
        for slot in slots
        if slot.dates & Dates.of([DAY]) and slot.train.startswith(prefix)
    )
