from celery import shared_task

from consultations import jobs, kept_uploads, outbox
from consultations.sweep import sweep


@shared_task(name=jobs.SWEEP)
def sweep_deadlines() -> None:
    sweep()
    kept_uploads.remove_old()


@shared_task(name=jobs.SEND_MAIL)
def send_mail() -> None:
    outbox.send_pending()
