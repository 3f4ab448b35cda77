"""The released ways to lease a row, over `foundation.jobs`."""

from datetime import timedelta
from typing import TypeVar

from django.db.models import QuerySet

from consultations.models import Delivery, Mail
from foundation import current_time, jobs
from rulebook.models import Import

MAIL_LEASE = Mail.LEASE
Row = TypeVar("Row", Mail, Delivery)


def claim(pending: QuerySet[Row], lease: timedelta) -> Row | None:
    row = jobs.claim(pending)
    if row is not None:
        row.write(due_at=current_time.now() + lease)
    return row


def leased(row: Import) -> QuerySet[Import]:
    return row.if_still_held().filter(state=Import.State.RUNNING)
