"""Taking outbox rows one at a time, so that any number of senders can share them."""

from datetime import datetime, timedelta
from typing import TypeVar

from django.db.models import QuerySet

from consultations.models import Delivery, Mail
from foundation import current_time

LONGEST_WAIT = timedelta(minutes=30)
Row = TypeVar("Row", Mail, Delivery)


def claim(pending: QuerySet[Row], lease: timedelta) -> Row | None:
    """The row that has waited longest. If its sender dies, it is due again when the lease ends."""
    while True:
        now = current_time.now()
        due = pending.filter(next_attempt_at__lte=now)
        row = due.order_by("next_attempt_at", "id").first()
        if row is None:
            return None
        row.attempts += 1
        if due.filter(pk=row.pk).update(next_attempt_at=now + lease, attempts=row.attempts):
            return row


def retry_at(row: Mail | Delivery) -> datetime:
    return current_time.now() + min(timedelta(seconds=15) * 2 ** min(row.attempts, 10), LONGEST_WAIT)
