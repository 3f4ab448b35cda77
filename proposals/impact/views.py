"""A case's impact assessments: on its page, as a spreadsheet and in the API."""

from dataclasses import asdict
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.record.visibility import Access
from foundation.downloads import download
from participants.models import Organisation
from planning.durations import show_minutes
from planning.formats.csv_export import write_csv
from planning.impact.effects import EFFECTS
from proposals.impact import jobs
from proposals.models import Assessment
from proposals.rule_changes import rivals
from proposals.validation.views import access_to

ON_THE_PAGE = 8


def visible(access: Access) -> list[Assessment]:
    return access.only_visible(access.case.assessments.select_related("about"))


def panel(access: Access) -> dict[str, Any]:
    """The reader's own trains come first."""
    assessments = visible(access)
    own = access.organisation.pk
    impacts = [row.impact for row in assessments]
    codes = {train.operator for impact in impacts if impact for train in impact.trains}
    names = dict(Organisation.objects.filter(pk__in=codes).values_list("code", "name"))
    operators = []
    for code in sorted(codes, key=lambda code: (code != own, code)):
        of_proposal = impacts[0]
        trains = of_proposal.of(code) if of_proposal else []
        operators.append(
            {
                "name": names.get(code, f"Operator {code or 'not given'}"),
                "is_own": code == own,
                "is_unknown": code not in names,
                "totals": [impact.totals(code) if impact else "" for impact in impacts],
                "trains": trains[:ON_THE_PAGE],
                "more": max(len(trains) - ON_THE_PAGE, 0),
            }
        )
    is_open = not access.case.decided_at
    return {
        "case": access.case,
        "assessments": assessments,
        "operators": operators,
        "is_running": any(row.due_at and not row.result for row in assessments),
        "stale": is_open and any(row.result and jobs.is_stale(row) for row in assessments),
    }


_TEMPLATE = "cases/impact.html"
PANEL = (_TEMPLATE, panel)


def impact_fragment(request: HttpRequest, reference: str) -> HttpResponse:
    return render(request, _TEMPLATE, {"panel": panel(access_to(request, reference))})


def impact_csv(request: HttpRequest, reference: str) -> HttpResponse:
    return download(impact_table(visible(access_to(request, reference))), f"{reference}-impact.csv")


def impact_table(assessments: list[Assessment]) -> bytes:
    rows = [
        [
            str(assessment),
            train.operator,
            train.train,
            train.uid,
            train.journey,
            train.label,
            show_minutes(train.seconds_lost),
            train.dates,
            train.why,
        ]
        for assessment in assessments
        if assessment.impact
        for train in assessment.impact.of(None)
    ]
    heading = ["assessed", "operator", "train", "uid", "journey", "effect", "minutes lost", "dates", "why"]
    return write_csv([heading, *rows])


class AffectedSerializer(serializers.Serializer):
    effect = serializers.ChoiceField(list(EFFECTS.items()))
    operator = serializers.CharField(allow_blank=True)
    train = serializers.CharField(allow_blank=True)
    uid = serializers.CharField(allow_blank=True)
    journey = serializers.CharField()
    why = serializers.CharField()
    dates = serializers.CharField()
    first_day = serializers.DateField()
    seconds_lost = serializers.IntegerField()


class AssessmentSerializer(serializers.Serializer):
    counter_proposal_of = serializers.CharField(allow_null=True, help_text="Null for the proposal itself.")
    progress = serializers.ChoiceField(["waiting", "finished", "could_not_assess"])
    stale = serializers.BooleanField()
    summary = serializers.CharField(allow_null=True)
    basis = serializers.CharField(allow_null=True)
    not_checked = serializers.ListField(child=serializers.CharField())
    trains = AffectedSerializer(many=True, allow_null=True, help_text="Null unless it has finished.")


class RivalSerializer(serializers.Serializer):
    changes = serializers.ListField(child=serializers.IntegerField(), help_text="This case's, by number.")
    reference = serializers.CharField(allow_null=True, help_text="Null if you may not see that case.")


class ImpactSerializer(serializers.Serializer):
    assessments = AssessmentSerializer(many=True)
    other_proposals = RivalSerializer(many=True, help_text="Open proposals on the same values.")


class CaseImpact(APIView):
    @extend_schema(responses={200: ImpactSerializer})
    def get(self, request: Request, reference: str) -> Response:
        """What the proposal, and each counter-proposal that you may see, would do to the timetable."""
        access = access_to(request, reference)
        assessments = [_for_the_api(assessment) for assessment in visible(access)]
        others = [
            {"changes": rival.numbers, "reference": rival.case.reference if rival.case else None}
            for rival in rivals.of(access)
        ]
        return Response(ImpactSerializer({"assessments": assessments, "other_proposals": others}).data)


def _for_the_api(assessment: Assessment) -> dict[str, Any]:
    whose = {"counter_proposal_of": assessment.about_id if assessment.counter else None}
    impact = assessment.impact
    if impact is None:
        return whose | {
            "progress": "could_not_assess" if assessment.failed else "waiting",
            "stale": False,
            "summary": None,
            "basis": None,
            "not_checked": [],
            "trains": None,
        }
    return whose | {
        "progress": "finished",
        "stale": jobs.is_stale(assessment),
        "summary": impact.totals(),
        "basis": impact.basis,
        "not_checked": impact.not_checked,
        "trains": [asdict(train) for train in impact.of(None)],
    }
