from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.feed import publishing
from consultations.feed.serializers import FeedEntrySerializer
from consultations.record.visibility import visible_cases
from foundation.api import query_of
from participants.authentication import user_of
from rulebook.rules import rules_held


class _Asked(serializers.Serializer):
    cursor = serializers.IntegerField(
        min_value=0, max_value=2**53, default=0, help_text="The `cursor` of your last answer, or 0 for the start."
    )
    page_size = serializers.IntegerField(min_value=1, max_value=1000, default=100)
    case = serializers.SlugField(required=False)
    code = serializers.SlugField(required=False)


class FeedSerializer(serializers.Serializer):
    results = FeedEntrySerializer(many=True)
    cursor = serializers.IntegerField(help_text="Send it next time, even if there were no results.")
    more = serializers.BooleanField(help_text="Ask again at once.")


class EventFeed(APIView):
    @extend_schema(operation_id="events_feed", parameters=[_Asked], responses=FeedSerializer)
    def get(self, request: Request) -> Response:
        """Every event that your organisation may see, once, in the order in which each came into its view."""
        organisation = user_of(request).organisation
        asked = query_of(request, _Asked)
        is_behind = publishing.publish(visible_cases(organisation))
        entries = publishing.entries_of(organisation).filter(pk__gt=asked["cursor"])
        if "case" in asked:
            entries = entries.filter(event__case__reference=asked["case"])
        if "code" in asked:
            entries = entries.filter(event__code=asked["code"])
        page = list(entries[: asked["page_size"]])
        answer = {
            "results": publishing.still_visible(page, organisation),
            "cursor": page[-1].pk if page else asked["cursor"],
            "more": is_behind or len(page) == asked["page_size"],
        }
        with rules_held():
            return Response(FeedSerializer(answer).data)
