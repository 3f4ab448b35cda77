from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations import engine
from consultations.api import idempotency, last_seen
from consultations.api.pagination import PagesOfCases
from consultations.api.serializers import CaseDetailSerializer, CaseSerializer
from consultations.api.shapes import as_form_input
from consultations.cases.filters import CaseFilter
from consultations.cases.reading import Reading
from consultations.engine import permissions
from consultations.engine.recording import receipt_for
from consultations.feed.serializers import EventSerializer
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Tick
from consultations.forms.receipt import Receipt, ReceiptForm
from consultations.models import Case
from consultations.procedure import PROCEDURES, Action
from consultations.record.visibility import Access, find_case, visible_cases
from foundation import current_time
from participants.authentication import user_of
from rulebook.rules import rules_held

NEW_CASE_FIELDS = {"kind": Choice("Kind"), "draft": Tick("Draft", "Save it without submitting.")}


class CaseList(generics.ListAPIView):
    serializer_class = CaseSerializer
    filterset_class = CaseFilter
    pagination_class = PagesOfCases
    queryset = Case.objects.none()

    def get_queryset(self) -> QuerySet[Case]:
        return visible_cases(user_of(self.request).organisation)

    @extend_schema(
        parameters=[idempotency.PARAMETER], request=OpenApiTypes.OBJECT, responses={201: CaseDetailSerializer}
    )
    def post(self, request: Request) -> Response:
        """Submits a case, or with `draft` saves one."""
        kind = request.data.get("kind") if isinstance(request.data, dict) else None
        kinds = [name for name, procedure in PROCEDURES.items() if procedure.started_by]
        if kind not in kinds:
            raise ValidationError({"kind": [f"Give one of {', '.join(kinds)}."]})
        procedure = PROCEDURES[kind]
        submit = procedure.action("submit")
        data = _input(request, submit, NEW_CASE_FIELDS)
        receipt = _receipt(request, submit, None, data)

        def open_case(alongside: engine.Alongside) -> Case:
            return engine.open_case(
                procedure,
                user_of(request),
                data,
                files=request.FILES,
                draft=data.get("draft", False),
                receipt=receipt,
                alongside=alongside,
            )

        return shown(request, open_case, status=201)


class CaseDetail(APIView):
    @extend_schema(responses={200: CaseDetailSerializer})
    def get(self, request: Request, reference: str) -> Response:
        return Response(_detail(Reading.open(reference, user_of(request))))


class CaseAction(APIView):
    @extend_schema(
        parameters=[idempotency.PARAMETER, last_seen.PARAMETER],
        request=OpenApiTypes.OBJECT,
        responses={200: CaseDetailSerializer},
    )
    def post(self, request: Request, reference: str, name: str) -> Response:
        user = user_of(request)
        case = find_case(user.organisation, reference)
        action = case.procedure.action(name)
        try:
            data = _input(request, action, {})
        except ValidationError:
            # If the caller may not take the action at all, that is more use to know than what is wrong with its input.
            is_for_another = isinstance(request.data, dict) and "on_behalf_of" in request.data
            if not is_for_another:
                permissions.check(Access(case, user.organisation), user, action, current_time.now())
            raise
        if action.form and action.form.partial:
            blank = engine.blank_form(action, case, user.organisation)
            data = blank.starting_values() | data
        receipt = _receipt(request, action, case, data)
        seen = last_seen.given_in(request)
        party = receipt.organisation if receipt else None

        def perform(alongside: engine.Alongside) -> Case:
            alongside = last_seen.unless_stale(alongside, request, action, seen=seen, party=party)
            return engine.perform(case, name, user, data, files=request.FILES, receipt=receipt, alongside=alongside)

        return shown(request, perform)


class CaseEvents(generics.ListAPIView):
    """The audit trail, oldest first. A gap in `sequence` is an event that you may not see."""

    serializer_class = EventSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        if not self.kwargs:  # while the schema is being written
            return []
        return Reading.open(self.kwargs["reference"], user_of(self.request)).events

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        page = self.paginate_queryset(self.get_queryset())
        with rules_held():
            return self.get_paginated_response(EventSerializer(page, many=True).data)


def _input(request: Request, action: Action, extra: dict[str, Any]) -> dict[str, Any]:
    fields = {**(action.form or ActionForm).base_fields, **ReceiptForm.base_fields, **extra}
    return as_form_input(request.data, request.FILES, fields)


def _receipt(request: Request, action: Action, case: Case | None, data: dict[str, Any]) -> Receipt | None:
    if not any(name in data for name in ReceiptForm.base_fields):
        return None
    user = user_of(request)
    return receipt_for(ReceiptForm(data), action=action, case=case, user=user, data=data, files=request.FILES)


def shown(request: Request, do: Callable[[engine.Alongside], Case], status: int = 200) -> Response:
    """Does it, unless its idempotency key says that it has been done, and gives the case."""
    case, is_repeat = idempotency.once(request, do)
    headers = {"Idempotent-Replayed": "true"} if is_repeat else {}
    return Response(_detail(Reading(case, user_of(request))), status, headers=headers)


def _detail(reading: Reading) -> Any:
    return CaseDetailSerializer(reading.case, context={"reading": reading}).data
