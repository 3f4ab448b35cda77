"""What the accounts routes return."""

from rest_framework import serializers

from accounts.forms import role_name
from consultations.models import Delivery, Webhook
from participants.models import Network, Organisation, Route, Token, User


class UserSerializer(serializers.ModelSerializer):
    email = serializers.CharField()
    role = serializers.SerializerMethodField()
    mail = serializers.SerializerMethodField(help_text="`immediate` or `digest`.")

    class Meta:
        model = User
        fields: tuple[str, ...] = ("id", "email", "name", "organisation", "role", "is_active", "mail", "last_login")

    def get_role(self, user: User) -> str:
        return role_name(user)

    def get_mail(self, user: User) -> str:
        return "digest" if user.wants_digest else "immediate"


class LinkedUserSerializer(UserSerializer):
    link = serializers.CharField(allow_blank=True, help_text="Given only if there is no mail server to send it.")

    class Meta(UserSerializer.Meta):
        fields = (*UserSerializer.Meta.fields, "link")


class TokenSerializer(serializers.ModelSerializer):
    user = serializers.CharField(source="user.email")

    class Meta:
        model = Token
        fields: tuple[str, ...] = ("id", "user", "name", "created_at", "last_used_at")


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField()

    class Meta(TokenSerializer.Meta):
        fields = (*TokenSerializer.Meta.fields, "token")


class OrganisationSerializer(serializers.ModelSerializer):
    code = serializers.CharField()

    class Meta:
        model = Organisation
        fields: tuple[str, ...] = ("code", "name")


class OwnOrganisationSerializer(OrganisationSerializer):
    notice_address = serializers.CharField(allow_blank=True)
    routes = serializers.SlugRelatedField(slug_field="code", many=True, read_only=True)  # type: ignore[var-annotated]

    class Meta(OrganisationSerializer.Meta):
        fields = ("code", "name", "notice_address", "routes")


class RouteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Route
        fields = ("code", "name")


class NetworkSerializer(serializers.ModelSerializer):
    routes = RouteSerializer(many=True)

    class Meta:
        model = Network
        fields = ("code", "name", "manager", "routes")


class WebhookSerializer(serializers.ModelSerializer):
    codes = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Webhook
        fields: tuple[str, ...] = ("id", "url", "codes", "created_at")


class NewWebhookSerializer(WebhookSerializer):
    class Meta(WebhookSerializer.Meta):
        fields = (*WebhookSerializer.Meta.fields, "secret")


class DeliverySerializer(serializers.ModelSerializer):
    cursor = serializers.IntegerField(source="entry_id")
    case = serializers.CharField(source="entry.event.case.reference")
    code = serializers.CharField(source="entry.event.code")

    class Meta:
        model = Delivery
        fields = ("id", "cursor", "case", "code", "state", "attempts", "last_error", "created_at", "delivered_at")
