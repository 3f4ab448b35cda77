from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from consultations.api.shapes import as_form_input, schema_of
from foundation.api import ENDING, Download, file_of
from participants.authentication import user_of
from proposals.models import AccessStatement, Psn, PsnVersion
from proposals.psn import pages
from proposals.psn.register import AccessStatementForm, PsnForm


class PsnVersionSerializer(serializers.ModelSerializer):
    items = serializers.DictField(child=serializers.DictField(child=serializers.CharField()))

    class Meta:
        model = PsnVersion
        fields = ("number", "issued_at", "withdrawn", "items")


class PsnSerializer(serializers.ModelSerializer):
    versions = PsnVersionSerializer(many=True)

    class Meta:
        model = Psn
        fields = ("reference", "network", "title", "year", "versions")


class RecordedPsnSerializer(PsnSerializer):
    trains_in_the_way = serializers.ListField(child=serializers.CharField(), help_text="Of its items, in words.")
    not_checked = serializers.ListField(child=serializers.CharField(), help_text="Items that could not be matched.")

    class Meta:
        model = Psn
        fields = (*PsnSerializer.Meta.fields, "trains_in_the_way", "not_checked")


class AccessStatementSerializer(serializers.ModelSerializer):
    class Meta:
        model = AccessStatement
        fields = ("network", "year", "version_one_on")


class AccessStatementList(generics.ListAPIView):
    """When version 1 of each Engineering Access Statement was issued."""

    serializer_class = AccessStatementSerializer
    queryset = AccessStatement.objects.order_by("-year", "network_id")

    @extend_schema(
        request={"application/json": schema_of(AccessStatementForm.base_fields)},
        responses={201: AccessStatementSerializer},
    )
    def post(self, request: Request) -> Response:
        """Records the date, or corrects it."""
        user = user_of(request)
        form = AccessStatementForm.of(user, as_form_input(request.data, request.FILES, AccessStatementForm.base_fields))
        return Response(AccessStatementSerializer(form.record(user)).data, 201)


class PsnList(generics.ListAPIView):
    serializer_class = PsnSerializer
    queryset = Psn.objects.prefetch_related("versions")
    filterset_fields = ("reference", "network", "year")

    @extend_schema(
        request={
            "application/json": schema_of(PsnForm.base_fields),
            "multipart/form-data": schema_of(PsnForm.base_fields, with_files=True),
        },
        responses={201: RecordedPsnSerializer},
    )
    def post(self, request: Request) -> Response:
        """Records an issued PSN as its version 1. Its items are in `items`, in a `sheet`, or in both."""
        user = user_of(request)
        form = PsnForm.of(user, as_form_input(request.data, request.FILES, PsnForm.base_fields), request.FILES)
        recorded = PsnSerializer(form.record(user)).data
        warnings = {"trains_in_the_way": form.warnings.blocked, "not_checked": form.warnings.not_checked}
        return Response(recorded | warnings, 201)


class ItemsTemplate(Download):
    @extend_schema(operation_id="psns_items_template", parameters=[ENDING], responses=file_of("csv", "xlsx"))
    def get(self, request: Request, ending: str) -> HttpResponse:
        """An empty `sheet` for recording a PSN."""
        return pages.items_template(request, ending)


class ItemsToAmend(Download):
    @extend_schema(operation_id="psns_items_to_amend", parameters=[ENDING], responses=file_of("csv", "xlsx"))
    def get(self, request: Request, reference: str, ending: str) -> HttpResponse:
        """The notice's items, as a `sheet` for an amendment. Fill in its Change column."""
        return pages.items_to_amend(request, reference, ending)
