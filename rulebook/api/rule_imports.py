"""Importing rules: start a draft, settle what it could not read, and store it."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from foundation.api import DayField, body_of
from participants.authentication import user_of
from participants.models import Network
from planning.errors import InputError
from planning.formats.text import read_upload
from planning.published.report import as_json
from planning.published.sources import MAX_CELL
from rulebook import rule_answers, rule_imports
from rulebook.api.rules import EditionSerializer
from rulebook.models import RuleImport


class DraftSerializer(serializers.ModelSerializer):
    class Meta:
        model = RuleImport
        fields: tuple[str, ...] = ("id", "network", "name", "started_at", "version")


class ReadDraftSerializer(DraftSerializer):
    reading = serializers.SerializerMethodField(
        help_text="As `tpr rules read --json` gives it, with the `cells` of each row to review, and the `questions`."
    )

    class Meta(DraftSerializer.Meta):
        fields = (*DraftSerializer.Meta.fields, "reading")

    def get_reading(self, draft: RuleImport) -> dict[str, Any]:
        reading = rule_imports.reading_of(draft)
        return as_json(reading, draft.passed_over) | {
            "cells": {outcome.row.number: outcome.row.cells for outcome in reading.outcomes if outcome.problem},
            "questions": {question.id: question.name for question in rule_answers.questions_of(reading).values()},
        }


class NewDraftSerializer(serializers.Serializer):
    network = serializers.PrimaryKeyRelatedField(queryset=Network.objects.all(), pk_field=serializers.SlugField())
    file = serializers.FileField()


class SettlingSerializer(serializers.Serializer):
    """Null takes an answer back."""

    places = serializers.DictField(
        child=serializers.CharField(allow_null=True), default=dict, help_text="A place or TIPLOC, by question."
    )
    choices = serializers.DictField(
        child=serializers.ChoiceField(rule_answers.CHOICES, allow_null=True), default=dict, help_text="By row."
    )
    corrections = serializers.DictField(
        child=serializers.DictField(
            child=serializers.CharField(allow_blank=True, max_length=MAX_CELL), allow_null=True
        ),
        default=dict,
        help_text="All of a row's cells, by row.",
    )


class StoringSerializer(serializers.Serializer):
    version = serializers.IntegerField(help_text="Of the draft, as you read it.")
    title = serializers.CharField(max_length=rule_imports.LONGEST_TITLE)
    starts = DayField()
    whole_routes = serializers.BooleanField(default=False)
    leave_out = serializers.BooleanField(default=False, help_text="Store it although some rows are not settled.")


def _networks(request: Request) -> list[Network]:
    if not (networks := rule_imports.networks_of(user_of(request))):
        raise PermissionDenied("Only the planners of a network's manager may import rules.")
    return networks


def _draft(request: Request, pk: int) -> RuleImport:
    return get_object_or_404(RuleImport, pk=pk, network__in=_networks(request), edition=None)


class DraftList(generics.ListAPIView):
    """The drafts of the networks that you manage."""

    serializer_class = DraftSerializer
    parser_classes = (MultiPartParser,)
    queryset = RuleImport.objects.none()

    def get_queryset(self) -> Any:
        return RuleImport.objects.filter(network__in=_networks(self.request), edition=None).defer("rows")

    @extend_schema(request=NewDraftSerializer, responses={201: ReadDraftSerializer})
    def post(self, request: Request) -> Response:
        """Reads a published table or a rules spreadsheet into a draft."""
        networks = _networks(request)
        given = body_of(request, NewDraftSerializer)
        if given["network"] not in networks:
            raise PermissionDenied("You do not manage that network.")
        draft = rule_imports.start(given["network"], given["file"].name, read_upload(given["file"]), user_of(request))
        return Response(ReadDraftSerializer(draft).data, 201)


class DraftDetail(APIView):
    parser_classes = (JSONParser,)

    @extend_schema(responses=ReadDraftSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(ReadDraftSerializer(_draft(request, pk)).data)

    @extend_schema(request=SettlingSerializer, responses=ReadDraftSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Answers its questions, and corrects or leaves out its rows."""
        draft = _draft(request, pk)
        answers = rule_answers.Answers(**body_of(request, SettlingSerializer))
        rule_answers.save_all(draft, rule_imports.reading_of(draft), answers)
        return self.get(request, pk)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        RuleImport.objects.filter(pk=_draft(request, pk).pk, edition=None).delete()
        return Response(status=204)


class DraftStoring(APIView):
    @extend_schema(request=StoringSerializer, responses={201: EditionSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Makes the draft an edition of the rules."""
        draft = _draft(request, pk)
        user = user_of(request)
        if not rule_imports.may_store(user):
            raise PermissionDenied("Storing rules needs the decision maker role.")
        try:
            edition = rule_imports.store(draft, **body_of(request, StoringSerializer), by=user)
        except rule_imports.UnsettledRows as error:
            raise InputError(f"{error} Settle them, or send leave_out.") from error
        return Response(EditionSerializer(edition).data, 201)
