"""One list of alarms feeds health, the metrics and the banner."""

from foundation import alarms
from tpr_workflow.operations import status


def test_an_alarm_shows_in_health_the_metrics_and_the_pages_until_it_ends(world, client, settings, monkeypatch):
    monkeypatch.setattr(status, "_queue_depths", dict)
    found = [alarms.Alarm(problem="The roof leaks.", advice="Find a bucket.", address="/mail/", link_text="Buckets")]
    monkeypatch.setattr(alarms, "_checks", {"roof": lambda: found[0]})
    settings.METRICS_TOKEN = "secret"
    scraper = {"Authorization": "Bearer secret"}
    world.sweep()
    health = client.get("/health/")
    assert (health.status_code, health.json()["problems"]) == (503, ["The roof leaks."])
    assert 'tpr_alarm{name="roof"} 1.0' in client.get("/metrics", headers=scraper).text
    operators_page = world.pages("GW").get("/").text
    assert ("Find a bucket." in operators_page, "Buckets" in operators_page) == (True, False)
    assert "Buckets" in world.pages("NR").get("/").text
    found[0] = None
    assert client.get("/health/").status_code == 200
    assert 'tpr_alarm{name="roof"} 0.0' in client.get("/metrics", headers=scraper).text


def test_a_check_that_breaks_is_itself_an_alarm(monkeypatch):
    monkeypatch.setattr(alarms, "_checks", {"roof": lambda: 1 / 0})
    assert alarms.raised()["roof"].problem == "The check “roof” could not be made."
