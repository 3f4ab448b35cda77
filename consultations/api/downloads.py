"""The files that the pages offer."""

from django.http import FileResponse, HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics
from rest_framework.request import Request

from consultations.cases.filters import CaseFilter
from consultations.models import Case
from consultations.pages import cases, sheets
from foundation.api import ENDING, Download, file_of


class CaseExport(Download, generics.GenericAPIView):
    filterset_class = CaseFilter
    queryset = Case.objects.none()

    @extend_schema(operation_id="cases_export", parameters=[ENDING], responses=file_of("csv", "xlsx"), filters=True)
    def get(self, request: Request, ending: str) -> HttpResponse:
        """Up to 10,000 cases, as a spreadsheet."""
        return cases.case_export(request, ending)


class CaseBundle(Download):
    @extend_schema(
        parameters=[OpenApiParameter("private", bool, description="Include your drafts and private comments.")],
        responses=file_of("zip"),
    )
    def get(self, request: Request, reference: str) -> FileResponse:
        """The chronology as PDF, the evidence and the event chain, as far as you may see them."""
        return cases.case_bundle(request, reference)


class CaseFile(Download):
    @extend_schema(responses=file_of("bin"))
    def get(self, request: Request, reference: str, number: int) -> FileResponse:
        return cases.download(request, reference, number)


class ResponseSheet(Download):
    @extend_schema(parameters=[ENDING], responses=file_of("csv", "xlsx"))
    def get(self, request: Request, reference: str, ending: str) -> HttpResponse:
        """A row for each item of a consultation, with your response so far."""
        return sheets.sheet_file(request, reference, ending)
