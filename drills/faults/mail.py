"""Faults of the mail workers and the mail server."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import cycle

from django.db import connection
from django.db.models import QuerySet

from consultations.models import Event, Mail
from drills.faults.fault import ANSWERING, NOTHING, WAKING, Part, fault, has_postgres
from drills.processes import eventually
from drills.scene import Scene, expect
from foundation import current_time

_SENDING = ANSWERING | WAKING | Part.MAIL
_HELD = "mail_held"
_MISTYPED = "planner@hx.example"
# Each is a setting of the relay, and the reply that it then gives.
_REFUSALS_OF_THE_SENDER = cycle(
    (
        ("refuse_data", "554 5.2.252 SendAsDenied; not allowed to send as this user"),
        ("refuse_recipients", "554 5.7.1 Relay access denied"),
        ("refuse_data", "550 5.4.5 Daily user sending limit exceeded"),
        ("refuse_sender", "553 5.7.1 Sender address rejected"),
    )
)
_BOUNCE = """\
From: MAILER-DAEMON@relay.example
Subject: Undelivered Mail Returned to Sender
Content-Type: multipart/report; report-type=delivery-status; boundary=part

--part
Content-Type: message/delivery-status

Reporting-MTA: dns; relay.example

Final-Recipient: rfc822; {mail.address}
Action: failed
Status: 5.1.1

--part
Content-Type: text/rfc822-headers

Message-ID: {mail.message_id}

--part--
"""


@fault(breaks=Part.MAIL, needs=_SENDING)
def kill_the_workers_before_smtp_takes_a_mail(scene: Scene) -> Iterator[None]:
    scene.smtp.refuse_data = "451 Not yet"
    _during_a_send(scene, lambda: scene.stack.kill("mail"))
    scene.note_cut_off()
    scene.smtp.refuse_data = ""
    yield
    scene.stack.start("mail")


@fault(breaks=Part.MAIL, needs=_SENDING)
def kill_the_workers_after_smtp_takes_a_mail(scene: Scene) -> Iterator[None]:
    _during_a_send(scene, lambda: scene.stack.kill("mail"))
    scene.note_cut_off()
    yield
    scene.stack.start("mail")


@fault(breaks=Part.DATABASE, needs=_SENDING, only_if=has_postgres)
def kill_the_database_as_smtp_takes_a_mail(scene: Scene) -> Iterator[None]:
    """That mail must still not be sent twice."""
    connection.close()
    _during_a_send(scene, lambda: scene.stack.kill("postgres"))
    yield
    scene.stack.start("postgres")


@fault(breaks=Part.MAIL, needs=_SENDING)
def have_smtp_defer_and_then_stop(scene: Scene) -> Iterator[None]:
    scene.smtp.refuse_data = "451 Try later"
    _during_a_send(scene, lambda: None)
    scene.smtp.stop()
    scene.note_cut_off()
    notices = _notices_of(scene.traffic.consult())
    eventually(notices.exclude(last_error="").exists, what="A refused connection", pause=0.1)
    yield
    scene.smtp.refuse_data = ""
    scene.smtp.start()


@fault(breaks=Part.MAIL, needs=_SENDING)
def refuse_a_recipient(scene: Scene) -> Iterator[None]:
    scene.smtp.replies[_MISTYPED] = "550 5.1.1 No such user"
    notices = _notices_of(scene.traffic.consult()).filter(address=_MISTYPED)
    eventually(notices.filter(state="failed").exists, what="The failure of a notice", pause=0.1)
    yield
    scene.smtp.replies.clear()


@fault(breaks=Part.MAIL, needs=_SENDING)
def refuse_the_sender(scene: Scene) -> Iterator[None]:
    with sender_refused(scene):
        yield


@contextmanager
def sender_refused(scene: Scene) -> Iterator[str]:
    """Gives a case whose notices are held. None may fail, and each must go once the server is mended."""
    setting, reply = next(_REFUSALS_OF_THE_SENDER)
    setattr(scene.smtp, setting, reply)
    reference = scene.traffic.consult()
    notices = _notices_of(reference)
    eventually(notices.exclude(last_error="").exists, what="A refusal of the sender", pause=0.1)
    scene.wait_for_alarm(_HELD)
    yield reference
    expect(not notices.exclude(state="pending"), f"A notice of {reference} was not held.")
    held = notices.filter(fault="sender", lease_token=None, due_at__gt=current_time.now())
    next_try = held.values_list("due_at", flat=True).first()
    setattr(scene.smtp, setting, "")
    if next_try:
        scene.stack.set_clock(max(next_try, current_time.now()))
    eventually(lambda: not notices.exclude(state="sent").exists(), what="The sending of held mail", pause=0.1)
    scene.wait_for_all_clear(_HELD)


@fault(breaks=NOTHING, needs=_SENDING)
def bounce_a_notice(scene: Scene) -> Iterator[None]:
    """The audit then holds that nobody was deemed to agree on it."""
    reference = scene.traffic.consult()
    notices = _notices_of(reference).filter(address=_MISTYPED)
    mail = eventually(notices.filter(state="sent").first, what="The sending of a notice", pause=0.1)
    scene.bounced.add(mail.message_id)
    scene.stack.pipe(_BOUNCE.format(mail=mail), to="bounce")
    told = Event.objects.filter(case__reference=reference, code="notice_bounced")
    expect(told.count() == 1, f"The manager was not told once that a notice of {reference} bounced.")
    yield


def _notices_of(reference: str) -> QuerySet[Mail]:
    return Mail.objects.filter(case__reference=reference, notice_of__name="respond")


def _during_a_send(scene: Scene, strike: Callable[[], object]) -> None:
    struck = threading.Event()

    def once() -> None:
        scene.smtp.meanwhile = lambda: None
        strike()
        struck.set()

    scene.smtp.meanwhile = once
    if not struck.wait(1):  # the users have nothing more to send
        scene.traffic.start(scene.traffic.consult)
    eventually(struck.is_set, what="A send")
