"""Digests, threads, sending again, and the calendar feed."""

from datetime import UTC, datetime

import icalendar
import pytest
from django.core import mail

from consultations.models import Mail
from consultations.refusals import OutOfRole
from participants.models import Holiday, Network, Organisation


def test_a_digest_holds_routine_updates_and_never_a_notice_or_a_reminder(world):
    Organisation.objects.filter(code="GW").update(notice_address="notices@gw.example")
    assert world.api("GW").patch("/api/v1/me/", {"mail": "digest"}).json()["mail"] == "digest"
    case = world.consulting("GW")
    assert {message.to[0] for message in mail.outbox if "Answer by" in message.subject} == {
        "planner@gw.example",
        "notices@gw.example",
    }
    for text in ("One.", "Two."):
        world.act("XR", case, "comment", text=text, visibility="shared")
    world.sweep("2026-10-06 07:59")
    assert len(world.mail("GW")) == 1
    world.sweep("2026-10-06 08:00")
    world.sweep("2026-10-14 09:00")
    notice, digest, reminder = world.mail("GW")
    assert (digest.subject, case.reference in digest.body) == ("Digest for Tue 6 Oct 2026: 2 updates", True)
    assert [message.subject for message in mail.outbox if message.to == ["notices@gw.example"]] == [
        notice.subject,
        reminder.subject,
    ]


def test_the_mails_of_one_case_form_one_thread(world):
    cases = [world.consulting("GW"), world.consulting("GW")]
    threads = [
        {message.extra_headers["References"] for message in mail.outbox if case.reference in message.subject}
        for case in cases
    ]
    assert [len(thread) for thread in threads] == [1, 1]
    assert threads[0] != threads[1]
    assert len({message.extra_headers["Message-ID"] for message in mail.outbox}) == len(mail.outbox)


def test_the_manager_sees_every_delivery_and_sends_a_notice_again_without_moving_the_deadline(world):
    case = world.consulting("GW", "HX")
    notices = {who: world.api(who).get(f"/api/v1/cases/{case}/notices/").json()["results"] for who in ("NR", "GW")}
    assert {(notice["organisation"], notice["state"]) for notice in notices["NR"]} == {
        (code, "sent") for code in ("XR", "NR", "GW", "HX")
    }
    (own,) = notices["GW"]
    Organisation.objects.filter(code="GW").update(notice_address="new@gw.example")
    world.at("2026-10-09 10:00")
    with pytest.raises(OutOfRole):
        world.act("GW", case, "resend", notice=own["id"])
    world.act("NR", case, "resend", notice=own["id"])
    assert Mail.objects.get(address="new@gw.example", state="sent").text == Mail.objects.get(pk=own["id"]).text
    assert world.due(case, "respond", "GW") == "2026-10-19 17:00 BST"


def test_the_calendar_follows_a_moved_deadline_drops_a_met_one_and_can_be_revoked(world, client):
    case = world.notify(world.propose(title="Slough; then, Reading"))
    api = world.api("GW")
    url = api.post("/api/v1/me/calendar/").json()["url"]

    def events(word=case.reference):
        return [
            event for event in icalendar.Calendar.from_ical(client.get(url).content).events if word in event["summary"]
        ]

    (before,) = events()
    assert (before.start, before["summary"].endswith(case.title)) == (datetime(2026, 10, 19, 16, tzinfo=UTC), True)
    assert datetime(2027, 2, 26, 17, tzinfo=UTC) in [event.start for event in events("D-64")]
    Holiday.objects.create(day="2026-10-12", name="Declared").networks.add("nr")
    Network.objects.get(code="nr").note_calendar_change()
    world.sweep()
    (after,) = events()
    assert (after["uid"], after.start.day, after["sequence"]) == (before["uid"], 20, before["sequence"] + 1)
    world.act("GW", case, "respond", position="agree")
    assert events() == []
    replacement = api.post("/api/v1/me/calendar/").json()["url"]
    assert (client.get(url).status_code, client.get(replacement).status_code) == (404, 200)
    api.delete("/api/v1/me/calendar/")
    assert client.get(replacement).status_code == 404
