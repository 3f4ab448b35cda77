"""A withdrawal or a revision counts from its receipt, even if the case had moved on by the time it was recorded."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

from django.core.files import File

from consultations import outcomes
from consultations.actions.stages import APPEALED, CLOSED, DECIDED, WITHDRAWN
from consultations.models import Audience, Case, Event
from consultations.procedure import Branch
from consultations.record import attachments
from consultations.record.particulars import Particulars
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, instant, words_for
from consultations.refusals import OutOfTurn
from planning.phrases import show_instant

# A case that lapses is at the stage `withdrawn` too, with that as its outcome.
AFTER_AN_OUTCOME = (DECIDED, APPEALED, CLOSED, WITHDRAWN)
OVERTAKEN = "outcome_overtaken"
_SUPERSEDED = "revision_superseded"


def came_first(access: Access, at: datetime) -> None:
    """A guard. What ended with no decision, such as a quote that lapsed, ended when it reached its stage."""
    case = access.case
    if case.stage not in AFTER_AN_OUTCOME:
        return
    ended_at = case.decided_at or case.stage_since
    if at >= ended_at:
        when = show_instant(ended_at)
        raise OutOfTurn(f"That is not possible at the stage “{case.stage_label}”, unless it arrived before {when}.")


def undo_the_outcome(step: Step) -> None:
    case = step.case
    if _was_withdrawn(case):
        raise OutOfTurn("The case has been withdrawn already.")
    data = {"outcome": case.outcome, "dated": case.decided_at or case.stage_since, "received_at": step.at}
    step.record(OVERTAKEN, data, automatic=True)
    outcomes.reopen(step)


def undo_unless_superseded(step: Step) -> None:
    if not is_superseded(step):
        undo_the_outcome(step)


def is_superseded(step: Step) -> bool:
    """Whether the proposer sent another revision, or withdrew, after this revision arrived."""
    case = step.case
    if step.has_recorded(OVERTAKEN):  # it was found not to be, and the case no longer has the outcome that showed it
        return False
    # One that a wrong clock dated in the future is no later than this.
    later = case.events.filter(code="revised", effective_at__gt=step.at, correction=None)
    return _was_withdrawn(case) or later.exists()


def keep_as_superseded(
    step: Step, content: dict[str, Any], files: Mapping[str, Sequence[File]], what_changed: str
) -> None:
    """It goes in the record, and changes nothing. Nobody was consulted on it, so only its two parties see it."""
    case = step.case
    uploads = [upload for of_one_field in files.values() for upload in of_one_field]
    stored = attachments.store_files(step, uploads, purpose="superseded", audience=Audience.BILATERAL)
    data = {
        "proposal": content,
        "what_changed": what_changed,
        "files": attachments.listed(stored),
        "version_in_force": None if _was_withdrawn(case) else case.version,
    }
    step.record(_SUPERSEDED, data, audience=Audience.BILATERAL, about=case.proposer)


def unless_superseded(leads: tuple[Branch, ...]) -> tuple[Branch, ...]:
    return tuple(replace(branch, test=partial(_counts_and_holds, branch)) for branch in leads)


def _was_withdrawn(case: Case) -> bool:
    return case.stage == WITHDRAWN and not case.outcome


def _counts_and_holds(branch: Branch, step: Step) -> bool:
    return not step.has_recorded(_SUPERSEDED) and branch.test(step)


@words_for(OVERTAKEN, is_outcome=True)
def _overtaken(event: Event) -> Entry:
    case = event.case
    data = event.data
    outcome = case.procedure.outcomes.get(data["outcome"], "")
    why = (
        f"What {case.proposer} sent arrived on {instant(data['received_at'])}, before the outcome of "
        f"{instant(data['dated'])}, and was recorded afterwards."
    )
    rows = [Row("No longer stands", outcome), Row("Why", why)]
    done = "It arrived before the case's outcome, which is undone."
    return Entry("Correction: the outcome is undone", rows, subject="Outcome undone", confirmation=done)


@words_for(_SUPERSEDED)
def _superseded(event: Event) -> Entry:
    data = event.data
    version = data["version_in_force"]
    why = f"Version {version} arrived after it, and still counts." if version else "The case was withdrawn after it."
    particulars = Particulars.of(data["proposal"])
    rows = [
        Row("Why", why),
        Row("What it changed", data["what_changed"]),
        Row("Title", particulars.title),
        *event.case.procedure.describe(data["proposal"]),
        Row("Reasons", particulars.reasons),
        files_row(event),
    ]
    done = f"The revision is kept in the record as superseded, and changes nothing. {why}"
    return Entry("An earlier revision is kept as superseded", rows, subject="Superseded revision", confirmation=done)
