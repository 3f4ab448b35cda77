"""Celery, the cache and health against a real Redis that speaks TLS, with a certificate for 127.0.0.1 alone."""

import os
import shutil
import ssl
import subprocess
import sys

import pytest
import redis
from celery import Celery
from django.core.cache.backends.redis import RedisCache
from kombu.exceptions import OperationalError

from drills.processes import Process, eventually, free_port, is_listening
from planning.errors import InputError
from tests.conftest import ROOT, unavailable
from tests.released.installation import Installation
from tpr_workflow.redis_url import normalised

EVERY_CLIENT = {"celery", "cache", "health"}


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    """Its port, and the certificate that signs itself."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        unavailable("redis-server with openssl")
    folder = tmp_path_factory.mktemp("redis")
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", "key.pem"]
    names = ["-subj", "/CN=broker", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(["openssl", "req", "-x509", *key, *names, "-out", "ca.pem"], cwd=folder, check=True)
    port = free_port()
    tls = ["--tls-port", str(port), "--tls-cert-file", "ca.pem", "--tls-key-file", "key.pem"]
    command = [shutil.which("redis-server"), "--bind", "127.0.0.1", "--port", "0", "--save", "", *tls]
    server = Process([*command, "--tls-auth-clients", "no"], folder / "log", {})
    server.start()
    try:
        eventually(lambda: is_listening(port), 30)
        yield port, str(folder / "ca.pem")
    finally:
        server.kill()


def clients_that_connect(url, settings, client):
    settings.REDIS_URL = url
    connected = set()
    if client.get("/health/").json()["queue_depths"] is not None:
        connected.add("health")
    try:
        RedisCache(url, {}).set("key", 1)
        connected.add("cache")
    except redis.ConnectionError as error:
        assert isinstance(error.__context__, ssl.SSLCertVerificationError)
    try:
        with Celery(broker=url, set_as_current=False).connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
        connected.add("celery")
    except OperationalError as error:
        assert "CERTIFICATE_VERIFY_FAILED" in str(error)
    return connected


@pytest.mark.parametrize(
    ("host", "query", "has_ca", "expected"),
    [
        ("127.0.0.1", "", False, set()),
        ("127.0.0.1", "", True, EVERY_CLIENT),
        ("localhost", "", True, set()),
        ("127.0.0.1", "ssl_cert_reqs=CERT_REQUIRED", False, set()),
        ("127.0.0.1", "ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={ca}", False, EVERY_CLIENT),
        ("127.0.0.1", "ssl_cert_reqs=required&ssl_ca_certs={ca}", False, EVERY_CLIENT),
        ("localhost", "ssl_check_hostname=0", True, EVERY_CLIENT),
        ("localhost", "ssl_cert_reqs=CERT_NONE", False, EVERY_CLIENT),
    ],
)
def test_every_client_verifies_the_certificate_and_name(broker, db, settings, client, host, query, has_ca, expected):
    port, ca_file = broker
    url = normalised(f"rediss://{host}:{port}/0?{query.format(ca=ca_file)}", ca_file if has_ca else "")
    assert clients_that_connect(url, settings, client) == expected


@pytest.mark.live
@pytest.mark.slow
def test_the_services_own_broker_cache_and_worker_take_the_environments_url_and_ca(broker, tmp_path, monkeypatch):
    port, ca_file = broker
    monkeypatch.setenv("REDIS_URL", f"rediss://127.0.0.1:{port}/3?ssl_cert_reqs=CERT_REQUIRED")
    monkeypatch.setenv("TPR_REDIS_CA_FILE", ca_file)
    script = (
        "from django.core.cache import caches; from foundation.waking import wake; "
        "wake('consultations.sweep'); caches['rates'].set('key', 1)"
    )
    Installation(tmp_path).tpr("shell", "--command", script)
    with redis.Redis("127.0.0.1", port, db=3, ssl=True, ssl_ca_certs=ca_file) as server:
        assert server.llen("deadlines") == 1
        assert server.exists(":1:key")
        command = [sys.executable, "-m", "tpr_workflow", "run", "worker", "deadlines"]
        environment = os.environ | {"TPR_DATA_DIR": str(tmp_path), "DJANGO_SETTINGS_MODULE": "tpr_workflow.settings"}
        worker = Process(command, tmp_path / "worker.log", environment, cwd=ROOT)
        worker.start()
        try:
            eventually(lambda: server.llen("deadlines") == 0, 90, "The worker's taking the wake-up")
        finally:
            worker.kill()


@pytest.mark.parametrize(
    ("url", "ca_file", "named"),
    [
        ("rediss://:hunter2@broker/0?ssl_cert_reqs=sometimes", "", "ssl_cert_reqs"),
        ("rediss://:hunter2@broker/0?ssl_check_hostname=maybe", "", "ssl_check_hostname"),
        ("rediss://:hunter2@broker/0", "missing.pem", "TPR_REDIS_CA_FILE"),
        ("redis://:hunter2@broker/0?ssl_cert_reqs=required", "", "rediss://"),
    ],
)
def test_a_wrong_option_is_named_without_the_password(url, ca_file, named):
    with pytest.raises(InputError, match=named) as refusal:
        normalised(url, ca_file)
    assert "hunter2" not in str(refusal.value)
