"""Short ways to import timetables, to vary and request slots, and to see what runs, all through the API."""

import json

from consultations.models import Case
from planning.trains.schedule import show_time
from tests.payloads import CRITERIA, restriction, tovr, variation
from tests.sheets import sheet, shuttle
from tests.world import DECISION, upload

SUNDAY = "2027-07-04"
MONDAY = "2027-07-05"
# From then, a TOVR can ask for those days.
AFTER_D_26 = "2026-11-16 09:00"
YEAR = {"first": "2026-10-01", "last": "2027-12-01"}


def post(world, who, reference, action, status=200, files=None, **data):
    client = world.api(who)
    address = f"/api/v1/cases/{reference}/actions/{action}/"
    if files:
        uploads = {name: upload("slots.csv", content) for name, content in files.items()}
        parts = {name: json.dumps(value) if isinstance(value, dict) else value for name, value in data.items()}
        response = client.post(address, parts | uploads, format="multipart")
    else:
        response = client.post(address, data)
    assert response.status_code == status, response.json()
    return response.json()


def load(world, network, content):
    who = {"ccos": "RFLI", "nr": "NR", "hal": "HAL"}[network]
    sent = world.api(who).post("/api/v1/imports/", {"network": network, "file": upload("t", content)}, "multipart")
    world.work()
    return world.api(who).get(f"/api/v1/imports/{sent.json()['id']}/").json()


def load_core(world, *more):
    """9U08 leaves Paddington at 08:00 every day, and 9U10 at 10:00."""
    trains = [shuttle(f"9U{hour:02}", hour * 3600, platform="A", uid=f"U000{hour:02}", **YEAR) for hour in (8, 10)]
    return load(world, "ccos", sheet(*trains, *more))


def listed(world, day):
    return world.api("XR").get(f"/api/v1/timetable/?day={day}").json()["results"]


def running(world, day=SUNDAY):
    return [f"{train['train']} {show_time(train['points'][0]['depart'])}" for train in listed(world, day)]


def retimed(departs, first=SUNDAY, last=None, code="9U08", uid="U00008"):
    """`departs` is such as "08:20"."""
    hours, minutes = map(int, departs.split(":"))
    return shuttle(code, hours * 3600 + minutes * 60, platform="A", uid=uid, first=first, last=last)


def removal(first=SUNDAY, last=None, uid="U00008"):
    heading, *_ = sheet().decode().splitlines()
    return f"{heading},change\n{uid},,,,{first},{last or first},Daily,,,,,,,,remove\n".encode()


def consulted(world):
    """A variation for the week from Sat 3 July 2027, to which its one consultee has agreed."""
    block = restriction(SUNDAY, place="Whitechapel to Canary Wharf")
    case = world.open("RFLI", "nr_variation", work=False, **variation(items=[block]))
    world.notify(case, "XR", who="RFLI", work=False)
    return world.act("XR", case, "respond", position="agree", work=False).reference


def decide(world, reference, slots=None, status=200, **more):
    return post(world, "RFLI", reference, "decide", status, files=slots and {"variations": slots}, **DECISION | more)


def decided(world, slots):
    return decide(world, consulted(world), slots)["reference"]


def publish(world, reference, slots=None, status=200, position="accept", **more):
    post(world, "XR", reference, "confirm", position=position, reasons="It matters.")
    files = slots and {"variations": slots}
    return post(world, "RFLI", reference, "publish", status, files=files, commentary="See.", **more)


def appeal(world, reference):
    post(world, "XR", reference, "appeal", grounds="It is unfair.")


def determine(world, reference, effect, slots=None, **more):
    data = {"appellant": "XR", "outcome": "upheld", "effect": effect, "details": "So ordered."} | more
    return post(world, "RFLI", reference, "record_appeal_outcome", files=slots and {"variations": slots}, **data)


def request(world, trains=None, **more):
    files = {"schedules": upload("trains.csv", trains)} if trains else None
    return world.open("XR", "tovr", files=files, **tovr(**{"network": "", **more})).reference


def accept(world, reference, status=200, who="RFLI", **more):
    data = {"outcome": "accept", "checked_elsewhere": True, "reasons": "It fits.", **CRITERIA}
    return post(world, who, reference, "decide", status, **data | more)


def clashes(reference):
    events = Case.objects.get(reference=reference).events.filter(code="outcome_clashed")
    return [clash for event in events for clash in event.data["clashes"]]


def outcome_of(world, reference):
    return world.api("RFLI").get(f"/api/v1/cases/{reference}/").json()["outcome"]
