"""Competing requests, for the manager alone: on a case's page, in lists and in the API."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Q
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.actions.stages import WITHDRAWN
from consultations.models import Case
from consultations.record.visibility import Access, decided_on, networks_run_by
from consultations.refusals import OutOfRole, Unknown
from participants.models import Organisation
from planning.phrases import counted, show_date
from proposals.competing.comparing import is_open
from proposals.kind import kind_of
from proposals.models import Contest, PathClaim, Tovr
from proposals.validation.views import access_to

_SIDES = ("one", "other")


@dataclass(frozen=True)
class Rival:
    """Another request, and whether it was received before the one that it competes with."""

    case: Case
    came_first: bool
    contest: Contest

    @property
    def received_at(self) -> datetime:
        return self.case.tovr.receipt

    @property
    def first_day(self) -> str:
        return show_date(self.contest.first_day)

    @property
    def examples(self) -> list[str]:
        return self.contest.examples.splitlines()

    @property
    def more_problems(self) -> int:
        return self.contest.count - len(self.examples)


def rivals_of(cases: Iterable[Case], organisation: Organisation) -> dict[int, list[Rival]]:
    """By each case's key, earliest first. Both requests must be on networks that the organisation manages."""
    keys = {case.pk for case in cases}
    networks = list(networks_run_by(organisation))
    if not networks:
        return {}
    contests = Contest.objects.filter(Q(one__case__in=keys) | Q(other__case__in=keys))
    for side in _SIDES:
        contests = contests.filter(is_open(f"{side}__"), decided_on(networks, f"{side}__case__"))
        contests = contests.select_related(f"{side}__case__proposer", f"{side}__case__tovr")
        contests = contests.defer(f"{side}__case__content", f"{side}__case__tovr__typed_trains")
    rivals: dict[int, list[Rival]] = {}
    for contest in contests:
        first, second = sorted((contest.one, contest.other), key=_place_in_line)
        rivals.setdefault(first.case_id, []).append(Rival(second.case, came_first=False, contest=contest))
        rivals.setdefault(second.case_id, []).append(Rival(first.case, came_first=True, contest=contest))
    return {
        key: sorted(found, key=lambda rival: (rival.received_at, not rival.came_first, rival.case.pk))
        for key, found in rivals.items()
        if key in keys
    }


def _place_in_line(claim: PathClaim) -> tuple[datetime, int]:
    """Of two that were received at one instant, the first is the one that was recorded first."""
    return claim.case.tovr.receipt, claim.request_id


def tags(organisation: Organisation, cases: Sequence[Case]) -> dict[int, str]:
    return {key: _tag(rivals) for key, rivals in rivals_of(cases, organisation).items()}


def _tag(rivals: Sequence[Rival]) -> str:
    if earlier := sum(rival.came_first for rival in rivals):
        later = f" and {len(rivals) - earlier} later" if len(rivals) > earlier else ""
        return f"Competes with {counted(earlier, 'earlier request')}{later}"
    return f"Competes with {counted(len(rivals), 'later request')}"


def _described(access: Access) -> dict[str, Any]:
    case = access.case
    is_undecided = not case.decided_at and case.stage != WITHDRAWN
    claim = PathClaim.objects.filter(case=case).first()
    state = claim.state if claim else "comparing"
    rivals = rivals_of([case], access.organisation).get(case.pk, [])
    return {
        "state": state if is_undecided else "done",
        "received_at": Tovr.of(case).received_at,
        "came_first": not any(rival.came_first for rival in rivals),
        "requests": rivals,
    }


def panel(access: Access) -> dict[str, Any]:
    return _described(access) if access.is_manager and access.case.submitted_at else {}


PANEL = ("cases/competing.html", panel)


class CompetingRequestSerializer(serializers.Serializer):
    reference = serializers.CharField(source="case.reference")
    title = serializers.CharField(source="case.title")
    proposer = serializers.CharField(source="case.proposer_id")
    received_at = serializers.DateTimeField(help_text="Of its latest version.")
    came_first = serializers.BooleanField(help_text="It was received before this case.")
    ground = serializers.CharField(source="contest.ground", help_text="same_slot, conflict or possible_conflict.")
    first_day = serializers.DateField(source="contest.first_day")
    problems = serializers.IntegerField(source="contest.count")
    examples = serializers.ListField(child=serializers.CharField())


class CompetitionSerializer(serializers.Serializer):
    state = serializers.CharField(help_text="comparing, done or failed. Only when it is done is the list whole.")
    received_at = serializers.DateTimeField(help_text="Of this case's latest version.")
    came_first = serializers.BooleanField(help_text="This case was received before all of them.")
    requests = CompetingRequestSerializer(many=True, help_text="Earliest first.")


class CompetingRequests(APIView):
    @extend_schema(responses={200: CompetitionSerializer})
    def get(self, request: Request, reference: str) -> Response:
        """The undecided TOVRs that want the same path as this one. For the manager only."""
        access = access_to(request, reference)
        if not (access.is_manager and access.case.submitted_at):
            raise OutOfRole("Only the network's manager sees which requests compete.")
        if kind_of(access.case).model is not Tovr:
            raise Unknown("Only TOVRs compete for paths.")
        return Response(CompetitionSerializer(_described(access)).data)
