"""The API's routes for one's own settings, and an administrator's."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import generics, serializers
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts import forms, people
from accounts import serializers as shapes
from consultations.api.shapes import as_form_input, schema_of
from consultations.feed.webhooks import retry_failed
from consultations.models import Delivery, Webhook
from consultations.pages.calendar import new_calendar_address
from consultations.refusals import OutOfTurn
from participants.authentication import user_of
from participants.models import Network, Organisation, Token, User, digest_of

Method = TypeVar("Method", bound=Callable[..., Any])


def _takes(form: type[forms.SettingForm], gives: Any, status: int = 200) -> Callable[[Method], Method]:
    """Describes a method that takes this form. One answered with 200 is a change, which needs none of the fields."""
    schema = schema_of(form.base_fields)
    if status == 200:
        schema.pop("required", None)
    return extend_schema(request={"application/json": schema}, responses={status: gives})


def _applied(request: Request, form: type[forms.SettingForm], subject: User | None = None) -> Any:
    """Gives what the form made. In a PATCH, a field that is left out keeps its value."""
    user = user_of(request)
    given = as_form_input(request.data, {}, form.base_fields)
    current = form(user, None, subject).initial if request.method == "PATCH" else {}
    return form(user, {**current, **given}, subject).apply()


class _Json(APIView):
    parser_classes = (JSONParser,)


class Me(_Json):
    @extend_schema(responses=shapes.UserSerializer)
    def get(self, request: Request) -> Response:
        """Whose token this is."""
        return Response(shapes.UserSerializer(request.user).data)

    @_takes(forms.ProfileForm, shapes.UserSerializer)
    def patch(self, request: Request) -> Response:
        return Response(shapes.UserSerializer(_applied(request, forms.ProfileForm)).data)


class MyCalendar(_Json):
    @extend_schema(request=None, responses={201: inline_serializer("Calendar", {"url": serializers.CharField()})})
    def post(self, request: Request) -> Response:
        """Makes the private address of your iCalendar feed, and revokes any earlier one."""
        return Response({"url": new_calendar_address(user_of(request))}, 201)

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        user_of(request).revoke_calendar()
        return Response(status=204)


class TokenList(_Json, generics.ListAPIView):
    """Your tokens or, for an administrator, the organisation's."""

    serializer_class = shapes.TokenSerializer
    queryset = Token.objects.none()

    def get_queryset(self) -> QuerySet[Token]:
        return people.tokens_of(user_of(self.request))

    @_takes(forms.TokenForm, shapes.NewTokenSerializer, 201)
    def post(self, request: Request) -> Response:
        """Makes a token for you. It is shown once."""
        secret = _applied(request, forms.TokenForm)
        token = Token.objects.get(digest=digest_of(secret))
        return Response({**shapes.TokenSerializer(token).data, "token": secret}, 201)


class TokenDetail(_Json):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Revokes it."""
        people.revoke(user_of(request), pk)
        return Response(status=204)


class UserList(_Json, generics.ListAPIView):
    """For an administrator: the organisation's people."""

    serializer_class = shapes.UserSerializer
    queryset = User.objects.none()
    filterset_fields = ("is_active",)

    def get_queryset(self) -> QuerySet[User]:
        return people.managed_by(user_of(self.request))

    @_takes(forms.InviteForm, shapes.LinkedUserSerializer, 201)
    def post(self, request: Request) -> Response:
        """Invites someone."""
        people.administrator(user_of(request))
        user, link = _applied(request, forms.InviteForm)
        return Response({**shapes.UserSerializer(user).data, "link": link}, 201)


class UserDetail(_Json):
    @extend_schema(responses=shapes.UserSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(shapes.UserSerializer(people.find(user_of(request), pk)).data)

    @_takes(forms.PersonForm, shapes.UserSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Changes a role, or with `is_active` deactivates a leaver."""
        person = people.find(user_of(request), pk)
        return Response(shapes.UserSerializer(_applied(request, forms.PersonForm, person)).data)


class UserPasswordLink(_Json):
    @extend_schema(request=None, responses=shapes.LinkedUserSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Sends a link that sets a new password."""
        person = people.find(user_of(request), pk)
        if not person.is_active:
            raise OutOfTurn("That person has been deactivated.")
        link = people.send_password_link(person, by=user_of(request))
        return Response({**shapes.UserSerializer(person).data, "link": link})


class UserSecondStep(_Json):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Turns off two-step sign-in, as for a lost phone."""
        people.turn_off_second_step(people.find(user_of(request), pk), by=user_of(request))
        return Response(status=204)


class OwnOrganisation(_Json):
    @extend_schema(responses=shapes.OwnOrganisationSerializer)
    def get(self, request: Request) -> Response:
        return Response(shapes.OwnOrganisationSerializer(user_of(request).organisation).data)

    @_takes(forms.OrganisationForm, shapes.OwnOrganisationSerializer)
    def patch(self, request: Request) -> Response:
        people.administrator(user_of(request))
        return Response(shapes.OwnOrganisationSerializer(_applied(request, forms.OrganisationForm)).data)


class OrganisationList(generics.ListAPIView):
    """Every organisation's code and name."""

    serializer_class = shapes.OrganisationSerializer
    queryset = Organisation.objects.all()


class NetworkList(generics.ListAPIView):
    """Every network, with its manager and its lines of route."""

    serializer_class = shapes.NetworkSerializer
    queryset = Network.objects.prefetch_related("routes")


def _webhooks(request: Request) -> QuerySet[Webhook]:
    return people.administrator(user_of(request)).organisation.webhooks.all()


class WebhookList(_Json, generics.ListAPIView):
    """For an administrator: the organisation's webhooks."""

    serializer_class = shapes.WebhookSerializer
    queryset = Webhook.objects.none()

    def get_queryset(self) -> QuerySet[Webhook]:
        return _webhooks(self.request)

    @_takes(forms.WebhookForm, shapes.NewWebhookSerializer, 201)
    def post(self, request: Request) -> Response:
        """Adds one, for events from now on. Its secret is shown once."""
        people.administrator(user_of(request))
        return Response(shapes.NewWebhookSerializer(_applied(request, forms.WebhookForm)).data, 201)


class WebhookDetail(generics.RetrieveDestroyAPIView):
    serializer_class = shapes.WebhookSerializer
    queryset = Webhook.objects.none()

    def get_queryset(self) -> QuerySet[Webhook]:
        return _webhooks(self.request)


class DeliveryList(_Json, generics.ListAPIView):
    """A webhook's deliveries, latest first."""

    serializer_class = shapes.DeliverySerializer
    queryset = Delivery.objects.none()
    filterset_fields = ("state",)

    def get_queryset(self) -> QuerySet[Delivery]:
        return get_object_or_404(_webhooks(self.request), pk=self.kwargs["pk"]).deliveries.with_events()


class DeliveryRetry(_Json):
    @extend_schema(request=None, responses=inline_serializer("Retried", {"retried": serializers.IntegerField()}))
    def post(self, request: Request, pk: int) -> Response:
        """Tries the failed deliveries again."""
        webhook = get_object_or_404(_webhooks(request), pk=pk)
        return Response({"retried": retry_failed(webhook.deliveries.all())})
