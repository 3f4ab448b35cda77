"""The rules, their editions, and comparisons between them."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from foundation.api import DayField, body_of, query_of
from participants.authentication import user_of
from planning.rules import wording
from planning.rules.kinds import KINDS
from planning.rules.succession import versions_of
from rulebook import browsing, comparing, editions
from rulebook.models import Edition
from rulebook.rules import rules_in_force


def _text(**options: Any) -> serializers.CharField:
    return serializers.CharField(allow_blank=True, **options)


class RuleSerializer(serializers.Serializer):
    id = serializers.CharField(help_text="The same for each version of one value.")
    kind = serializers.CharField()
    route = _text()
    at = _text()
    to = _text()
    direction = _text()
    line = _text()
    value = serializers.IntegerField(allow_null=True, help_text="In seconds, if it is a time.")
    terms = serializers.DictField(child=_text(), help_text="The kind's own columns.")
    in_words = serializers.SerializerMethodField()
    note = _text()
    clause = _text()
    edition = _text(source="source")
    case = _text()
    starts = serializers.DateField(allow_null=True)
    ends = serializers.DateField(allow_null=True)

    def get_in_words(self, rule: Any) -> str:
        return wording.value(rule)


class _Search(serializers.Serializer):
    day = DayField(default=timezone.localdate, help_text="Today by default.")
    route = serializers.CharField(default="", max_length=200)
    place = serializers.CharField(default="", max_length=200, help_text="A name or a TIPLOC.")
    kind = serializers.ChoiceField(list(KINDS), required=False)
    q = serializers.CharField(default="", max_length=200)


class RuleList(generics.GenericAPIView):
    serializer_class = RuleSerializer
    filter_backends = ()

    @extend_schema(operation_id="rules_list", parameters=[_Search], responses=RuleSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The values in force on a day, with their sources."""
        asked = query_of(request, _Search)
        rules = rules_in_force().on(asked["day"])
        place = rules.find_place(asked["place"]) if asked["place"] else ""
        found: Any = browsing.find(
            rules, route=asked["route"], place=place, kind=asked.get("kind", ""), words=asked["q"]
        )
        return self.get_paginated_response(RuleSerializer(self.paginate_queryset(found), many=True).data)


class RuleHistory(APIView):
    @extend_schema(operation_id="rules_history", responses=RuleSerializer(many=True))
    def get(self, request: Request, id: str) -> Response:
        """Every version of one value, latest first."""
        rules = rules_in_force()
        if id not in rules.by_id:
            raise Http404("There is no such value.")
        history = list(versions_of(rules.by_id[id], reversed(rules.values), rules.geography))
        return Response(RuleSerializer(history, many=True).data)


class EditionSerializer(serializers.ModelSerializer):
    code = serializers.CharField()

    class Meta:
        model = Edition
        fields = ("id", "code", "network", "title", "starts", "case", "issued_at", "commentary", "withdrawn")


class EditionList(generics.ListAPIView):
    """What imports and decisions have added to the bundled rules, latest first."""

    serializer_class = EditionSerializer
    queryset = Edition.objects.defer("rules").reverse()
    filterset_fields = ("network", "case")


class WithdrawalSerializer(serializers.Serializer):
    why = _text(default="", max_length=editions.LONGEST_REASON)


class EditionWithdrawal(APIView):
    @extend_schema(request=WithdrawalSerializer, responses=EditionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Takes back an import that was a mistake."""
        edition = get_object_or_404(Edition, pk=pk)
        editions.withdraw(edition, user_of(request), body_of(request, WithdrawalSerializer)["why"])
        edition.refresh_from_db()
        return Response(EditionSerializer(edition).data)


class DifferenceSerializer(serializers.Serializer):
    subject = serializers.CharField()
    before = RuleSerializer(allow_null=True)
    after = RuleSerializer(allow_null=True)


class _Sides(serializers.Serializer):
    before = serializers.CharField(max_length=40, help_text="A date, an edition's code, or `bundled`.")
    after = serializers.CharField(max_length=40)


class Comparison(generics.GenericAPIView):
    serializer_class = DifferenceSerializer
    filter_backends = ()

    @extend_schema(parameters=[_Sides], responses=DifferenceSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The values that differ between two dates or editions."""
        asked = query_of(request, _Sides)
        found: Any = comparing.comparison(comparing.side(asked["before"]), comparing.side(asked["after"])).differences
        return self.get_paginated_response(DifferenceSerializer(self.paginate_queryset(found), many=True).data)
