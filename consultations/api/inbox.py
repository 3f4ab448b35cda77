"""Deadlines, the to-do list, and a manager's team."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.api.serializers import DeadlineSerializer
from consultations.inbox.team import Team
from consultations.inbox.todo import SECTIONS, WHOSE, Inbox
from consultations.models import Deadline
from consultations.refusals import Unknown
from foundation.api import query_of
from participants.authentication import user_of


class OwnDeadlineSerializer(DeadlineSerializer):
    case = serializers.CharField(source="case.reference")
    title = serializers.CharField(source="case.title")
    label = serializers.CharField(source="clock.label")  # type: ignore[assignment]

    class Meta(DeadlineSerializer.Meta):
        fields = ("case", "title", "label", *DeadlineSerializer.Meta.fields)


class DeadlineFilter(django_filters.FilterSet):
    case = django_filters.CharFilter("case__reference")
    kind = django_filters.CharFilter("case__kind")
    state = django_filters.ChoiceFilter(
        choices=[*Deadline.State.choices, ("any", "Any")],
        method=lambda rows, name, state: rows if state == "any" else rows.filter(state=state),
        help_text="By default, those that are open, paused or overdue.",
    )
    due_after = django_filters.IsoDateTimeFilter("due_at", "gte")
    due_before = django_filters.IsoDateTimeFilter("due_at", "lt")

    class Meta:
        model = Deadline
        fields = ("case", "kind", "name", "nature", "state", "due_after", "due_before")


class DeadlineList(generics.ListAPIView):
    """The deadlines that your organisation must meet, soonest first."""

    serializer_class = OwnDeadlineSerializer
    filterset_class = DeadlineFilter
    queryset = Deadline.objects.none()

    def get_queryset(self) -> QuerySet[Deadline]:
        inbox = Inbox(user_of(self.request))
        inbox.catch_up()
        held = inbox.held.select_related("case").defer("case__content")
        return held if self.request.GET.get("state") else held.filter(state__in=Deadline.RUNNING)


class TaskSerializer(serializers.Serializer):
    case = serializers.CharField(source="case.reference")
    title = serializers.CharField(source="case.title")
    what = serializers.CharField()
    deadline = DeadlineSerializer(allow_null=True)
    assignee = serializers.CharField(source="assignee.email", allow_null=True, help_text="For the manager alone.")
    awaited = serializers.ListField(child=serializers.CharField(), help_text="For the manager alone.")


class _Whose(serializers.Serializer):
    whose = serializers.ChoiceField(list(WHOSE), default="all")


class TaskList(generics.GenericAPIView):
    serializer_class = TaskSerializer
    filter_backends = ()

    @extend_schema(
        parameters=[_Whose, OpenApiParameter("name", str, "path", enum=list(SECTIONS))],
        responses=TaskSerializer(many=True),
    )
    def get(self, request: Request, name: str) -> Response:
        """One part of the to-do page."""
        if name not in SECTIONS:
            raise Unknown(f"There is no such list. Use {', '.join(SECTIONS)}.")
        inbox = Inbox(user_of(request), query_of(request, _Whose)["whose"])
        inbox.catch_up()
        rows: Any = self.paginate_queryset(inbox.rows(name))
        return self.get_paginated_response(TaskSerializer(inbox.tasks(rows), many=True).data)


class LoadSerializer(serializers.Serializer):
    person = serializers.CharField(source="person.email", allow_null=True, help_text="Null for the unassigned.")
    deadlines = serializers.IntegerField()
    due_in_a_week = serializers.IntegerField()
    overdue = serializers.IntegerField()
    on_time = serializers.IntegerField()
    missed = serializers.IntegerField()


class MonthSerializer(serializers.Serializer):
    first_day = serializers.DateField()
    on_time = serializers.IntegerField()
    missed = serializers.IntegerField()


class TeamSerializer(serializers.Serializer):
    loads = LoadSerializer(many=True)
    months = MonthSerializer(many=True)


class TeamView(APIView):
    @extend_schema(responses=TeamSerializer)
    def get(self, request: Request) -> Response:
        """For a manager: its load by person, and its record over 12 months."""
        return Response(TeamSerializer(Team(user_of(request))).data)
