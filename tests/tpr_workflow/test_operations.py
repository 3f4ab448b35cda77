"""Health, readiness, metrics, logs, the content security policy and the watchdog."""

import json
import logging
import threading

from celery.worker import state
from django.db import OperationalError, connection
from prometheus_client.parser import text_string_to_metric_families

from tpr_workflow.operations import status, watchdog


def test_health_and_the_pages_say_when_the_sweep_has_stopped_or_mail_is_stuck(world, client, monkeypatch):
    monkeypatch.setattr(status, "_queue_depths", lambda: {"mail": 0})  # tests/live/test_deployment.py has a real Redis
    pages = world.pages("GW")
    warning = "Background work has stopped"
    world.sweep()
    assert (client.get("/health/").json()["status"], warning in pages.get("/").text) == ("ok", False)
    world.propose(work=False)
    world.at("2026-10-05 10:11")
    health = client.get("/health/")
    ready = client.get("/ready/")
    assert (health.status_code, ready.status_code, warning in pages.get("/").text) == (503, 200, True)
    found = ready.json()
    assert (found["last_sweep_age_seconds"], found["oldest_unsent_mail_age_seconds"]) == (660, 660)
    assert found["problems"] == ["The sweep has stopped.", "Mail has waited over 10 minutes."]


def test_without_its_database_a_process_is_not_ready_and_the_api_says_to_try_again(world):
    def fail(*query):
        raise OperationalError

    api = world.api("GW")
    api.raise_request_exception = False
    with connection.execute_wrapper(fail):
        assert api.get("/ready/").status_code == 503
        assert api.get("/api/v1/cases/").json()["code"] == "unavailable"


def test_metrics_need_their_token_and_name_no_case(world, client, settings):
    case = world.propose(work=False)
    settings.METRICS_TOKEN = "secret"
    world.pages("XR").get(case.get_absolute_url())
    assert client.get("/metrics", headers={"Authorization": "Bearer wrong"}).status_code == 401
    text = client.get("/metrics", headers={"Authorization": "Bearer secret"}).text
    found = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert (found["tpr_cases", "submitted"], found["tpr_waiting", "mail"], found["tpr_redis_up",]) == (1, 4, 0)
    assert found["tpr_request_seconds_count", "/cases/<slug:reference>/", "2xx"] >= 1
    assert case.reference not in text


def test_a_request_is_logged_by_its_route_and_never_by_a_secret_in_its_address(world, client, caplog):
    secret = world.user("GW").issue_calendar()
    with caplog.at_level(logging.INFO, "tpr.requests"):
        assert client.get(f"/calendar/{secret}.ics").status_code == 200
    (line,) = caplog.records
    assert (line.route, line.status) == ("/calendar/<slug:secret>.ics", 200)
    assert secret not in json.dumps(vars(line), default=str)


def test_a_page_may_run_only_the_sites_own_scripts(world):
    policy = world.pages("GW").get("/")["Content-Security-Policy"]
    assert (policy.startswith("default-src 'self';"), "unsafe" in policy) == (True, False)


def test_the_watchdog_stops_an_idle_worker_and_never_a_busy_one(monkeypatch):
    stopped = threading.Event()
    monkeypatch.setattr(state, "active_requests", {"a long import"})
    threading.Thread(target=watchdog.watch, args=(0.01, stopped.set), daemon=True).start()
    assert not stopped.wait(0.2)
    state.active_requests.clear()
    assert stopped.wait(30)
