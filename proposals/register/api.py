from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.api.shapes import as_form_input, schema_of
from consultations.refusals import Invalid
from foundation.api import ENDING, Download, file_of
from participants.authentication import user_of
from proposals.register import pages, searching
from proposals.register.forms import EntryForm, ImportForm, PlacesForm, WithdrawalForm
from rulebook.restrictions import Origin, listing

_SEARCH = [
    OpenApiParameter("week", OpenApiTypes.DATE, description="Any day of a timetable week in which it holds."),
    OpenApiParameter("since", OpenApiTypes.DATE, description="With no `week`, leaves out those that ended earlier."),
    OpenApiParameter("route", str, description="Such as GW103. Unmatched entries of its network are listed too."),
    OpenApiParameter("network", str),
    OpenApiParameter("source", str, description="A case, a PSN or an import."),
    OpenApiParameter("show", str, enum=list(searching.SHOWN), description="Those in force by default."),
]


def _texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class RestrictionSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="entry.pk")
    reference = serializers.CharField(source="entry.reference")
    network = serializers.CharField(source="entry.network_id")
    origin = serializers.CharField(source="entry.origin", help_text=f"One of {', '.join(Origin.values)}.")
    source = serializers.CharField(source="entry.source")  # type: ignore[assignment]
    item = serializers.IntegerField(source="entry.item", help_text="Its number in its source.")
    place = serializers.CharField(source="entry.place")
    starts = serializers.DateTimeField(source="entry.terms.starts")
    ends = serializers.DateTimeField(source="entry.terms.ends")
    restriction = serializers.CharField(source="entry.nature")
    week = serializers.DateField(help_text="The Saturday of the timetable week in which it starts.")
    routes = _texts(source="understood.routes")
    tiplocs = _texts(source="understood.possession.tiplocs", help_text="In order. Empty if the place is not matched.")
    lines = _texts(source="understood.possession.lines", help_text="Empty for all lines, and ? if they are not known.")
    blocks = serializers.BooleanField(source="understood.possession.blocks")
    checked = serializers.BooleanField(source="understood.is_checked", help_text="Trains can be checked against it.")
    problems = _texts(source="understood.problems", help_text="Why they cannot.")
    to_confirm = serializers.BooleanField(
        source="entry.awaits_confirmation", help_text="It is as proposed, but its decision modified it in words."
    )
    entered_at = serializers.DateTimeField(source="entry.entered_at")
    withdrawn_at = serializers.DateTimeField(source="entry.withdrawal.withdrawn_at", allow_null=True)
    withdrawn_why = serializers.CharField(source="entry.withdrawal.why", allow_null=True)


class ImportedRestrictionsSerializer(serializers.Serializer):
    source = serializers.CharField(allow_blank=True, help_text="Empty if no row was new.")  # type: ignore[assignment]
    entered = RestrictionSerializer(many=True)
    repeated = _texts(help_text="Each row that was left out because it is there already.")
    not_checked = _texts()
    trains_in_the_way = _texts()


class BlockedTrainSerializer(serializers.Serializer):
    operator = serializers.CharField(allow_blank=True)
    train = serializers.CharField(allow_blank=True)
    uid = serializers.CharField(allow_blank=True)
    journey = serializers.CharField()
    dates = serializers.CharField()
    doubt = serializers.CharField(allow_blank=True, help_text="Why it may be clear. Empty if it is surely blocked.")
    granted_in = _texts(help_text="The cases that granted it. Empty if it was imported.")


class RestrictionList(generics.GenericAPIView):
    serializer_class = RestrictionSerializer
    filter_backends = ()

    @extend_schema(operation_id="restrictions_list", parameters=_SEARCH, responses=RestrictionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The register of restrictions of use, in the order in which they start."""
        search = searching.SearchForm(request.query_params)
        if not search.is_valid():
            raise Invalid(search)
        found: Any = search.found()
        return self.get_paginated_response(RestrictionSerializer(self.paginate_queryset(found), many=True).data)

    @extend_schema(
        operation_id="restrictions_import",
        request={"multipart/form-data": schema_of(ImportForm.base_fields, with_files=True)},
        responses={201: ImportedRestrictionsSerializer},
    )
    def post(self, request: Request) -> Response:
        """Imports a `sheet`. If any row is at fault, each is named and nothing is entered."""
        user = user_of(request)
        form = ImportForm.of(user, as_form_input(request.data, request.FILES, ImportForm.base_fields), request.FILES)
        imported = form.record(user)
        result = {
            "source": imported.source,
            "entered": listing.understood(imported.entered),
            "repeated": imported.repeated,
            "not_checked": form.warnings.not_checked,
            "trains_in_the_way": form.warnings.blocked,
        }
        return Response(ImportedRestrictionsSerializer(result).data, 201)


class RestrictionDetail(APIView):
    @extend_schema(responses=RestrictionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """One entry, whether it is in force or withdrawn."""
        return Response(RestrictionSerializer(listing.listed_by_id(pk)).data)


class TrainsInTheWay(generics.GenericAPIView):
    serializer_class = BlockedTrainSerializer
    filter_backends = ()

    @extend_schema(responses=BlockedTrainSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The trains in the timetable that run through it. An operator is given only its own."""
        trains: Any = searching.trains_seen_by(user_of(request), listing.listed_by_id(pk))
        return self.get_paginated_response(BlockedTrainSerializer(self.paginate_queryset(trains), many=True).data)


class RestrictionPlaces(APIView):
    @extend_schema(request={"application/json": schema_of(PlacesForm.base_fields)}, responses=RestrictionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Gives it its places and lines. Times are taken only if its decision modified it in words."""
        return _act_on_entry(request, pk, PlacesForm)


class RestrictionWithdrawal(APIView):
    @extend_schema(request={"application/json": schema_of(WithdrawalForm.base_fields)}, responses=RestrictionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Withdraws an imported entry, or the whole of its import."""
        return _act_on_entry(request, pk, WithdrawalForm)


def _act_on_entry(request: Request, pk: int, form_class: type[EntryForm]) -> Response:
    user = user_of(request)
    entry = listing.listed_by_id(pk).entry
    form_class.about(entry, user, as_form_input(request.data, request.FILES, form_class.base_fields)).record(user)
    return Response(RestrictionSerializer(listing.listed_by_id(pk)).data)


class RegisterSheet(Download):
    @extend_schema(operation_id="restrictions_sheet", parameters=[ENDING, *_SEARCH], responses=file_of("csv", "xlsx"))
    def get(self, request: Request, ending: str) -> HttpResponse:
        """The same list as a spreadsheet."""
        return pages.register_sheet(request, ending)


class RestrictionsTemplate(Download):
    @extend_schema(operation_id="restrictions_template", parameters=[ENDING], responses=file_of("csv", "xlsx"))
    def get(self, request: Request, ending: str) -> HttpResponse:
        """An empty `sheet` to import."""
        return pages.template(request, ending)
