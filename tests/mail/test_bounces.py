"""A notice that comes back was not delivered, so silence is not agreement."""

import io
import random
from datetime import timedelta
from email import message_from_bytes

import pytest
from django.core import mail
from django.core.management import call_command
from django.utils import timezone

from consultations import tasks
from consultations.actions.bouncing import Received, receive
from consultations.mail import composing, reports
from consultations.models import Mail
from participants.models import Organisation
from tests.consultations.over_the_api import deadline_of, done, send, shown
from tests.mail import returned
from tests.mail.seen import all_that_is_kept, notices, problems, standing

GW = "planner@gw.example"
MANAGER = "planner@nr.example"
SAMPLE = Mail(address=GW, subject="A notice", text="Text", message_id=f"<{'ab' * 16}@nr.example>")


def last_to(address, about=""):
    sent = [message for message in mail.outbox if message.to == [address] and about in message.subject]
    return message_from_bytes(sent[-1].message().as_bytes())


def text_to(address):
    return " ".join(message.body for message in mail.outbox if message.to == [address])


def sample():
    SAMPLE.created_at = timezone.now()
    return message_from_bytes(composing.message_of(SAMPLE).message().as_bytes())


@pytest.mark.parametrize("shape", returned.BOUNCES)
def test_a_bounce_names_its_mail(shape):
    assert reports.bounce_in(shape(sample())).message_ids == [SAMPLE.message_id]


@pytest.mark.parametrize("shape", returned.OTHERS)
def test_a_delay_a_receipt_or_an_out_of_office_reply_is_no_bounce(shape):
    assert reports.bounce_in(shape(sample())) is None


def test_no_damaged_message_stops_the_reading(db):
    chance = random.Random(14)
    results = set()
    for _ in range(150):
        raw = bytearray(chance.choice(returned.BOUNCES)(sample()))
        for _ in range(8):
            raw[chance.randrange(len(raw))] = chance.randrange(256)
        results.add(receive(bytes(raw[: chance.randint(1, 2 * len(raw))])))
    assert {Received.UNMATCHED, Received.NO_BOUNCE} <= results <= set(Received) - {Received.RECORDED}


def test_a_bounce_from_a_pipe_stops_the_deeming_and_tells_the_manager_once(world, monkeypatch, caplog):
    case = world.consulting("GW", "HX")
    raw = returned.report(last_to(GW))
    for said in ("The bounce is recorded.", "already known"):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(raw)))
        printed = io.StringIO()
        call_command("bounce", stdout=printed)
        assert said in printed.getvalue()
    world.sweep("2026-10-19 17:00")
    notice = notices(world, case, "GW")[-1]
    assert (notice["state"], notice["last_error"], notice["delivered_at"]) == ("failed", "It bounced (5.1.1).", None)
    assert [standing(world, case, code) for code in ("GW", "HX")] == [("awaited", True), ("deemed_agreed", False)]
    assert text_to(MANAGER).count("bounced\n") == 1
    assert "s3cret" not in all_that_is_kept(caplog)


def test_the_manager_records_a_bounce_and_nobody_else_can(world):
    case = world.consulting("GW")
    number = notices(world, case, "GW")[0]["id"]
    assert f"record_bounce/?notice={number}" in world.pages("NR").get(f"/cases/{case}/notices/").text
    assert send(world, "XR", case, "record_bounce", notice=number).status_code == 403
    done(world, "NR", case, "record_bounce", notice=number)
    assert "notice" in send(world, "NR", case, "record_bounce", notice=number).json()["errors"]
    assert "bounce" not in world.api("XR").get(f"/api/v1/cases/{case}/events/").text
    world.sweep("2026-10-19 17:00")
    assert standing(world, case, "GW") == ("awaited", True)


@pytest.mark.slow
def test_a_copy_that_did_arrive_still_counts(world):
    Organisation.objects.filter(code="GW").update(notice_address="notices@gw.example")
    case = world.consulting("GW")
    first = last_to(GW)
    second = last_to("notices@gw.example")
    world.sweep("2026-10-19 17:00")
    receive(returned.report(first))
    assert standing(world, case, "GW") == ("deemed_agreed", False)
    receive(returned.report(second))
    assert standing(world, case, "GW") == ("awaited", True)
    assert done(world, "GW", case, "respond", position="counter_proposal", reasons="No.")
    assert standing(world, case, "GW") == ("counter_proposal", True)


def test_a_bounce_after_the_decision_gives_back_the_right_of_appeal(world):
    case = world.consulting("GW")
    raw = returned.report(last_to(GW))
    world.sweep("2026-10-20 09:00")
    world.decide(case)
    assert send(world, "GW", case, "appeal", grounds="We were not told.").status_code == 403
    world.api("GW").get(f"/api/v1/cases/{case}/")
    receive(raw)
    world.work()
    assert "keeps its right of appeal" in text_to(GW)
    assert done(world, "GW", case, "appeal", grounds="We were not told.")["stage"] == "appealed"


@pytest.mark.slow
def test_a_bounce_after_the_case_has_closed_points_the_manager_to_setting_the_deeming_aside(world):
    case = world.consulting("GW")
    raw = returned.report(last_to(GW))
    world.sweep("2026-10-20 09:00")
    world.decide(case)
    world.sweep("2026-11-20 09:00")
    receive(raw)
    world.work()
    assert shown(world, "NR", case)["stage"] == "closed"
    assert "set the deeming aside" in text_to(MANAGER)


@pytest.mark.parametrize("sent_at", ["2026-10-05 10:00", "2026-10-07 10:00"])
@pytest.mark.slow
def test_no_time_to_appeal_runs_on_a_decision_that_bounced(world, sent_at):
    case = world.act("GW", world.consulting("GW"), "respond", position="agree")
    world.decide(case, work=False)
    world.sweep(sent_at)
    decision = Mail.objects.get(address=GW, notice_of__name="appeal")
    receive(returned.report(message_from_bytes(composing.message_of(decision).message().as_bytes())))
    world.sweep("2026-11-02 10:00")
    assert deadline_of(world, "NR", case, "appeal", "GW")[0] == "withheld"
    done(world, "NR", case, "resend", notice=decision.pk)
    assert deadline_of(world, "NR", case, "appeal", "GW") == ("open", "2026-11-09T17:00")


@pytest.mark.slow
def test_a_decision_that_bounces_after_the_case_has_closed_can_still_be_appealed(world):
    case = world.act("GW", world.consulting("GW"), "respond", position="agree")
    world.decide(case)
    raw = returned.report(last_to(GW))
    world.sweep("2026-10-20 09:00")
    assert shown(world, "NR", case)["stage"] == "closed"
    receive(raw)
    world.sweep("2026-10-21 09:00")
    assert send(world, "XR", case, "appeal", grounds="Too late.").status_code == 409
    assert done(world, "GW", case, "appeal", grounds="We were not told.")["stage"] == "appealed"


@pytest.mark.slow
def test_an_alert_that_bounces_does_not_set_off_alerts_for_ever(world):
    world.consulting("GW")
    receive(returned.report(last_to(GW)))
    counts = []
    for _ in range(3):
        world.work()
        receive(returned.report(last_to(MANAGER)))
        counts.append(Mail.objects.count())
    assert len(set(counts)) == 1


def test_the_mailbox_is_read_once_a_minute_and_each_message_once(world, imap):
    case = world.consulting("GW", "HX")
    imap.messages += [shape(last_to("planner@hx.example")) for shape in returned.OTHERS]
    tasks.send_mail()
    imap.messages.append(returned.report(last_to(GW)))
    tasks.send_mail()
    assert imap.fetched == [1, 2, 3, 4]
    for _ in range(2):
        world.traveller.shift(timedelta(minutes=1))
        tasks.send_mail()
    assert imap.fetched == [1, 2, 3, 4, 5]
    assert [notices(world, case, code)[0]["state"] for code in ("GW", "HX")] == ["failed", "sent"]

    imap.validity = 2
    imap.messages = [returned.exim(last_to("planner@hx.example"))]
    world.traveller.shift(timedelta(minutes=1))
    tasks.send_mail()
    assert notices(world, case, "HX")[0]["state"] == "failed"


def test_the_mailbox_signs_in_by_oauth(world, imap, by_oauth, tokens):
    imap.messages.append(b"Subject: Hello\r\n\r\n")
    tasks.send_mail()
    assert (imap.fetched, len(tokens.forms)) == ([1], 1)


@pytest.mark.parametrize(
    ("name", "value", "problem"),
    [
        ("BOUNCE_IMAP_PASSWORD", "wrong-s3cret", "refused the sign-in"),
        ("BOUNCE_IMAP_FOLDER", "Other", "TPR_IMAP_FOLDER"),
        ("BOUNCE_IMAP_SECURITY", "tls", "SSLError"),
        ("BOUNCE_IMAP_SECURITY", "starttls", "does not offer STARTTLS"),
    ],
)
def test_a_mailbox_that_cannot_be_read_raises_the_alarm_until_it_can(
    world, imap, settings, caplog, name, value, problem
):
    imap.password = settings.BOUNCE_IMAP_PASSWORD = 'plain "s3cret"'
    right = getattr(settings, name)
    setattr(settings, name, value)
    tasks.send_mail()
    assert "Bounces cannot be read." in problems()
    assert problem in problems()
    assert "s3cret" not in all_that_is_kept(caplog)
    setattr(settings, name, right)
    world.traveller.shift(timedelta(minutes=1))
    tasks.send_mail()
    assert "Bounces" not in problems()
