"""A TOVR's suggested paths: on its page and in the API."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.record.visibility import Access
from consultations.refusals import Unknown
from planning.pathing import Blocker, Path
from planning.pathing.paths import show_shift
from planning.rules import Rules
from proposals.models import PathSearch, SlotRequest
from proposals.paths import searches, taking
from proposals.validation import runs
from proposals.validation.views import access_to
from rulebook import timetables
from rulebook.rules import rules_in_force

_REVISES = "This revises the request, and restarts the time to answer."


def visible(access: Access) -> PathSearch | None:
    search = searches.current(access.case)
    return search if search and access.sees(search.run) else None


def _described(search: PathSearch) -> dict[str, Any]:
    rules = timetables.with_timetable(rules_in_force())
    changes = SlotRequest.of(search.run.case).requested
    return {
        "state": search.state,
        "window_minutes": search.window_minutes,
        "most_added_minutes": search.most_added_minutes,
        "assumed": search.assumed,
        "stale": runs.is_stale(search.run) or _is_outdated(search),
        "trains_not_searched": max(len(search.trains) - searches.MAX_TRAINS, 0),
        "trains": [
            {
                "number": way.index + 1,
                "train": changes[way.index].schedule.train,
                "uid": changes[way.index].schedule.uid,
                "as_asked": changes[way.index].in_words(rules),
                "paths": [_path(path, rules) for path in way.paths],
                "blocked": way.blocked,
                "in_the_way": [_blocker(blocker) for blocker in way.in_the_way],
                "cut_short": way.cut_short,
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
        "added": [
            {"location": points[hold.index].location, "kind": hold.kind, "seconds": hold.seconds} for hold in path.holds
        ],
        "switches": [
            {"location": points[switch.index].location, "kind": switch.kind, "was": switch.was, "now": switch.now}
            for switch in path.switches
        ],
        "warnings": path.warnings,
        "schedule": path.schedule.pack(),
    }


def _blocker(blocker: Blocker) -> dict[str, Any]:
    return {
        "train": blocker.train,
        "uid": blocker.uid,
        "location": blocker.location,
        "departure_seconds": blocker.shift,
        "when": show_shift(blocker.shift),
        "certain": blocker.is_certain,
        "message": blocker.message,
    }


def _has_unchecked(part: dict[str, Any]) -> bool:
    return bool(part["deeming"]["could_bite"] if "deeming" in part else part["not_checked"])


def _is_outdated(search: PathSearch) -> bool:
    return any(way.is_outdated for way in search.ways_out)


def _why_out_of_date(search: PathSearch) -> str:
    if _is_outdated(search):
        return "An earlier version of the service found these paths, and let possible conflicts through."
    return "The rules or the working timetable have changed." if runs.is_stale(search.run) else ""


def _scope(search: PathSearch) -> Iterator[str]:
    """Sentences on what the search did and did not cover."""
    if (left := len(search.trains) - searches.MAX_TRAINS) > 0:
        yield f"The limit is {searches.MAX_TRAINS} trains at a time, which leaves {left} not searched."
    if not any(way.paths or way.blocked for way in search.ways_out):
        yield "The search found nothing that needs to change. Run the checks again."
    elif any(way.paths for way in search.ways_out) and not _is_outdated(search):
        yield "The checks find no new error, conflict or possible conflict in any of these paths, on any of its dates."
        yield "What they could not check in the request, such as a running time, is still not checked."
    yield (
        f"The search moves a time by up to {search.window_minutes} minutes, "
        f"and adds up to {search.most_added_minutes} of dwell and pathing time."
    )


def panel(access: Access) -> dict[str, Any]:
    if not (search := visible(access)):
        return {}
    return _described(search) | {
        "case": access.case,
        "searched": search.searched,
        "to_search": min(len(search.trains), searches.MAX_TRAINS),
        "has_unchecked": any(map(_has_unchecked, search.run.parts)),
        "out_of_date": _why_out_of_date(search),
        "scope": list(_scope(search)),
        "offers": ("take_paths", "modify_to_paths"),
        "effect": _REVISES if access.case.submitted_at else "This changes your draft.",
        "reasons": taking.REASONS,
        "performance": taking.PERFORMANCE,
    }


_TEMPLATE = "cases/paths.html"
PANEL = (_TEMPLATE, panel)


def paths_fragment(request: HttpRequest, reference: str) -> HttpResponse:
    return render(request, _TEMPLATE, {"panel": panel(access_to(request, reference))})


class AddedSerializer(serializers.Serializer):
    location = serializers.CharField(help_text="Where the dwell is, or where the leg with the pathing starts.")
    kind = serializers.CharField(help_text="dwell or pathing.")
    seconds = serializers.IntegerField()


class SwitchSerializer(serializers.Serializer):
    location = serializers.CharField(help_text="Where the platform is, or where the leg on another line starts.")
    kind = serializers.CharField(help_text="platform or line.")
    was = serializers.CharField(allow_blank=True)
    now = serializers.CharField(allow_blank=True)


class BlockerSerializer(serializers.Serializer):
    train = serializers.CharField()
    uid = serializers.CharField(allow_blank=True)
    location = serializers.CharField()
    departure_seconds = serializers.IntegerField(help_text="How much later the path that met it leaves.")
    certain = serializers.BooleanField(help_text="False for a possible conflict.")
    message = serializers.CharField()


class PathSerializer(serializers.Serializer):
    id = serializers.CharField(help_text="For the actions take_paths and modify_to_paths.")
    times = serializers.CharField()
    change = serializers.CharField()
    departure_seconds = serializers.IntegerField(help_text="How much later it leaves. Earlier is negative.")
    arrival_seconds = serializers.IntegerField(help_text="How much later it arrives.")
    added = AddedSerializer(many=True)
    switches = SwitchSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField(), help_text="Those that the request does not have.")
    schedule = serializers.DictField(help_text="Its times are seconds after the midnight of the day that it starts.")


class WayOutSerializer(serializers.Serializer):
    number = serializers.IntegerField(help_text="Of the train in the request, from 1.")
    train = serializers.CharField()
    uid = serializers.CharField()
    as_asked = serializers.CharField()
    paths = PathSerializer(many=True, help_text="Nearest first.")
    blocked = serializers.ListField(child=serializers.CharField(), help_text="Why there is no path, either way.")
    in_the_way = BlockerSerializer(many=True, help_text="The trains met earlier or later, where no path was found.")
    cut_short = serializers.BooleanField(help_text="There may be a path, or a nearer one, that was not found.")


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
        """The nearest clear paths for the trains of an unanswered TOVR that have an error or a possible conflict."""
        if not (search := visible(access_to(request, reference))):
            raise Unknown("Paths are suggested only for an unanswered TOVR with an error or a possible conflict.")
        return Response(PathSearchSerializer(_described(search)).data)
