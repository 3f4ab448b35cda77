"""The working timetable, the milestones and BPLAN."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.http import HttpResponse, StreamingHttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from foundation.api import DayField, Download, file_of, query_of
from planning.dates.milestones import TW_MILESTONES, at_five, tw_minus, week_of
from rulebook.models import BplanTable
from rulebook.pages import bplan, timetable
from rulebook.periods import milestones_ahead
from rulebook.timetables import listing


class TimingPointSerializer(serializers.Serializer):
    location = serializers.CharField()
    arrive = serializers.IntegerField(allow_null=True, help_text="Seconds after the midnight before the train starts.")
    depart = serializers.IntegerField(allow_null=True)
    passing = serializers.IntegerField(allow_null=True)
    platform = serializers.CharField(allow_blank=True)
    line = serializers.CharField(allow_blank=True)
    activities = serializers.CharField(allow_blank=True)


class TrainSerializer(serializers.Serializer):
    uid = serializers.CharField(allow_blank=True)
    train = serializers.CharField(allow_blank=True)
    operator = serializers.CharField(allow_blank=True)
    points = TimingPointSerializer(many=True)


class _Day(serializers.Serializer):
    day = DayField(default=timezone.localdate, help_text="Today by default.")
    q = serializers.CharField(default="", max_length=200, help_text="Headcode, uid or operator.")


class TrainList(generics.GenericAPIView):
    serializer_class = TrainSerializer
    filter_backends = ()

    @extend_schema(parameters=[_Day], responses=TrainSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The trains that start on a day, in order of departure."""
        asked = query_of(request, _Day)
        trains: Any = listing.matching(listing.trains_starting(asked["day"]), asked["q"])
        page = listing.schedules_of(self.paginate_queryset(trains) or [])
        return self.get_paginated_response(TrainSerializer(page, many=True).data)


class WholeTimetable(Download):
    @extend_schema(operation_id="timetable_cif", responses=file_of("cif"))
    def get(self, request: Request, network: str) -> StreamingHttpResponse:
        """A network's working timetable, with what cases have granted."""
        return timetable.cif_download(network)


class MilestoneSerializer(serializers.Serializer):
    name = serializers.CharField(help_text="Such as D-44 or TW-12.")
    counted_from = serializers.DateField(help_text="The change date, or the Saturday of the week.")
    due_at = serializers.DateTimeField()
    what = serializers.CharField()
    assumed = serializers.BooleanField()


class _Week(serializers.Serializer):
    week = DayField(required=False, help_text="Any day of a timetable week, for its TW-n dates instead.")


class MilestoneList(APIView):
    @extend_schema(parameters=[_Week], responses=MilestoneSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The D-n dates of the coming timetable changes."""
        day = query_of(request, _Week).get("week")
        milestones = _milestones_of_the_week(day) if day else _milestones_of_coming_changes()
        return Response(MilestoneSerializer(list(milestones), many=True).data)


def _milestones_of_the_week(day: date) -> Iterator[dict[str, Any]]:
    for weeks, what in TW_MILESTONES.items():
        yield {
            "name": f"TW-{weeks}",
            "counted_from": week_of(day),
            "due_at": at_five(tw_minus(day, weeks)),
            "what": what,
            "assumed": True,
        }


def _milestones_of_coming_changes() -> Iterator[dict[str, Any]]:
    for period, milestones in milestones_ahead(timezone.localdate()):
        for milestone in milestones:
            yield {
                "name": f"D-{milestone.weeks_before}",
                "counted_from": period.starts,
                "due_at": at_five(milestone.day),
                "what": milestone.what,
                "assumed": milestone.is_assumed or not period.confirmed,
            }


class BplanTableSerializer(serializers.ModelSerializer):
    class Meta:
        model = BplanTable
        fields = ("name", "rows", "whole", "as_at")


class BplanTables(generics.ListAPIView):
    """The BPLAN tables that are loaded."""

    serializer_class = BplanTableSerializer
    queryset = BplanTable.objects.filter(state=BplanTable.State.LIVE)


class AgreedSrts(Download):
    @extend_schema(responses=file_of("pif"))
    def get(self, request: Request) -> HttpResponse:
        """The SRTs that cases have agreed, as TLK rows."""
        return bplan.agreed_srts_download()
