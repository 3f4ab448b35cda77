"""With three working days left, the manager learns who has not opened a notice."""

from django.core import mail


def listed(world, who):
    return [
        task["deadline"]["organisation"] for task in world.api(who).get("/api/v1/to-do/unopened/").json()["results"]
    ]


def test_the_manager_alone_is_shown_and_told_who_has_not_opened_the_case(world):
    case = world.consulting("GW", "HX")
    world.api("HX").get(f"/api/v1/cases/{case}/")
    world.sweep("2026-10-13 16:00")
    assert listed(world, "NR") == []

    world.sweep("2026-10-14 09:00")
    name = str(world.user("GW").organisation)
    assert [listed(world, who) for who in ("NR", "XR", "GW")] == [["GW"], [], []]
    assert f"Check that {name} has its notice" in world.pages("NR").get("/").text
    told = [message for message in mail.outbox if "Notice not opened" in message.subject]
    assert {message.to[0].partition("@")[2] for message in told} == {"nr.example"}
    assert f"has not been opened by {name}\n" in told[0].body

    world.api("GW").get(f"/api/v1/cases/{case}/")
    assert listed(world, "NR") == []
