from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from foundation.api import body_of
from participants.authentication import user_of
from participants.models import Network
from planning.errors import InputError
from rulebook.imports import queue
from rulebook.imports.wording import OUTCOMES
from rulebook.models import Import


class GrantOutcomeSerializer(serializers.Serializer):
    case = serializers.CharField()
    action = serializers.CharField()
    train = serializers.CharField()
    uid = serializers.CharField()
    outcome = serializers.ChoiceField(list(OUTCOMES.items()))
    dates = serializers.CharField()
    imported_as = serializers.CharField(help_text="Its uid in the file, if that is another.")


class ImportSerializer(serializers.ModelSerializer):
    warnings = serializers.ListField(child=serializers.CharField())
    problems = serializers.ListField(child=serializers.CharField())
    cases = GrantOutcomeSerializer(many=True)

    class Meta:
        model = Import
        fields = (
            "id",
            "network",
            "name",
            "size",
            "kind",
            "state",
            "activity",
            "percent",
            "created_at",
            "finished_at",
            "summary",
            "warnings",
            "problems",
            "cases",
        )


class NewImportSerializer(serializers.Serializer):
    network = serializers.PrimaryKeyRelatedField(queryset=Network.objects.all(), pk_field=serializers.SlugField())
    file = serializers.FileField(help_text=f"Plain, gz or zip, of up to {queue.MAX_UPLOAD_MB} MB.")


class _OwnImports(generics.GenericAPIView):
    serializer_class = ImportSerializer
    queryset = Import.objects.none()

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return Import.objects.none()
        return Import.objects.filter(network__in=queue.networks_of(user_of(self.request))).reverse()


class ImportList(_OwnImports, generics.ListAPIView):
    """The imports of the networks that you manage, latest first."""

    parser_classes = (MultiPartParser,)
    filterset_fields = ("network", "state")

    @extend_schema(request=NewImportSerializer, responses={202: ImportSerializer})
    def post(self, request: Request) -> Response:
        """Queues a file. Follow its `state` until that is `done`, `refused` or `failed`."""
        user = user_of(request)
        given = body_of(request, NewImportSerializer)
        network = given["network"]
        if network not in queue.networks_of(user):
            raise PermissionDenied(f"Only the planners of those who manage {network} may import into it.")
        try:
            row = queue.add(network, given["file"], user)
        except InputError as error:
            raise serializers.ValidationError({"file": list(error.problems)}) from error
        return Response(ImportSerializer(row).data, 202)


class ImportDetail(_OwnImports, generics.RetrieveAPIView):
    """Its progress, then its result."""
