"""Prometheus asks each web process by that process's own name."""

import pytest


@pytest.mark.parametrize("host", ["web-2.internal:8000", "10.1.2.3:8000", "tpr_web_1:8000"])
def test_only_the_metrics_answer_to_a_name_that_is_not_the_sites(world, client, settings, host):
    settings.METRICS_TOKEN = "secret"
    headers = {"Host": host, "Authorization": "Bearer secret"}
    assert "tpr_redis_up" in client.get("/metrics", headers=headers).text
    assert client.get("/metrics", headers={"Host": host}).status_code == 401
    for path in ("/", "/accounts/password/reset/", "/api/v1/cases/", "/metrics/", "/metrics/../"):
        assert client.get(path, headers=headers).status_code == 400
