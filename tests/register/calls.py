"""Short ways to play access changes, PSNs and requests through the API."""

from tests.payloads import eas_change, tovr, train
from tests.world import DECISION, upload

HEADING = "Place,From,Until,Nature,First place,Last place,Lines"


def block(place="Paddington to Whitechapel", day="2026-11-16", **more):
    times = {"starts": f"{day}T05:00", "ends": f"{day}T12:00"}
    return {"place": place, **times, "restriction": "All lines blocked"} | more


def start(world, who, kind, expect=201, **data):
    response = world.api(who).post("/api/v1/cases/", {"kind": kind, **data})
    assert response.status_code == expect, response.text
    world.work()
    return response.json().get("reference") or response.text


def act(world, who, reference, action, expect=200, **data):
    response = world.api(who).post(f"/api/v1/cases/{reference}/actions/{action}/", data)
    assert response.status_code == expect, response.text
    world.work()
    return response.text


def agreed(world, manager, kind, **data):
    reference = start(world, manager, kind, **data)
    act(world, manager, reference, "notify", consultees=["XR"])
    act(world, "XR", reference, "respond", position="agree")
    return reference


def decided(world, manager, kind, data, **decision):
    reference = agreed(world, manager, kind, **data)
    act(world, manager, reference, "decide", **DECISION | decision)
    return reference


def access(*items):
    return eas_change(network="ccos", items=[{"operation": "add"} | item for item in items])


def access_decided(world, *items, **decision):
    return decided(world, "RFLI", "eas_change", access(*items), **decision)


def appealed(world, manager, reference, effect, **variation):
    act(world, "XR", reference, "appeal", grounds="We need the paths.")
    determination = {"appellant": "XR", "outcome": "upheld", "effect": effect, "details": "As heard."}
    return act(world, manager, reference, "record_appeal_outcome", **determination | variation)


def entries(world, query="", who="GW"):
    response = world.api(who).get(f"/api/v1/restrictions/?{query}")
    assert response.status_code == 200, response.text
    return response.json()["results"]


def held(world):
    """Each entry in force, as its source, item and hour of ending."""
    return sorted((entry["source"], entry["item"], entry["ends"][11:16]) for entry in entries(world))


def told(world, who, reference):
    return world.api(who).get(f"/api/v1/cases/{reference}/events/").text


def request_train(world, departs="09:00"):
    return start(world, "XR", "tovr", **tovr(train(departs)))


def possession_findings(world, reference):
    found = world.api("XR").get(f"/api/v1/cases/{reference}/findings/").json()["results"]
    return [finding["severity"] for finding in found if finding["rule"] == "possession"]


def send_sheet(world, *rows, who="RFLI", **data):
    sheet = upload("blocks.csv", "\n".join([HEADING, *rows]))
    return world.api(who).post("/api/v1/restrictions/", {"sheet": sheet, **data}, format="multipart")
