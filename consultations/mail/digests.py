"""Holds routine updates for those who want one mail a day, and then gathers them into it."""

from datetime import datetime, time, timedelta
from itertools import groupby

from django.conf import settings
from django.db import transaction
from django.template.loader import render_to_string

from consultations.models import Mail
from foundation import current_time
from participants.models import User
from planning.dates.working_days import london_date
from planning.phrases import LONDON, counted, show_date

SENT_AT = time(8)


def held(mail: Mail) -> Mail:
    """Marks it to wait for the next morning's digest. With no mail server, there are no digests."""
    if settings.EMAIL_HOST:
        today = london_date(mail.created_at)
        mornings = (datetime.combine(today + timedelta(days), SENT_AT, LONDON) for days in (0, 1))
        mail.state = Mail.State.HELD
        mail.due_at = next(morning for morning in mornings if morning > mail.created_at)
    return mail


def gather() -> None:
    now = current_time.now()
    due = Mail.objects.filter(state=Mail.State.HELD, due_at__lte=now)
    for address, organisation in set(due.values_list("address", "organisation")):
        with transaction.atomic():
            own = due.filter(address=address, organisation=organisation).select_for_update(of=("self",))
            updates = list(own.select_related("case").defer("text", "html", "case__content").order_by("case_id", "id"))
            is_still_a_user = User.objects.filter(email=address, organisation=organisation, is_active=True).exists()
            own.update(state=Mail.State.DIGESTED if is_still_a_user else Mail.State.KEPT, delivered_at=now)
            if updates and is_still_a_user:
                _write(updates, now)


def _write(updates: list[Mail], now: datetime) -> None:
    cases = [(case, list(mails)) for case, mails in groupby(updates, lambda mail: mail.case)]
    subject = f"Digest for {show_date(london_date(now))}: {counted(len(updates), 'update')}"
    context = {"subject": subject, "cases": cases, "site": settings.BASE_URL}
    Mail.objects.create(
        kind=Mail.Kind.DIGEST,
        organisation_id=updates[0].organisation_id,
        address=updates[0].address,
        subject=subject,
        text=render_to_string("emails/digest.txt", context),
        html=render_to_string("emails/digest.html", context),
        created_at=now,
        due_at=now,
    )
