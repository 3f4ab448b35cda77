"""A TOVR's suggested paths: on its page and in the API."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.refusals import Unknown
from consultations.visibility import Access
from planning.pathing import Path
from planning.rules import Rules
from proposals.models import PathSearch, SlotRequest
from proposals.paths import searches, taking
from proposals.validation import runs
from proposals.validation.views import access_to
from rulebook import timetables
from rulebook.rules import rules_in_force


def visible(access: Access) -> PathSearch | None:
    search = searches.current(access.case)
    return search if search and access.sees(search.run) else None


def _described(search: PathSearch) -> dict[str, Any]:
    rules, changes = timetables.with_place_names(rules_in_force()), SlotRequest.of(search.run.case).requested
    return {
        **{name: getattr(search, name) for name in ("state", "window_minutes", "most_added_minutes", "assumed")},
        "stale": runs.is_stale(search.run),
        "trains_not_searched": max(len(search.trains) - searches.MAX_TRAINS, 0),
        "trains": [
            {
                "number": way.index + 1,
                "train": changes[way.index].schedule.train,
                "uid": changes[way.index].schedule.uid,
                "as_asked": changes[way.index].in_words(rules),
                "paths": [_path(path, rules) for path in way.paths],
                "blocked": way.blocked,
            }
            for way in search.ways_out
            if way.paths or way.blocked
        ],
    }


def _path(path: Path, rules: Rules) -> dict[str, Any]:
    points = path.schedule.points
    return {
        "id": path.id,
        "times": path.times(),
        "change": path.in_words(rules),
        "departure_seconds": path.shift,
        "arrival_seconds": path.arrival_shift,
        "added": [{"location": points[k.index].location, "kind": k.kind, "seconds": k.seconds} for k in path.holds],
        "warnings": path.warnings,
        "schedule": path.schedule.pack(),
    }


def panel(access: Access) -> dict[str, Any]:
    if not (search := visible(access)):
        return {}
    return _described(search) | {
        "case": access.case,
        "searched": search.searched,
        "to_search": min(len(search.trains), searches.MAX_TRAINS),
        "has_unchecked": any(part["not_checked"] for part in search.run.parts),
        "reasons": taking.REASONS,
        "performance": taking.PERFORMANCE,
    }


PANEL = ("cases/paths.html", panel)


def paths_fragment(request: HttpRequest, reference: str) -> HttpResponse:
    return render(request, PANEL[0], {"panel": panel(access_to(request, reference))})


class AddedSerializer(serializers.Serializer):
    location = serializers.CharField(help_text="Where the dwell is, or where the leg with the pathing starts.")
    kind = serializers.CharField(help_text="dwell or pathing.")
    seconds = serializers.IntegerField()


class PathSerializer(serializers.Serializer):
    id = serializers.CharField(help_text="For the actions take_paths and modify_to_paths.")
    times = serializers.CharField()
    change = serializers.CharField()
    departure_seconds = serializers.IntegerField(help_text="How much later it leaves. Earlier is negative.")
    arrival_seconds = serializers.IntegerField(help_text="How much later it arrives.")
    added = AddedSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField(), help_text="Possible conflicts with other trains.")
    schedule = serializers.DictField(help_text="Its times are seconds after the midnight of the day that it starts.")


class WayOutSerializer(serializers.Serializer):
    number = serializers.IntegerField(help_text="Of the train in the request, from 1.")
    train = serializers.CharField()
    uid = serializers.CharField()
    as_asked = serializers.CharField()
    paths = PathSerializer(many=True, help_text="Nearest first.")
    blocked = serializers.ListField(child=serializers.CharField(), help_text="Why there is no path, either way.")


class PathSearchSerializer(serializers.Serializer):
    state = serializers.CharField(help_text="searching, done or failed.")
    stale = serializers.BooleanField()
    window_minutes = serializers.IntegerField()
    most_added_minutes = serializers.IntegerField()
    assumed = serializers.BooleanField(help_text="Those two figures are not from the Rules.")
    trains_not_searched = serializers.IntegerField()
    trains = WayOutSerializer(many=True)


class CasePaths(APIView):
    @extend_schema(responses={200: PathSearchSerializer})
    def get(self, request: Request, reference: str) -> Response:
        """The nearest compliant paths for the trains of an unanswered TOVR in which the latest checks found errors."""
        if not (search := visible(access_to(request, reference))):
            raise Unknown("Paths are suggested only for an unanswered TOVR whose latest checks have found errors.")
        return Response(PathSearchSerializer(_described(search)).data)
