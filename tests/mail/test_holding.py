"""A fault that is not the recipient's loses no mail, and costs nobody time."""

from datetime import timedelta

import pytest
from django.utils import timezone

from consultations.mail import composing, outbox
from consultations.models import Mail
from participants.models import Organisation
from tests.consultations.over_the_api import deadline_of, done
from tests.mail.seen import all_that_is_kept, notices, problems, standing

QUOTA = "550 5.4.5 Daily user sending quota exceeded"
GW = "planner@gw.example"


def states():
    return set(Mail.objects.values_list("state", flat=True))


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("DATA", "554 5.2.252 SendAsDenied"),
        ("DATA", QUOTA),
        ("RCPT", "554 5.7.1 <planner@gw.example>: Relay access denied"),
        ("RCPT", "553 5.7.1 <tpr@nr.example>: Sender address rejected: not owned by user"),
        ("MAIL", "530 5.7.57 Client not authenticated"),
    ],
)
def test_a_fault_of_the_sender_holds_all_mail_raises_the_alarm_and_sends_when_mended(
    world, relay, caplog, command, reply
):
    case = world.notify(world.propose(work=False), "GW", work=False)
    reply += " s3cret"
    relay.refuse_sender = reply if command == "MAIL" else ""
    relay.refuse_data = reply if command == "DATA" else ""
    if command == "RCPT":
        relay.replies = dict.fromkeys(Mail.objects.values_list("address", flat=True), reply)
    world.work()
    assert (states(), relay.tries) == ({"pending"}, 1)
    assert reply[:9] in notices(world, case, "GW")[0]["last_error"]
    assert "Mail is held." in problems()
    assert "Mail is held." in world.pages("GW").get("/mail/").text
    assert "s3cret" not in all_that_is_kept(caplog)

    relay.refuse_sender = relay.refuse_data = ""
    relay.replies.clear()
    world.at("2026-10-05 10:01")
    world.work()
    assert states() == {"sent"}
    assert len(relay.messages) == Mail.objects.count()
    assert "Mail" not in problems()


@pytest.mark.slow
def test_one_try_stands_for_the_queue_and_the_wait_doubles_to_half_an_hour(world, relay):
    relay.refuse_data = QUOTA
    world.propose()
    tried_at = []
    for minute in range(1, 65):
        before = relay.tries
        world.traveller.shift(timedelta(minutes=1))
        outbox.send_pending()
        tried_at += [minute] * (relay.tries - before)
    assert tried_at == [1, 2, 4, 8, 16, 32, 62]


@pytest.mark.slow
def test_a_test_message_that_is_accepted_lets_the_held_mail_go_at_once(world, relay):
    relay.refuse_data = QUOTA
    world.propose()
    admin = world.pages("admin@nr.example")
    assert "refused the sender" in admin.post("/settings/mail/", {"do": "test"}, follow=True).text
    relay.refuse_data = ""
    admin.post("/settings/mail/", {"do": "test"})
    world.work()
    assert states() == {"sent"}


def test_a_message_that_is_too_large_holds_up_no_other_and_fails_after_a_day(world, relay):
    relay.data_replies[GW] = "552 5.3.4 Message too big"
    case = world.consulting("GW", "HX")
    assert [notices(world, case, code)[0]["state"] for code in ("GW", "HX")] == ["pending", "sent"]
    assert "Some mail is held." in problems()
    world.at("2026-10-06 11:00")
    world.work()
    assert notices(world, case, "GW")[0]["state"] == "pending"  # nothing shows that the server takes other mail
    world.at("2026-10-06 12:00")
    done(world, "HX", case, "respond", position="agree")
    assert notices(world, case, "GW")[0]["state"] == "failed"
    assert "Notice not delivered" in relay.to("planner@nr.example")[-1]["Subject"]
    assert "held" not in problems()


@pytest.mark.slow
def test_messages_that_are_mistaken_for_a_fault_of_the_sender_do_not_hold_the_rest_for_ever(world, relay):
    world.propose(work=False)
    first_two = list(Mail.objects.order_by("id").values_list("address", flat=True)[:2])
    relay.data_replies = dict.fromkeys(first_two, QUOTA)
    for _ in range(3):
        world.work()
        world.traveller.shift(timedelta(minutes=1))
    assert set(Mail.objects.exclude(state="sent").values_list("address", flat=True)) == set(first_two)


def test_nobody_is_deemed_to_agree_on_a_notice_that_is_still_held(world, relay):
    relay.refuse_data = QUOTA
    case = world.consulting("GW", "HX")
    world.at("2026-10-19 16:00")
    world.api("HX").get(f"/api/v1/cases/{case}/")
    world.sweep("2026-10-19 17:00")
    assert [standing(world, case, code) for code in ("GW", "HX")] == [("awaited", True)] * 2


def test_a_notice_that_was_held_gives_ten_working_days_from_its_delivery(world, relay):
    relay.refuse_data = QUOTA
    case = world.consulting("GW")
    relay.refuse_data = ""
    world.sweep("2026-10-19 16:00")
    assert deadline_of(world, "NR", case, "respond", "GW") == ("open", "2026-11-02T17:00")
    assert deadline_of(world, "NR", case, "responses_close") == ("open", "2026-11-02T17:00")
    assert any("More time" in message["Subject"] for message in relay.to(GW))
    world.sweep("2026-11-02 16:59")
    assert standing(world, case, "GW") == ("awaited", True)
    world.sweep("2026-11-02 17:00")
    assert standing(world, case, "GW") == ("deemed_agreed", False)


def test_a_title_that_looks_encoded_stays_as_it_was_written(world, relay):
    case = world.propose(title="Dwell =?utf-8?q?Withdrawn=0D=0ABcc:_x?= at Slough")
    subject = relay.to("planner@nr.example")[0]["Subject"]
    assert subject.startswith(f"[{case}] ")
    assert subject.endswith(": Dwell =?utf-8?q?Withdrawn=0D=0ABcc:_x?= at Slough")


@pytest.mark.parametrize(
    "subject", ["=?utf-8?b?SGk=?=", "½ =?utf-8?q?a?= =?utf-8?q?b?=", "=?x?q?" + "long " * 70 + "?="]
)
def test_a_subject_is_read_back_as_written_and_has_no_long_line(relay, subject, world):
    Mail.objects.create(organisation_id="GW", address=GW, subject=subject, created_at=timezone.now())
    written = composing.message_of(Mail.objects.get()).message().as_bytes()
    outbox.send_pending()
    assert relay.messages[0]["Subject"] == subject
    assert max(map(len, written.splitlines())) <= 78


def test_an_address_that_looks_encoded_is_not_decoded_into_someone_elses(world, relay):
    Organisation.objects.filter(code="GW").update(notice_address="=?utf-8?q?other?=@gw.example")
    case = world.consulting("GW")
    assert {row["address"]: row["state"] for row in notices(world, case, "GW")} == {
        "=?utf-8?q?other?=@gw.example": "failed",
        GW: "sent",
    }
    assert relay.to("other@gw.example") == []
