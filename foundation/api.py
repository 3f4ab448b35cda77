"""What the API's views share, in this layer and those above it."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from foundation.downloads import TYPES
from planning.errors import InputError
from planning.formats.cells import parse_date

ENDING = OpenApiParameter("ending", str, "path", enum=["csv", "xlsx"])


class Download(APIView):
    """Gives a file, whatever the Accept header asks for. Its errors are still JSON."""

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)


def file_of(*endings: str) -> dict[Any, Any]:
    return {(200, TYPES[ending].partition(";")[0]): OpenApiTypes.BINARY for ending in endings}


def query_of(request: Request, shape: type[serializers.Serializer]) -> dict[str, Any]:
    return _valid(shape(data=request.query_params))


def body_of(request: Request, shape: type[serializers.Serializer]) -> dict[str, Any]:
    return _valid(shape(data=request.data))


def _valid(given: serializers.Serializer) -> dict[str, Any]:
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


class DayField(serializers.DateField):
    """A date within the years that the calendar covers."""

    def to_internal_value(self, value: Any) -> Any:
        try:
            return parse_date(str(value))
        except InputError as error:
            raise serializers.ValidationError(list(error.problems)) from error
