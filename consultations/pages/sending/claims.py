"""The first request to bring a form's key claims it, and leaves its result for any that repeat it."""

import base64
import time
import uuid
from datetime import timedelta

from cryptography.fernet import Fernet, InvalidToken
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

from consultations.forms.fingerprint import fingerprint
from consultations.models import SentForm
from consultations.pages.sending import keys
from foundation import current_time
from participants.authentication import user_of

# Sent by a form that has asked "again?".
ON_PURPOSE = "on_purpose"
WAIT_SECONDS = 25
PAGE_KEPT_FOR = timedelta(minutes=5)
TWIN_WITHIN = timedelta(minutes=10)
_NOT_TYPED = ("csrfmiddlewaretoken", keys.FORM_KEY, ON_PURPOSE, "last_seen")


class ClaimedAlready(Exception):
    """Another request with the same key got there first."""


class Claim:
    def __init__(self, request: HttpRequest, key: str) -> None:
        self.id = uuid.uuid4()
        self.key = key
        self.user = user_of(request)
        self.address = keys.address_of(request)
        typed = {name: values for name, values in request.POST.lists() if name not in _NOT_TYPED}
        self.fingerprint = fingerprint(self.address, typed, request.FILES)

    @property
    def own(self) -> QuerySet[SentForm]:
        return SentForm.objects.filter(pk=self.id)

    def take(self) -> None:
        if self.own.exists():
            return
        try:
            with transaction.atomic():
                SentForm.objects.create(
                    id=self.id,
                    user=self.user,
                    key_digest=keys.digest_of(self.key),
                    fingerprint=self.fingerprint,
                    location=self.address,
                    created_at=current_time.now(),
                )
        except IntegrityError:
            raise ClaimedAlready from None

    def earlier(self) -> SentForm | None:
        """Another request's use of the key. If that is still running, it is given time to end."""
        others = SentForm.objects.filter(user=self.user, key_digest=keys.digest_of(self.key)).exclude(pk=self.id)
        give_up_at = time.monotonic() + WAIT_SECONDS
        while (sent := others.first()) and sent.state == SentForm.State.RUNNING and time.monotonic() < give_up_at:
            time.sleep(0.1)
        return sent

    def twin(self) -> SentForm | None:
        """The user's last form, if it was sent just now and said the same under another key."""
        recent = SentForm.objects.filter(user=self.user, created_at__gt=current_time.now() - TWIN_WITHIN)
        last = recent.order_by("created_at").last()
        return last if last and last.fingerprint == self.fingerprint else None

    def seal(self, page: bytes) -> str:
        return self._cipher().encrypt(page).decode()

    def page_of(self, sent: SentForm) -> str:
        if sent.created_at < current_time.now() - PAGE_KEPT_FOR:
            return ""
        try:
            return self._cipher().decrypt(sent.sealed_page).decode()
        except InvalidToken:  # there is none, or the service's secret key has changed
            return ""

    def _cipher(self) -> Fernet:
        secret = salted_hmac("sealed page", self.key, algorithm="sha256").digest()
        return Fernet(base64.urlsafe_b64encode(secret))


def claim_of(request: HttpRequest) -> Claim | None:
    return getattr(request, "form_claim", None)


def take(request: HttpRequest) -> None:
    """Call it `alongside` an action. The claim is then kept only with the action, and cannot delay its receipt."""
    if claim := claim_of(request):
        claim.take()


def forget_old(kept_for: timedelta) -> None:
    """Each write is guarded, so that an idle sweep takes no write lock."""
    now = current_time.now()
    old = SentForm.objects.filter(created_at__lt=now - kept_for)
    if old.exists():
        old.delete()
    with_old_pages = SentForm.objects.filter(created_at__lt=now - PAGE_KEPT_FOR).exclude(sealed_page="")
    if with_old_pages.exists():
        with_old_pages.update(sealed_page="")
