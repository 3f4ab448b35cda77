"""Writes the mail that `participants.access` asks for."""

from collections.abc import Sequence
from typing import Any

from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.template.loader import render_to_string
from django.urls import reverse

from consultations import jobs
from consultations.mail.notices import addresses_of
from consultations.models import Mail
from foundation import current_time
from participants import access
from participants.models import Organisation


def write(organisation: Organisation, changes: Sequence[str], by: str, **signal: Any) -> None:
    stored = Organisation.objects.get(pk=organisation.pk)  # the caller's copy may hold the change already
    now = current_time.now()
    context = {"organisation": stored, "changes": changes, "by": by, "link": settings.BASE_URL + reverse("people")}
    text = render_to_string("emails/access_notice.txt", context)
    # With nobody to write to yet, it is kept for whoever joins later.
    Mail.objects.bulk_create(
        Mail(
            organisation=stored,
            address=address,
            state=Mail.State.PENDING if address else Mail.State.KEPT,
            subject=f"A change to who can read the cases of {stored}",
            text=text,
            created_at=now,
            due_at=now,
        )
        for address in addresses_of(stored) or [""]
    )
    jobs.wake(jobs.SEND_MAIL)


def tell_of_sign_on(instance: SocialAccount, created: bool, **signal: Any) -> None:
    """From a person's first sign-on, that provider's account opens theirs."""
    if created:
        user = instance.user
        change = f"{user.email} signed in through the provider {instance.provider} for the first time."
        access.tell(user.organisation, [change], by="that provider")
