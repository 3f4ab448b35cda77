"""The organisation's mail, and the delivery of a case's notices."""

import django_filters
from django.db.models import QuerySet
from rest_framework import generics, serializers

from consultations.actions.side import notices_of
from consultations.cases.reading import Reading
from consultations.models import Mail
from consultations.record.visibility import visible_mail
from participants.authentication import user_of


class MailSerializer(serializers.ModelSerializer):
    case = serializers.CharField(source="case.reference", allow_null=True)
    address = serializers.CharField(allow_blank=True)

    class Meta:
        model = Mail
        fields: tuple[str, ...] = (
            "id",
            "kind",
            "case",
            "organisation",
            "address",
            "subject",
            "message_id",
            "state",
            "created_at",
            "attempts",
            "last_error",
            "delivered_at",
            "bounced_at",
        )


class WholeMailSerializer(MailSerializer):
    class Meta(MailSerializer.Meta):
        fields = (*MailSerializer.Meta.fields, "text")


class MailFilter(django_filters.FilterSet):
    case = django_filters.CharFilter("case__reference")

    class Meta:
        model = Mail
        fields = ("case", "kind", "state", "address")


class _Mails(generics.GenericAPIView):
    serializer_class: type[MailSerializer] = MailSerializer
    queryset = Mail.objects.none()

    def get_queryset(self) -> QuerySet[Mail]:
        return self.visible().select_related("case").defer("text", "html", "case__content")

    def visible(self) -> QuerySet[Mail]:
        return visible_mail(user_of(self.request).organisation)


class MailList(_Mails, generics.ListAPIView):
    """Mail to your organisation, latest first."""

    filterset_class = MailFilter


class MailDetail(_Mails, generics.RetrieveAPIView):
    """One mail, with its text."""

    serializer_class = WholeMailSerializer


class CaseNotices(_Mails, generics.ListAPIView):
    """Its formal notices: every party's for the manager, and otherwise your own.

    The actions `resend` and `record_bounce` take an `id`.
    """

    def visible(self) -> QuerySet[Mail]:
        return notices_of(Reading.open(self.kwargs["reference"], user_of(self.request)).access)
