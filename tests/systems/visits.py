"""What is done on a restored copy of the released backup, in a test's own process or by `tpr shell`."""

import json
from concurrent.futures import ThreadPoolExecutor

from django.db import connection, transaction

from consultations.engine.sweep import sweep
from consultations.models import Event, ReferenceCounter
from tests.released.installation import UpgradedWorld
from tests.world import WORDING


def in_installation(installation, visit):
    script = f"import json; from {__name__} import {visit.__name__} as visit; print(json.dumps(visit()))"
    return json.loads(installation.tpr("shell", "--verbosity=0", "--command", script))


def take_numbers():
    api = UpgradedWorld(None).api("XR")
    case = api.post("/api/v1/cases/", {"kind": "tpr_change", **WORDING}).json()
    feed = {"more": True, "results": []}
    while feed["more"] or not feed["results"]:
        feed = api.get(f"/api/v1/events/?case={case['reference']}").json()
    with transaction.atomic():
        (uid,) = ReferenceCounter.take("uid")
    return {"reference": case["reference"], "cursor": feed["cursor"], "uid": uid}


def work_at_once():
    """More clients than the pool has sessions, so that each client meets several."""
    world = UpgradedWorld(None)
    paths = ["/", "/cases/", "/api/v1/cases.csv", "/api/v1/cases/", "/api/v1/events/", "/api/v1/timetable/", "/ready/"]

    def browse(client):
        statuses = set()
        for path in paths:
            response = client.get(path)
            response.getvalue()
            statuses.add(response.status_code)
        connection.close()
        return statuses

    def read_events():
        """Another client takes the session between the batches."""
        seen = 0
        for _ in Event.objects.only("pk").iterator(200):
            seen += 1
            if seen % 200 == 0:
                pool.submit(Event.objects.count).result()
        return seen == Event.objects.count()

    clients = [world.pages(code) for code in ("NR", "GW", "XR")]
    for client, code in zip(clients, ("NR", "GW", "XR"), strict=True):
        client.defaults["HTTP_AUTHORIZATION"] = world.api(code)._credentials["HTTP_AUTHORIZATION"]
    with ThreadPoolExecutor(3) as pool:
        statuses = set().union(*pool.map(browse, clients))
        return {
            "statuses": sorted(statuses),
            "read_every_event": read_events(),
            "failed_to_settle": sweep().failed,
            "first_event_at": Event.objects.earliest("pk").recorded_at.isoformat(),
        }
