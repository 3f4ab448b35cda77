import signal
import socket
import stat
import sys
from urllib.error import HTTPError

import pytest

from drills.processes import alive, eventually
from tests.world import WORDING
from tpr_workflow.celery import QUEUES

pytestmark = pytest.mark.live
HEADWAY = {"kind": "headway", "origin": "AAA", "destination": "BBB", "technical_seconds": 130, "new_minutes": 2}


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda how: how.name)
def test_stopping_leaves_no_process_behind(demo, how):
    if how == signal.SIGKILL and sys.platform != "linux":
        pytest.skip("Only Linux tells a child that its parent has died.")
    service = demo.start("serve")
    eventually(lambda: len(service.children()) == 9)  # Redis, web, beat, five workers and one pool process
    processes = service.children()
    assert service.stop(how) == (-9 if how == signal.SIGKILL else 0)
    if how == signal.SIGKILL:
        eventually(lambda: not alive(processes))
    assert alive(processes) == []


def test_a_real_installation_has_no_demo_accounts_no_debug_and_its_own_key(service):
    service.start("serve")
    assert "tpr createadmin EMAIL" in service.log
    assert service.tpr("token", "planner@nr.example").returncode == 2
    assert "Password: " in service.tpr("createadmin", "first@example.org").stdout
    assert "--ink" in service.get("/static/tpr/site.css")
    with pytest.raises(HTTPError) as missing:
        service.get("/nowhere/")
    assert "URLconf" not in missing.value.read().decode()
    key = service.folder / "data" / "secret-key"
    assert (len(key.read_text()), stat.S_IMODE(key.stat().st_mode)) == (64, 0o600)
    assert "already being served" in service.tpr("serve", "--port", "0").stderr
    service.stop()
    assert "holds a real installation" in service.tpr("demo", "--port", "0").stderr


def test_work_is_not_lost_with_redis_and_the_workers(demo, smtp):
    service = demo.start()
    before = service.api("XR", "cases/")["count"]
    victims = [
        *service.children("valkey-server"),
        *(worker for queue in QUEUES.values() for worker in service.children(queue)),
    ]
    for process in victims:
        process.kill()
    body = {"kind": "tpr_change", **WORDING, "changes": [HEADWAY], "source_data": "A model."}
    reference = service.api("XR", "cases/", body)["reference"]
    eventually(lambda: service.api("XR", f"cases/{reference}/validation/")["state"] == "done")
    assert service.api("XR", f"cases/{reference}/findings/")["results"][0]["rule"] == "below_technical"
    # The demo's other cases send mail too, of which the kill may have delayed some.
    eventually(lambda: any(reference in str(message["Subject"]) for message in smtp.to("planner@xr.example")))
    assert len(victims) >= 4
    password = service.password
    service.stop()
    service.start()
    assert (service.api("XR", "cases/")["count"], service.password) == (before + 1, password)


def test_an_action_succeeds_while_an_outside_redis_is_down(demo):
    service = demo
    with socket.socket() as silent:  # ours, and bound but not listening, so that every connection is refused
        silent.bind(("127.0.0.1", 0))
        service.environment["REDIS_URL"] = f"redis://127.0.0.1:{silent.getsockname()[1]}/0"
        service.start()
        assert service.api("XR", "cases/", {"kind": "tpr_change", **WORDING})["stage"] == "submitted"
        assert "Could not wake" in service.log
