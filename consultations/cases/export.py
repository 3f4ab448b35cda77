"""A list of cases as a spreadsheet."""

from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse

from consultations.models import Case
from consultations.refusals import TooMuch
from foundation.downloads import spreadsheet
from planning.phrases import LONDON

MOST_ROWS = 10_000
_HEADING = (
    "Reference",
    "Kind",
    "Title",
    "Proposer",
    "Network",
    "Routes",
    "Proposal number",
    "Version",
    *("Stage", "Outcome", "Submitted (London time)", "Decided (London time)", "Link"),
)


def export(cases: QuerySet[Case], ending: str) -> HttpResponse:
    if (count := cases.count()) > MOST_ROWS:
        raise TooMuch(f"{count:,} cases is over the limit of {MOST_ROWS:,} for a spreadsheet. Narrow the search.")
    return spreadsheet("Cases", _rows(cases), f"cases.{ending}")


def _rows(cases: QuerySet[Case]) -> Iterator[tuple[str, ...]]:
    yield _HEADING
    for case in cases.prefetch_related("proposer", "network", "routes").defer("content", "facts").iterator(500):
        yield (
            case.reference,
            case.procedure.label,
            case.title,
            str(case.proposer),
            str(case.network),
            " ".join(route.code for route in case.routes.all()),
            case.proposal_number,
            str(case.version),
            case.stage_label,
            case.outcome_label,
            _local(case.submitted_at),
            _local(case.decided_at),
            settings.BASE_URL + case.get_absolute_url(),
        )


def _local(instant: datetime | None) -> str:
    return f"{instant.astimezone(LONDON):%Y-%m-%d %H:%M}" if instant else ""
