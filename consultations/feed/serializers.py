"""An event as JSON. The API and the webhooks give the same."""

from rest_framework import serializers

from consultations.models import Event
from consultations.record.wording import describe


class EventSerializer(serializers.ModelSerializer):
    actor = serializers.CharField(source="actor_email", allow_blank=True)
    organisation = serializers.CharField(source="organisation_id", allow_null=True, help_text="Who acted.")
    about = serializers.CharField(source="about_id", allow_null=True, help_text="Whom it concerns.")
    summary = serializers.SerializerMethodField()

    class Meta:
        model = Event
        fields: tuple[str, ...] = (
            "sequence",
            "code",
            "summary",
            "data",
            "actor",
            "organisation",
            "about",
            "audience",
            "effective_at",
            "recorded_at",
            "salt",
            "previous_hash",
            "hash",
            "redacted_in",
            "first_digest",
        )

    def get_summary(self, event: Event) -> str:
        return describe(event).headline


class FeedEventSerializer(EventSerializer):
    case = serializers.CharField(source="case.reference")

    class Meta(EventSerializer.Meta):
        fields = ("case", *EventSerializer.Meta.fields)


class FeedEntrySerializer(serializers.Serializer):
    cursor = serializers.IntegerField(source="pk")
    event = FeedEventSerializer()
