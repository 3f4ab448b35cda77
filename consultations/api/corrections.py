"""Outages, and the manager's list of what they and a wrong clock have cost."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.api.shapes import as_form_input, schema_of
from consultations.corrections.listing import OUTAGE, WRONG_CLOCK, ChoiceForm, Desk, OutageForm, SetAsideManyForm
from consultations.models import Outage
from participants.authentication import user_of


class OutageSerializer(serializers.ModelSerializer):
    manager = serializers.CharField(source="manager_id", allow_null=True, help_text="Null if the service saw it.")

    class Meta:
        model = Outage
        fields = ("id", "started_at", "ended_at", "manager", "reasons")


class CorrectionItemSerializer(serializers.Serializer):
    id = serializers.CharField()
    cause = serializers.CharField(help_text=f"{OUTAGE}, or {WRONG_CLOCK} for a whole case that is to be put back.")
    case = serializers.CharField(source="case.reference")
    title = serializers.CharField(source="case.title")
    organisation = serializers.CharField(source="organisation.pk", allow_null=True)
    deadline = serializers.CharField(source="deadline.name", allow_null=True)
    due_at = serializers.DateTimeField(allow_null=True)
    lost = serializers.CharField()


class CorrectionResultSerializer(serializers.Serializer):
    case = serializers.CharField(source="case.reference")
    done = serializers.BooleanField()
    detail = serializers.CharField(allow_blank=True, help_text="Why it was not done, or any clashes if it was.")


class OutageList(generics.GenericAPIView):
    serializer_class = OutageSerializer
    filter_backends = ()
    parser_classes = (JSONParser,)

    @extend_schema(responses=OutageSerializer(many=True))
    def get(self, request: Request) -> Response:
        """For a manager: when the pages were down, the latest first."""
        page = self.paginate_queryset(Desk(user_of(request)).outages())
        return self.get_paginated_response(OutageSerializer(page, many=True).data)

    @extend_schema(request={"application/json": schema_of(OutageForm.base_fields)}, responses={201: OutageSerializer})
    def post(self, request: Request) -> Response:
        """Records one that the service could not see, on each of your cases that it touched."""
        desk = _decision_makers_desk(request)
        outage = desk.record_outage(OutageForm(as_form_input(request.data, {}, OutageForm.base_fields)))
        return Response(OutageSerializer(outage).data, 201)


class CorrectionList(generics.GenericAPIView):
    serializer_class = CorrectionItemSerializer
    filter_backends = ()

    @extend_schema(responses=CorrectionItemSerializer(many=True))
    def get(self, request: Request) -> Response:
        """For a manager: what was lost in an outage, and each case whose record lies in the future."""
        items: Any = Desk(user_of(request)).items()
        return self.get_paginated_response(CorrectionItemSerializer(self.paginate_queryset(items), many=True).data)


class SetAside(APIView):
    parser_classes = (JSONParser,)

    @extend_schema(
        request={"application/json": schema_of(SetAsideManyForm.base_fields)},
        responses=CorrectionResultSerializer(many=True),
    )
    def post(self, request: Request) -> Response:
        """Sets aside the `items` of the list, or `all`. Each case stands or falls alone, so read each `done`."""
        desk = _decision_makers_desk(request)
        form = SetAsideManyForm(as_form_input(request.data, {}, SetAsideManyForm.base_fields), desk.items())
        return Response(CorrectionResultSerializer(desk.set_aside(form), many=True).data)


class LetStand(APIView):
    parser_classes = (JSONParser,)

    @extend_schema(
        request={"application/json": schema_of(ChoiceForm.base_fields)}, responses=CorrectionItemSerializer(many=True)
    )
    def post(self, request: Request) -> Response:
        """Takes the `items`, or `all`, off the list and changes no case. Gives those that it took."""
        desk = _decision_makers_desk(request)
        form = ChoiceForm(as_form_input(request.data, {}, ChoiceForm.base_fields), desk.items())
        return Response(CorrectionItemSerializer(desk.let_stand(form), many=True).data)


def _decision_makers_desk(request: Request) -> Desk:
    desk = Desk(user_of(request))
    desk.need_a_decision_maker()
    return desk
