"""Responding to several consultations, and responding on a sheet."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations import engine
from consultations.api import idempotency, last_seen
from consultations.api.cases import shown
from consultations.api.serializers import CaseDetailSerializer
from consultations.api.shapes import as_form_input, schema_of
from consultations.cases.reading import Reading
from consultations.engine import permissions
from consultations.forms.fields import Count, Text
from consultations.forms.nested import Part, Rows
from consultations.inbox import bulk, response_sheet
from consultations.models import Case
from consultations.refusals import Invalid
from foundation import current_time
from participants.authentication import user_of
from planning.formats.text import read_upload


class _Named(Part):
    reference = Text("Reference", max_length=24)
    version = Count("Version", "The version that you read.", required=False)
    last_seen = Count(
        "Last event seen",
        "The case's `last_event` when you read it. A colleague's later response is then not replaced.",
        required=False,
    )


class _BulkForm(bulk.BulkResponseForm):
    cases = Rows("Cases", _Named, "case", most=bulk.MOST_CASES, required=True)

    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__(data)
        self.fields["cases"].attach(self, "cases")  # type: ignore[attr-defined]


class OutcomeSerializer(serializers.Serializer):
    reference = serializers.CharField()
    recorded = serializers.BooleanField()
    is_late = serializers.BooleanField()
    detail = serializers.CharField(allow_blank=True)


class BulkResponse(APIView):
    parser_classes = (JSONParser,)

    @extend_schema(
        parameters=[idempotency.PARAMETER],
        request={"application/json": schema_of(_BulkForm.base_fields)},
        responses=OutcomeSerializer(many=True),
    )
    def post(self, request: Request) -> Response:
        """One response to several consultations. Each stands or falls alone, so read each `recorded`."""
        user = user_of(request)
        form = _BulkForm(as_form_input(request.data, {}, _BulkForm.base_fields))
        if not form.is_valid():
            raise Invalid(form)
        rows = form.cleaned_data.pop("cases")
        seen = {row["reference"]: row["last_seen"] for row in rows}

        def respond(case: Case, data: dict[str, Any]) -> Case:
            def do(alongside: engine.Alongside) -> Case:
                action = case.procedure.action("respond")
                alongside = last_seen.unless_stale(alongside, request, action, seen=seen[case.reference])
                return engine.perform(case, "respond", user, data, alongside=alongside)

            changed, _ = idempotency.once(request, do, part=case.reference)
            return changed

        versions = {row["reference"]: row["version"] for row in rows}
        outcomes = bulk.respond_to_all(user, versions, form.cleaned_data, respond)
        return Response(OutcomeSerializer(outcomes, many=True).data)


class SheetSerializer(serializers.Serializer):
    sheet = serializers.FileField()
    confidential = serializers.BooleanField(default=False)


class SheetResponse(APIView):
    parser_classes = (MultiPartParser,)

    @extend_schema(
        parameters=[idempotency.PARAMETER, last_seen.PARAMETER], request=SheetSerializer, responses=CaseDetailSerializer
    )
    def post(self, request: Request, reference: str) -> Response:
        """Sends the response that a filled-in sheet amounts to."""
        reading = Reading.open(reference, user_of(request))
        given = SheetSerializer(data=request.data)

        def do(alongside: engine.Alongside) -> Case:
            action = reading.case.procedure.action("respond")
            permissions.check(reading.access, reading.user, action, current_time.now())
            given.is_valid(raise_exception=True)
            given.validated_data["sheet"].seek(0)
            data = response_sheet.read(reading.access, read_upload(given.validated_data["sheet"]))
            data["confidential"] = given.validated_data["confidential"]
            alongside = last_seen.unless_stale(alongside, request, action, seen=last_seen.given_in(request))
            return engine.perform(reading.case, "respond", reading.user, data, alongside=alongside)

        return shown(request, do)
