"""The outbox, against a real SMTP server."""

import pytest

from consultations.mail import outbox
from consultations.models import Mail
from foundation import jobs
from participants.models import Organisation, User


@pytest.fixture(autouse=True)
def real_smtp(settings, smtp):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_PORT = smtp.port


def states(address="planner@gw.example"):
    return list(Mail.objects.filter(address=address).values_list("state", flat=True))


def test_a_notice_gives_the_deadline_what_silence_means_and_a_link_in_text_and_html(world, smtp):
    case = world.consulting("GW")
    (notice,) = smtp.to("planner@gw.example")
    assert notice["Subject"] == f"[{case}] Answer by Mon 19 Oct 2026, 17:00: Dwell at Slough"
    for form in ("plain", "html"):
        body = notice.get_body((form,)).get_content()
        assert "Mon 19 Oct 2026, 17:00 (10 working days left)" in body
        assert "Silence is deemed agreement, and loses the right of appeal." in body
        assert f"http://testserver/cases/{case}/" in body
        assert "Supports the proposal" in body
        assert "Plan 1 minute." in body


def test_mail_goes_to_the_notice_address_and_to_active_users_who_can_act(world, smtp):
    Organisation.objects.filter(code="GW").update(notice_address="notices@gw.example")
    User.objects.create_user("leaver@gw.example", organisation_id="GW", is_active=False)
    world.consulting("GW")
    recipients = {message["To"] for message in smtp.messages if "@gw" in message["To"]}
    assert recipients == {"notices@gw.example", "planner@gw.example"}


def test_users_text_stays_text_in_headers_and_html(world, smtp):
    world.propose(title="Slough\r\nBcc: x@y.example <b>½</b>", reasons="<script>alert(1)</script>")
    message = smtp.to("planner@nr.example")[0]
    assert message["Bcc"] is None
    assert message["Subject"].endswith("Slough Bcc: x@y.example <b>½</b>")
    assert "<script>" not in message.get_body(("html",)).get_content()


def test_mail_waits_while_the_server_is_down_and_then_all_goes(world, smtp):
    smtp.stop()
    world.consulting("GW")
    assert states() == ["pending"]
    world.at("2026-10-05 10:40")
    assert "waited over 10 minutes" in world.pages("NR").get("/").text
    smtp.start()
    world.work()
    assert set(Mail.objects.values_list("state", flat=True)) == {"sent"}
    assert len(smtp.messages) == Mail.objects.count()


def test_a_temporary_refusal_is_retried_later_with_the_same_message_id(world, smtp):
    smtp.refuse_data = "451 Try later"
    world.propose()
    first_try = smtp.seen_ids
    smtp.seen_ids = []
    smtp.refuse_data = None
    assert outbox.send_pending() == 0
    world.at("2026-10-05 10:01")
    assert outbox.send_pending() == 4
    assert smtp.seen_ids == first_try


def test_a_permanent_refusal_alerts_the_manager_and_stops_no_other_mail(world, smtp):
    smtp.replies["planner@gw.example"] = "550 No such mailbox"
    case = world.consulting("GW", "HX")
    assert (states(), states("planner@hx.example")) == (["failed"], ["sent"])
    assert "550 No such mailbox" in smtp.to("planner@nr.example")[-1].get_body(("plain",)).get_content()
    world.sweep("2026-10-19 17:00")
    assert [consultee.position for consultee in case.consultees.all()] == ["awaited", "deemed_agreed"]


def test_a_notice_to_an_organisation_with_no_address_is_shown_as_failed(world, smtp):
    Organisation.objects.create(code="ZZ", name="New operator")
    world.consulting("ZZ")
    assert states("") == ["failed"]
    assert "Notice not delivered" in smtp.to("planner@nr.example")[-1]["Subject"]


def test_mail_claimed_by_a_sender_that_died_goes_when_the_lease_ends(world, smtp):
    world.propose(work=False)
    lost = jobs.claim(Mail.objects.all())
    assert outbox.send_pending() == 3
    world.at("2026-10-05 10:05")
    assert outbox.send_pending() == 1
    assert smtp.seen_ids[-1] == lost.message_id


def test_with_no_server_mail_is_kept_and_the_app_says_so(world, smtp, settings):
    settings.EMAIL_HOST = ""
    world.consulting("GW")
    page = world.pages("GW").get(f"/mail/{Mail.objects.get(address='planner@gw.example').pk}/").text
    assert "No mail server is set" in page
    assert "Silence is deemed agreement" in page
    assert smtp.messages == []
