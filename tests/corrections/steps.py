"""Short ways to make corrections, and to read their results, through the API."""

from tests.consultations.over_the_api import done, shown
from tests.payloads import load_timetable, tovr, train

WHY = "The fault was ours."


def correct(world, who, case, action, **data):
    return done(world, who, case, action, reasons=WHY, **data)


def position(world, reader, case, code):
    (row,) = (row for row in shown(world, reader, case)["consultees"] if row["organisation"] == code)
    return row["position"], row["may_appeal"]


def events(world, reader, case):
    return world.api(reader).get(f"/api/v1/cases/{case}/events/?page_size=200").json()["results"]


def codes(world, reader, case):
    return [event["code"] for event in events(world, reader, case)]


def listed(world, who="NR"):
    return world.api(who).get("/api/v1/corrections/").json()["results"]


def set_aside(world, who="NR", **data):
    response = world.api(who).post("/api/v1/corrections/set-aside/", {"reasons": WHY} | (data or {"all": True}))
    assert response.status_code == 200, response.json()
    world.work()
    return response.json()


def a_tovr(world, **more):
    """Its answer is due on Mon 12 Oct 2026 at 17:00."""
    load_timetable(first="2026-11-16", last="2026-11-16", every=120)
    return world.open("GW", "tovr", **tovr(train("09:06", **more)))
