from celery import shared_task

from consultations import jobs
from consultations.actions import bouncing
from consultations.api import idempotency
from consultations.corrections import outages, wrong_clock
from consultations.engine.sweep import sweep
from consultations.feed import publishing, webhooks
from consultations.forms import kept_uploads
from consultations.mail import mailbox, outbox
from consultations.record import stray_files


@shared_task(name=jobs.SWEEP)
def sweep_deadlines() -> None:
    sweep()
    outages.note_all()
    wrong_clock.tidy_up()
    kept_uploads.remove_old()
    idempotency.forget_old()
    stray_files.remove_all()


@shared_task(name=jobs.SEND_MAIL)
def send_mail() -> None:
    outbox.send_pending()
    mailbox.read(bouncing.receive)


@shared_task(name=jobs.SEND_WEBHOOKS)
def send_webhooks() -> None:
    while publishing.publish():
        pass
    webhooks.send_pending()
