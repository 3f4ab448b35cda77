"""Narrowing the list of cases, on the page and in the API alike."""

import django_filters
from django.db.models import Q, QuerySet

from consultations.models import Case
from consultations.procedure import PROCEDURES
from participants.models import Network


def _stages() -> list[tuple[str, str]]:
    return list({stage.name: stage.label for kind in PROCEDURES.values() for stage in kind.stages}.items())


class CaseFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label="Reference or words in the title", method="search", max_length=200)
    kind = django_filters.ChoiceFilter(
        label="Kind", empty_label="Any", choices=lambda: [(kind.kind, kind.label) for kind in PROCEDURES.values()]
    )
    stage = django_filters.ChoiceFilter(label="Stage", empty_label="Any", choices=_stages)
    network = django_filters.ModelChoiceFilter(label="Network", empty_label="Any", queryset=Network.objects.all())

    class Meta:
        model = Case
        fields = ("q", "kind", "stage", "network")

    def search(self, cases: QuerySet[Case], name: str, words: str) -> QuerySet[Case]:
        for word in words.split():
            cases = cases.filter(
                Q(reference__icontains=word) | Q(title__icontains=word) | Q(proposal_number__icontains=word)
            )
        return cases
