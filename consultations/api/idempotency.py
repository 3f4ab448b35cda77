"""With an Idempotency-Key, a submission or an action that is sent again is not done again."""

from collections.abc import Callable
from datetime import timedelta

from django.db import IntegrityError
from django.http import QueryDict
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from consultations.engine import Alongside
from consultations.forms.fingerprint import fingerprint
from consultations.models import Case, IdempotencyKey
from consultations.pages.sending import claims, unsent
from consultations.record.visibility import find_case
from consultations.refusals import OutOfTurn, Refused
from foundation import current_time
from participants.authentication import user_of

HEADER = "Idempotency-Key"
KEPT_FOR = timedelta(days=7)
PARAMETER = OpenApiParameter(
    HEADER,
    str,
    "header",
    description="Up to 200 characters of your choice. For 7 days, the same request with the same key changes nothing "
    "and returns the case as it stands.",
)


def once(request: Request, do: Callable[[Alongside], Case], part: str = "") -> tuple[Case, bool]:
    """The case, and whether this is a repeat. `part` tells apart the actions of one request."""
    key = request.headers.get(HEADER)
    if not key:
        return do(lambda case: None), False
    if len(key) > 200 or not key.isprintable():
        raise ValidationError({HEADER: ["Use up to 200 printable characters."]})
    user = user_of(request)
    stored_key = f"{key}\t{part}"
    sent = _fingerprint(request)
    uses = IdempotencyKey.objects.filter(user=user, key=stored_key)

    def remember(case: Case) -> None:
        IdempotencyKey.objects.create(
            user=user, key=stored_key, fingerprint=sent, case=case, created_at=current_time.now()
        )

    earlier = uses.first()
    if earlier is None:
        try:
            return do(remember), False
        except (IntegrityError, Refused):  # perhaps the same request, sent twice at once, got there first
            earlier = uses.first()
            if earlier is None:
                raise
    if earlier.fingerprint != sent:
        raise OutOfTurn(f"That {HEADER} came with a different request. Use a new one.")
    return find_case(user.organisation, earlier.case.reference), True


def forget_old() -> None:
    """The keys of the API, and those of the pages' forms."""
    old = IdempotencyKey.objects.filter(created_at__lt=current_time.now() - KEPT_FOR)
    if old.exists():  # so that an idle sweep takes no write lock
        old.delete()
    claims.forget_old(KEPT_FOR)
    unsent.forget_old()


def _fingerprint(request: Request) -> str:
    data = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    return fingerprint(request.path, data, request.FILES)
