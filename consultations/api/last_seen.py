"""With a Last-Seen-Event, an action is refused if it would replace or overlook something that came later."""

from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from consultations.cases import unseen
from consultations.engine import Alongside
from consultations.models import Case
from consultations.procedure import Action
from participants.authentication import user_of
from participants.models import Organisation

HEADER = "Last-Seen-Event"
PARAMETER = OpenApiParameter(
    HEADER,
    int,
    "header",
    description="The case's `last_event` when you read it. The action is refused with 409 if it would replace or "
    "overlook something later, such as a colleague's response or a new version.",
)


def given_in(request: Request) -> int | None:
    text = request.headers.get(HEADER)
    if text and not (text.isdecimal() and len(text) < 10):
        raise ValidationError({HEADER: ["Give the case's last_event, which is a whole number."]})
    return int(text) if text else None


def unless_stale(
    alongside: Alongside, request: Request, action: Action, seen: int | None, party: Organisation | None = None
) -> Alongside:
    def check(case: Case) -> None:
        alongside(case)
        unseen.refuse_if_stale(case, action, user_of(request), seen=seen, party=party)

    return check
