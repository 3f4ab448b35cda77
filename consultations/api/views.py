from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations import engine, permissions, present
from consultations.api.serializers import CaseDetailSerializer, CaseSerializer, ErrorSerializer, EventSerializer
from consultations.api.shapes import as_form_input
from consultations.filters import CaseFilter
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Tick
from consultations.forms.receipt import Receipt, ReceiptForm
from consultations.models import Case
from consultations.pages.cases import download
from consultations.procedure import PROCEDURES, Action
from consultations.reading import Reading
from consultations.visibility import Access, find_case, visible_cases
from participants.authentication import user_of

NEW_CASE_FIELDS = {"kind": Choice("Kind"), "draft": Tick("Draft", "Save it without submitting.")}


def refusals(*statuses: int) -> dict[int, Any]:
    return dict.fromkeys((401, *statuses), ErrorSerializer)


class CaseList(generics.ListAPIView):
    serializer_class = CaseSerializer
    filterset_class = CaseFilter
    queryset = Case.objects.none()

    def get_queryset(self) -> QuerySet[Case]:
        return visible_cases(user_of(self.request).organisation).prefetch_related("routes").defer("content")

    @extend_schema(request=OpenApiTypes.OBJECT, responses={201: CaseDetailSerializer, **refusals(400, 403, 413)})
    def post(self, request: Request) -> Response:
        """Submits a case, or with `draft` saves one."""
        kind = request.data.get("kind") if isinstance(request.data, dict) else None
        kinds = [name for name, procedure in PROCEDURES.items() if procedure.started_by]
        if kind not in kinds:
            raise ValidationError({"kind": [f"Give one of {', '.join(kinds)}."]})
        procedure, user = PROCEDURES[kind], user_of(request)
        data, receipt = _input(request, procedure.action("submit"), NEW_CASE_FIELDS)
        case = engine.open_case(procedure, user, data, request.FILES, data.get("draft", False), receipt)
        return _shown(Reading(case, user), 201)


class CaseDetail(APIView):
    @extend_schema(responses={200: CaseDetailSerializer, **refusals(404)})
    def get(self, request: Request, reference: str) -> Response:
        return _shown(Reading.open(reference, user_of(request)))


class CaseAction(APIView):
    @extend_schema(
        request=OpenApiTypes.OBJECT, responses={200: CaseDetailSerializer, **refusals(400, 403, 404, 409, 413)}
    )
    def post(self, request: Request, reference: str, name: str) -> Response:
        user = user_of(request)
        case = find_case(user.organisation, reference)
        action = case.procedure.action(name)
        try:
            data, receipt = _input(request, action, {})
        except ValidationError:
            if not (isinstance(request.data, dict) and "on_behalf_of" in request.data):
                permissions.check(Access(case, user.organisation), user, action, present.now())  # the better answer
            raise
        if action.form and action.form.partial:
            blank = engine.build_form(action, case, user.organisation, None, None, present.now())
            data = blank.starting_values() | data
        return _shown(Reading(engine.perform(case, name, user, data, request.FILES, receipt), user))


class CaseEvents(generics.ListAPIView):
    """The audit trail, oldest first. A gap in `sequence` is an event that you may not see."""

    serializer_class = EventSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        return Reading.open(self.kwargs["reference"], user_of(self.request)).events if self.kwargs else []


class CaseFile(APIView):
    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY, **refusals(404)})
    def get(self, request: Request, reference: str, number: int) -> FileResponse:
        return download(request, reference, number)


def _input(request: Request, action: Action, extra: dict[str, Any]) -> tuple[dict[str, Any], Receipt | None]:
    fields = {**(action.form or ActionForm).base_fields, **ReceiptForm.base_fields, **extra}
    data = as_form_input(request.data, request.FILES, fields)
    is_recorded = any(name in data for name in ReceiptForm.base_fields)
    return data, ReceiptForm(data).receipt() if is_recorded else None


def _shown(reading: Reading, status: int = 200) -> Response:
    return Response(CaseDetailSerializer(reading.case, context={"reading": reading}).data, status)
