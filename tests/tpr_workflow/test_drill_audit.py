"""The drill's audit finds each kind of fault."""

from datetime import timedelta
from pathlib import Path

from django.db.models import F

from consultations.models import Attachment, Case, Consultee, Mail
from drills import audit
from drills.traffic import Acknowledged
from tests.world import upload


def test_it_finds_a_lost_action_and_one_that_was_done_unacknowledged(world):
    case = world.propose()
    assert list(audit.actions([Acknowledged(case.reference, "cases", case.chain_head)])) == []
    assert list(audit.actions([Acknowledged(case.reference, "notify", "gone")])) == [
        f"{case} lost its notify",
        f"{case} has a submitted event too many",
    ]


def test_it_finds_a_deadline_that_is_unsettled_misdated_or_wrongly_deemed(world):
    case = world.consulting("GW", "HX")
    world.act("GW", case, "respond", position="agree")
    world.at("2026-10-20 09:00")
    assert f"{case} respond is still open" in audit.deadlines()
    world.sweep()
    assert list(audit.deadlines()) == []
    case.deadlines.filter(about="HX").update(settled_at=F("settled_at") + timedelta(hours=1))
    Consultee.objects.update(position="deemed_agreed")
    assert [fault.split()[-1] for fault in audit.deadlines()] == ["misdated", "count"]


def test_it_finds_lost_and_repeated_mail_unfinished_checks_and_a_broken_chain(world):
    world.consulting("GW")
    first, *rest = sent = list(Mail.objects.values_list("message_id", flat=True))
    assert list(audit.mail([first, *sent], {first})) == []
    assert list(audit.mail([first, *sent], ())) == [f"Mail {first} went 2 times"]
    assert list(audit.mail(rest, ())) == [f"Mail {first} is sent, and SMTP took it 0 times"]
    case = world.propose(work=False)
    Case.objects.filter(pk=case.pk).update(chain_head="other")
    assert (len(list(audit.checks())), len(list(audit.chains()))) == (1, 1)


def test_it_finds_a_bounce_that_was_not_recorded(world):
    world.consulting("GW")
    sent = list(Mail.objects.values_list("message_id", flat=True))
    notice = Mail.objects.filter(notice_of__name="respond").first()
    name = notice.message_id
    assert list(audit.mail(sent, (), bounced={name})) == [f"Mail {name} is sent, and SMTP took it 1 times"]
    Mail.objects.filter(pk=notice.pk).update(state="failed")
    assert list(audit.mail(sent, (), bounced={name})) == [f"The manager was not told that mail {name} failed"]


def test_it_finds_a_deeming_on_a_notice_that_was_not_delivered(world):
    case = world.consulting("GW")
    world.at("2026-10-20 09:00")
    world.sweep()
    assert list(audit.deadlines()) == []
    case.mails.update(state="failed")
    (fault,) = audit.deadlines()
    assert "the silence of GW gave [('deemed_agreed'" in fault


def test_it_finds_a_file_that_is_lost_damaged_or_missing_from_the_store(world):
    case = world.propose(files={"evidence": upload("log.txt", b"Trains bunch.")})
    attachment = Attachment.objects.get()
    sent = Acknowledged(case.reference, "cases", case.chain_head, attachment.sha256)
    assert list(audit.files([sent])) == []
    other = Acknowledged(case.reference, "respond", case.chain_head, "another digest")
    assert list(audit.files([other])) == [f"{case} lost the file of its respond"]
    Path(attachment.file.path).write_bytes(b"Trains")
    assert list(audit.files([sent])) == [f"A file of {case} is damaged"]
    Path(attachment.file.path).unlink()
    assert list(audit.files([sent])) == [f"A file of {case} is not in the store"]
