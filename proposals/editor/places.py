"""Completes a place as it is typed."""

from typing import Any

from django.http import HttpRequest, JsonResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from foundation.api import query_of
from planning.drafting.places import Directory
from rulebook import timetables
from rulebook.rules import rules_in_force

_LONGEST = 200
_MOST_NEARBY = 10


def completions(text: str, near: str) -> list[dict[str, Any]]:
    rules = timetables.with_timetable(rules_in_force())
    directory = rules.derived(Directory)
    nearby: list[str] = []
    if near.strip():
        candidates, _ = directory.candidates(near[:_LONGEST])
        nearby = sorted(candidates)[:_MOST_NEARBY]
    found = directory.completions(text[:_LONGEST], near=nearby)
    return [{"tiploc": tiploc, "label": rules.label(tiploc)} for tiploc in found]


def places_fragment(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"results": completions(request.GET.get("q", ""), request.GET.get("near", ""))})


class PlaceQuery(serializers.Serializer):
    q = serializers.CharField(max_length=_LONGEST, default="", help_text="The start of a name's word, or of a TIPLOC.")
    near = serializers.CharField(max_length=_LONGEST, default="", help_text="Another place on the journey.")


class PlaceSerializer(serializers.Serializer):
    tiploc = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]


class PlaceList(APIView):
    @extend_schema(parameters=[PlaceQuery], responses=PlaceSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The likeliest places of the rules, BPLAN and the timetables."""
        query = query_of(request, PlaceQuery)
        return Response(completions(query["q"], query["near"]))
