"""Narrowing and sorting the list of cases, on the page and in the API alike."""

from typing import Any, cast

import django_filters
from django.core.exceptions import ValidationError
from django.core.paginator import Page, Paginator
from django.db.models import Exists, OuterRef, Q, QuerySet

from consultations.models import Case, Consultee, FurtherNetwork
from consultations.procedure import PROCEDURES
from consultations.record import search
from participants.models import Network, Organisation, Route

SORTS = {
    "started": ("id",),
    "reference": ("reference",),
    "title": ("title", "id"),
    "proposer": ("proposer_id", "id"),
    "stage": ("stage", "id"),
}


def _kinds() -> list[tuple[str, str]]:
    return [(procedure.kind, procedure.label) for procedure in PROCEDURES.values()]


def _stages() -> list[tuple[str, str]]:
    labels = {stage.name: stage.label for procedure in PROCEDURES.values() for stage in procedure.stages}
    return [("open", "Any open stage"), *labels.items()]


def _few_words(text: str) -> None:
    if len(search.words_in([text])) > search.MOST_WORDS:
        raise ValidationError(f"Use up to {search.MOST_WORDS} words.")


class Words(django_filters.CharFilter):
    def __init__(self, label: str, field: str) -> None:
        super().__init__(label=label, max_length=200, validators=[_few_words])
        self.searched = field

    def filter(self, cases: QuerySet[Case], text: str) -> QuerySet[Case]:
        return search.matching(cases, text, self.searched) if text else cases


def _one_of(label: str, rows: QuerySet, **options: Any) -> django_filters.ModelChoiceFilter:
    return django_filters.ModelChoiceFilter(label=label, empty_label="Any", queryset=rows, **options)


class CaseFilter(django_filters.FilterSet):
    q = Words("Reference or words", search.WORD)
    headcode = Words("Headcode", search.HEADCODE)
    place = Words("Place", search.PLACE)
    route = _one_of("Route", Route.objects.all(), to_field_name="code", field_name="routes", method="on_route")
    operator = _one_of("Proposer or consultee", Organisation.objects.all(), field_name="proposer", method="involving")
    kind = django_filters.ChoiceFilter(label="Kind", empty_label="Any", choices=_kinds)
    stage = django_filters.ChoiceFilter(label="Stage", empty_label="Any", choices=_stages, method="at_stage")
    network = _one_of("Network", Network.objects.all(), method="touching")
    sort = django_filters.ChoiceFilter(
        label="Sort by",
        help_text="A leading minus reverses the order. By default the latest is first.",
        choices=[(sign + name, sign + name) for name in SORTS for sign in ("", "-")],
        method="sorted_by",
    )

    class Meta:
        model = Case
        fields = ("q", "headcode", "place", "route", "operator", "kind", "stage", "network", "sort")

    def on_route(self, cases: QuerySet[Case], name: str, route: Route) -> QuerySet[Case]:
        return cases.filter(Exists(Case.routes.through.objects.filter(case=OuterRef("pk"), route=route)))

    def touching(self, cases: QuerySet[Case], name: str, network: Network) -> QuerySet[Case]:
        further = FurtherNetwork.objects.filter(network=network).exclude(part=FurtherNetwork.Part.FORMER)
        return cases.filter(Q(network=network) | Q(pk__in=further.values("case")))

    def involving(self, cases: QuerySet[Case], name: str, organisation: Organisation) -> QuerySet[Case]:
        consulted = Consultee.objects.filter(organisation=organisation).values("case")
        return cases.filter(Q(proposer=organisation) | Q(pk__in=consulted))

    def at_stage(self, cases: QuerySet[Case], name: str, stage: str) -> QuerySet[Case]:
        if stage != "open":
            return cases.filter(stage=stage)
        every_stage = [each for procedure in PROCEDURES.values() for each in procedure.stages]
        return cases.filter(stage__in=sorted({each.name for each in every_stage if not each.final}))

    def sorted_by(self, cases: QuerySet[Case], name: str, sort: str) -> QuerySet[Case]:
        sign = "-" if sort.startswith("-") else ""
        return cases.order_by(*(sign + column for column in SORTS[sort.removeprefix("-")]))


class CasePages(Paginator):
    """Finds a page's keys first, which an index can do alone, and only then reads its rows."""

    def page(self, number: int | str) -> Page:
        page = super().page(number)
        keys = list(cast(QuerySet[Case], page.object_list).values_list("pk", flat=True))
        found = Case.objects.prefetch_related("proposer", "network", "routes").defer("content").in_bulk(keys)
        return Page([found[pk] for pk in keys], page.number, self)
