"""The findings of a case: on its page, as a spreadsheet and in the API."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.models import Case
from consultations.record.visibility import Access, find_case
from consultations.refusals import OutOfTurn, Unknown
from foundation.downloads import download
from participants.authentication import user_of
from planning.checks.deeming import excuse_for
from planning.checks.findings import Finding
from planning.checks.schedules import SCOPE
from planning.formats.csv_export import write_csv
from proposals.models import ValidationRun
from proposals.validation import parts, runs
from proposals.validation.verdict import forecast, verdict_panel

_COLUMNS = (
    "severity",
    "rule",
    "train",
    "uid",
    "other_train",
    "other_uid",
    "location",
    "to",
    "required_seconds",
    "actual_seconds",
    "clause",
    "case",
    "message",
)


def panel(access: Access) -> dict[str, Any]:
    run = runs.latest_for(access)
    stale = bool(run and not access.case.decided_at and runs.is_stale(run))
    return {
        "case": access.case,
        "run": run,
        "parts": [parts.shown(part) for part in run.parts] if run else [],
        "stale": stale,
        "why_stale": _why_stale(access.case) if stale else "",
        "scope": SCOPE,
        "existing_is_assumed": "The Rules do not say whether an amendment must mend a breach that its slot has.",
    }


def _why_stale(case: Case) -> str:
    changed = "The rules, the working timetable or the network's settings have changed since these checks ran"
    if case.stage in runs.validator_of(case).kept_current_in:
        return f"{changed}, so they are being run again."
    return f"{changed}. Run them again."


_TEMPLATE = "cases/checks.html"
PANEL = (_TEMPLATE, panel)
VERDICT_PANEL = ("cases/verdict.html", verdict_panel)


def access_to(request: HttpRequest | Request, reference: str) -> Access:
    organisation = user_of(request).organisation
    return Access(find_case(organisation, reference), organisation)


def _run(request: HttpRequest | Request, reference: str) -> ValidationRun:
    run = runs.latest_for(access_to(request, reference))
    if run is None:
        raise Unknown("This case has no checks.")
    return run


def _findings(request: HttpRequest | Request, reference: str) -> list[dict[str, Any]]:
    """An unfinished or failed run is refused, because an empty list would read as a pass."""
    run = _run(request, reference)
    if run.state != ValidationRun.State.DONE:
        raise OutOfTurn(f"There are no findings to give. The state of the checks is “{run.get_state_display()}”.")
    return list(run.findings)


def checks_fragment(request: HttpRequest, reference: str) -> HttpResponse:
    return render(request, _TEMPLATE, {"panel": panel(access_to(request, reference))})


def findings_csv(request: HttpRequest, reference: str) -> HttpResponse:
    return download(findings_table(_findings(request, reference)), f"{reference}-findings.csv")


def findings_table(packed: list[dict[str, Any]]) -> bytes:
    rows = []
    for row in packed:
        finding = Finding.unpack(row["finding"])
        rows.append([row["part"], *(getattr(finding, name) for name in _COLUMNS), str(finding.dates)])
    return write_csv([["checked", *_COLUMNS, "dates"], *rows])


class DeemingSerializer(serializers.Serializer):
    would_accept = serializers.BooleanField(help_text="Whether it is deemed accepted if the manager does not answer.")
    reasons = serializers.ListField(child=serializers.CharField(), help_text="Each bar, with what would mend it.")


class RunSerializer(serializers.ModelSerializer):
    deeming = serializers.SerializerMethodField(help_text="For a TOVR. Null for any other kind of case.")
    stale = serializers.SerializerMethodField(help_text="The rules, timetable or settings have changed since it ran.")
    parts = serializers.ListField(
        child=serializers.DictField(), help_text="Grouped findings, and what was not checked."
    )

    class Meta:
        model = ValidationRun
        fields = (
            "state",
            "activity",
            "percent",
            "finished_at",
            "stale",
            "rules_version",
            "timetable_version",
            "parts",
            "deeming",
        )

    @extend_schema_field(DeemingSerializer(allow_null=True))
    def get_deeming(self, run: ValidationRun) -> dict[str, Any] | None:
        outcome = forecast(run.case)
        return DeemingSerializer(outcome).data if outcome else None

    def get_stale(self, run: ValidationRun) -> bool:
        return runs.is_stale(run)


class FindingSerializer(serializers.Serializer):
    part = serializers.CharField(help_text="What was checked, such as the name of a file.")
    rule = serializers.CharField()
    severity = serializers.ChoiceField(["error", "warning"])
    train = serializers.CharField(allow_null=True)
    uid = serializers.CharField(allow_null=True)
    other_train = serializers.CharField(allow_null=True)
    other_uid = serializers.CharField(allow_null=True)
    location = serializers.CharField()
    to = serializers.CharField(allow_null=True)
    required_seconds = serializers.IntegerField(allow_null=True)
    actual_seconds = serializers.IntegerField(allow_null=True)
    dates = serializers.ListField(child=serializers.DateField())
    pattern = serializers.CharField(allow_null=True)
    timing_load = serializers.CharField(allow_null=True)
    line = serializers.CharField(allow_null=True)
    clause = serializers.CharField()
    case = serializers.CharField(allow_null=True, help_text="The case that set the value, if one did.")
    problem = serializers.CharField(help_text="The same for findings that share a cause.")
    message = serializers.CharField()
    existing = serializers.BooleanField(help_text="The slot that is being amended already has it.")
    waived = serializers.BooleanField()
    excuse = serializers.CharField(help_text="Why it does not bar deemed acceptance. Empty if it does.")
    mend = serializers.CharField(help_text="What would put it right, where its check can tell.")

    def to_representation(self, instance: dict[str, Any]) -> dict[str, Any]:
        finding = Finding.unpack(instance["finding"])
        return {"part": instance["part"], **finding.as_json(), "excuse": excuse_for(finding)}


class CaseValidation(APIView):
    @extend_schema(responses={200: RunSerializer})
    def get(self, request: Request, reference: str) -> Response:
        """The latest validation run: its progress, then its summary."""
        return Response(RunSerializer(_run(request, reference)).data)


class CaseFindings(generics.ListAPIView):
    """Every finding of the latest run. 409 until it has finished, and if it failed."""

    serializer_class = FindingSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        return _findings(self.request, self.kwargs["reference"]) if self.kwargs else []
