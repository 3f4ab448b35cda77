"""What the API returns. What it takes is defined by each action's form."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from consultations.cases import unseen
from consultations.cases.reading import Reading
from consultations.engine.order import is_waiting
from consultations.models import Attachment, Case, Deadline, NetworkAnswer, Position


class CaseSerializer(serializers.ModelSerializer):
    routes = serializers.SlugRelatedField(slug_field="code", many=True, read_only=True)  # type: ignore[var-annotated]

    class Meta:
        model = Case
        fields: tuple[str, ...] = (
            "reference",
            "kind",
            "network",
            "proposer",
            "title",
            "routes",
            "proposal_number",
            "version",
            "stage",
            "outcome",
            "submitted_at",
            "decided_at",
        )


class DeadlineSerializer(serializers.ModelSerializer):
    organisation = serializers.CharField(source="about_id", allow_null=True, help_text="Who must act, if anyone.")
    clause = serializers.CharField(source="clock.clause")
    silence = serializers.CharField(help_text="What happens if nobody acts.")
    working = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Deadline
        fields: tuple[str, ...] = (
            "name",
            "organisation",
            "due_at",
            "state",
            "nature",
            "clause",
            "silence",
            "started_at",
            "settled_at",
            "assumed",
            "working",
        )


class ConsulteeSerializer(serializers.Serializer):
    organisation = serializers.CharField(source="organisation.code")
    position = serializers.ChoiceField(Position.choices, allow_null=True, help_text="Null if you may not see it.")
    may_appeal = serializers.BooleanField(allow_null=True)


class NetworkAnswerSerializer(serializers.ModelSerializer):
    manager = serializers.CharField(source="network.manager_id")
    state = serializers.CharField(help_text="awaited, answered or deemed.")

    class Meta:
        model = NetworkAnswer
        fields = ("network", "manager", "state", "answered_by", "answered_at")


class AttachmentSerializer(serializers.ModelSerializer):
    organisation = serializers.CharField(source="about_id")

    class Meta:
        model = Attachment
        fields = ("id", "name", "purpose", "organisation", "in_proposal", "size", "sha256")


class CaseDetailSerializer(CaseSerializer):
    """Needs the caller's `reading` of the case in its context."""

    content = serializers.DictField(help_text="What is asked for. Its keys depend on the kind.")
    networks = serializers.SerializerMethodField(help_text="Every network that it touches, its own first.")
    actions = serializers.SerializerMethodField(help_text="What the caller can do now.")
    recordable_actions = serializers.SerializerMethodField(help_text="What the caller can record for another party.")
    side_actions = serializers.SerializerMethodField(
        help_text="What it can do beside the procedure, such as comment, assign, record_bounce or recall_decision."
    )
    assignee = serializers.SerializerMethodField(help_text="For the manager alone.")
    related = serializers.SerializerMethodField()
    deadlines = serializers.SerializerMethodField()
    consultees = serializers.SerializerMethodField()
    answers = serializers.SerializerMethodField(help_text="For a TOVR, each network whose manager must answer it.")
    is_being_worked_out = serializers.SerializerMethodField(
        help_text="A deadline has passed, and its result is still being worked out. Read the case again shortly."
    )
    files = serializers.SerializerMethodField()
    set_apart_since = serializers.DateTimeField(
        source="set_apart.since",
        allow_null=True,
        read_only=True,
        help_text="Since when a fault has kept it from being settled. Nearly always null.",
    )
    last_event = serializers.SerializerMethodField(
        help_text="The `sequence` of the last event that you may see. Send it back as Last-Seen-Event."
    )

    class Meta(CaseSerializer.Meta):
        fields = (
            *CaseSerializer.Meta.fields,
            "content",
            "networks",
            "actions",
            "recordable_actions",
            "side_actions",
            "assignee",
            "related",
            "deadlines",
            "consultees",
            "answers",
            "is_being_worked_out",
            "files",
            "chain_head",
            "last_event",
            "set_apart_since",
        )

    @property
    def reading(self) -> Reading:
        reading: Reading = self.context["reading"]
        return reading

    def get_last_event(self, case: Case) -> int:
        return unseen.last_seen(self.reading.access)

    def get_networks(self, case: Case) -> list[str]:
        return [network.pk for network in case.networks]

    def get_actions(self, case: Case) -> list[str]:
        return [action.name for action in self.reading.actions]

    def get_recordable_actions(self, case: Case) -> list[str]:
        return [action.name for action in self.reading.recordable]

    def get_side_actions(self, case: Case) -> list[str]:
        return self.reading.side_actions

    def get_assignee(self, case: Case) -> str | None:
        return self.reading.assignee.email if self.reading.assignee else None

    def get_is_being_worked_out(self, case: Case) -> bool:
        return is_waiting(case)

    def get_related(self, case: Case) -> list[str]:
        return [related.reference for related in self.reading.related]

    @extend_schema_field(DeadlineSerializer(many=True))
    def get_deadlines(self, case: Case) -> Any:
        return DeadlineSerializer(self.reading.deadlines, many=True).data

    @extend_schema_field(ConsulteeSerializer(many=True))
    def get_consultees(self, case: Case) -> Any:
        return ConsulteeSerializer(self.reading.consultees, many=True).data

    @extend_schema_field(NetworkAnswerSerializer(many=True))
    def get_answers(self, case: Case) -> Any:
        return NetworkAnswerSerializer(self.reading.answers, many=True).data

    @extend_schema_field(AttachmentSerializer(many=True))
    def get_files(self, case: Case) -> Any:
        return AttachmentSerializer(self.reading.attachments, many=True).data
