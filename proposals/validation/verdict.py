"""The top of a TOVR's page: whether silence would accept it, and if not, what would mend that."""

from typing import Any

from consultations.models import Case
from consultations.procedure import DRAFT
from consultations.record.visibility import Access
from planning.checks.deeming import Deeming
from proposals.kind import kind_of
from proposals.tovr import response_clock
from proposals.validation import runs

REASONS_SHOWN = 3
ASSUMED = (
    "The Rules do not say when silence accepts a request. It is assumed that it does when the checks find no "
    "conflict, and leave nothing unchecked that could affect the train."
)


def forecast(case: Case) -> Deeming | None:
    """None for a kind of case that silence cannot accept."""
    if not kind_of(case).can_be_deemed:
        return None
    return response_clock.outcome_of_silence(case)


def verdict_panel(access: Access) -> dict[str, Any]:
    case = access.case
    run = runs.latest_for(access)
    is_open = case.stage == DRAFT or response_clock.running_deadline(case)
    outcome = forecast(case) if run and is_open and not case.decided_at else None
    if run is None or outcome is None:
        return {}
    if run.is_unfinished:
        return {"headline": "Checking whether silence would accept this request", "style": "standing"}
    would = "would" if outcome.would_accept else "would not"
    return {
        "headline": f"Silence {would} accept this request",
        "style": "success" if outcome.would_accept else "warning-box",
        "explanation": _explanation(outcome, is_draft=case.stage == DRAFT),
        "assumed": ASSUMED,
        "reasons": outcome.reasons[:REASONS_SHOWN],
        "more_reasons": outcome.reasons[REASONS_SHOWN:],
        "has_paths": any(reason.is_conflict for reason in outcome.reasons),
    }


def _explanation(outcome: Deeming, *, is_draft: bool) -> str:
    if not outcome.would_accept:
        return "It needs the manager's answer, unless this is mended."
    condition = "If you submit it now and the manager" if is_draft else "If the manager"
    return f"{condition} does not answer in time, it is deemed accepted, as long as nothing else takes its path first."
