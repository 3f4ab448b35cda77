from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from consultations.api.shapes import as_form_input, schema_of
from consultations.api.views import refusals
from participants.authentication import user_of
from proposals.models import Psn, PsnVersion
from proposals.psn.register import PsnForm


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


class PsnList(generics.ListAPIView):
    serializer_class = PsnSerializer
    queryset = Psn.objects.prefetch_related("versions")
    filterset_fields = ("reference", "network", "year")

    @extend_schema(
        request={"application/json": schema_of(PsnForm.base_fields)},
        responses={201: PsnSerializer, **refusals(400, 403)},
    )
    def post(self, request: Request) -> Response:
        """Records an issued PSN as its version 1."""
        user = user_of(request)
        form = PsnForm.of(user, as_form_input(request.data, request.FILES, PsnForm.base_fields))
        return Response(PsnSerializer(form.record(user)).data, 201)
