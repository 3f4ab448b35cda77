"""The top of a TOVR's page: whether silence would accept it, and if not, what would mend that."""

from typing import Any

from consultations.models import Case
from consultations.procedure import DRAFT
from consultations.record.visibility import Access
from planning.checks.deeming import Deeming
from proposals.kind import kind_of
from proposals.tovr import response_clock, silence
from proposals.validation import runs

REASONS_SHOWN = 3
_BEING_WORKED_OUT = "The deadline has passed"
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
    if response_clock.BEING_WORKED_OUT in outcome.reasons:
        return {"headline": _BEING_WORKED_OUT, "style": "standing", "reasons": outcome.reasons}
    is_to_be_repeated = silence.OUT_OF_DATE in outcome.reasons and case.stage != DRAFT
    if run.is_unfinished or is_to_be_repeated:
        return {"headline": "Checking whether silence would accept this request", "style": "standing"}
    if outcome.reasons == (silence.OUT_OF_DATE,):
        headline = "Run the checks again to see whether silence would accept this request"
        return {"headline": headline, "style": "standing"}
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
