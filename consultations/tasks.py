from celery import shared_task

from consultations import jobs, kept_uploads, outbox
from consultations.api import idempotency
from consultations.feed import publishing, webhooks
from consultations.sweep import sweep


@shared_task(name=jobs.SWEEP)
def sweep_deadlines() -> None:
    sweep()
    kept_uploads.remove_old()
    idempotency.forget_old()


@shared_task(name=jobs.SEND_MAIL)
def send_mail() -> None:
    outbox.send_pending()


@shared_task(name=jobs.SEND_WEBHOOKS)
def send_webhooks() -> None:
    while publishing.publish():
        pass
    webhooks.send_pending()
