"""The proposer's actions: save a draft, submit, revise and withdraw."""

from collections.abc import Callable
from typing import Any

from consultations.actions.stages import SUBMITTED, WITHDRAWN
from consultations.clocks import deadlines
from consultations.forms.base import ActionForm
from consultations.forms.fields import Files, Text
from consultations.forms.proposal import ProposalForm
from consultations.models import Audience, Case, Deadline, Event, Position
from consultations.procedure import DRAFT, Action, Branch, Party, to
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, files_row, words_for
from participants.models import Network, Route

Effect = Callable[[Step], None]


def proposing(
    form: type[ProposalForm],
    clause: str,
    open_stages: tuple[str, ...],
    leads: tuple[Branch, ...] = to(SUBMITTED),
    on_save: Effect = lambda step: None,
    on_withdrawal: Effect = lambda step: None,
) -> tuple[Action, ...]:
    """The four actions for one kind of proposal. `on_save` runs once a draft or a version has been recorded."""
    file_fields = [name for name, field in form.base_fields.items() if isinstance(field, Files)]

    class Draft(form):  # type: ignore[valid-type, misc]
        is_draft = True

    class Revision(form):  # type: ignore[valid-type, misc]
        intro = "If others have been notified, a revision sets their responses aside and the consultation starts again."
        button = "Send the revision"
        what_changed = Text("What have you changed?", rows=2)
        field_order = ("what_changed",)

    def save_draft(step: Step) -> None:
        step.record("drafted", keep_content(step, file_fields), Audience.OWN, step.case.proposer, tell=())
        on_save(step)

    def submit(step: Step) -> None:
        record_submission(step, file_fields)
        on_save(step)

    def revise(step: Step) -> None:
        step.case.version += 1
        step.record("revised", keep_content(step, file_fields) | {"what_changed": step.data["what_changed"]})
        _restart_consultation(step)
        on_save(step)

    proposer = Party.PROPOSER
    return (
        Action("submit", "Submit", proposer, (DRAFT,), submit, form, clause, leads=leads, primary=True),
        Action("edit", "Edit the draft", proposer, (DRAFT,), save_draft, Draft),
        Action("revise", "Revise", proposer, open_stages, revise, Revision, leads=leads, recordable=True),
        withdrawal((DRAFT, *open_stages), on_withdrawal),
    )


def withdrawal(stages: tuple[str, ...], then: Effect) -> Action:
    def withdraw(step: Step) -> None:
        step.record("withdrawn", {"reasons": step.data["reasons"]}, tell=None if step.case.submitted_at else ())
        then(step)

    return Action(
        "withdraw",
        "Withdraw",
        Party.PROPOSER,
        stages,
        withdraw,
        WithdrawForm,
        leads=to(WITHDRAWN),
        recordable=True,
    )


def record_submission(step: Step, file_fields: list[str]) -> None:
    case = step.case
    case.submitted_at, case.version = step.at, 1
    step.record("submitted", keep_content(step, file_fields))
    if not case.proposed_by_manager:
        step.record("received", about=case.proposer, tell=[case.proposer], automatic=True)


class WithdrawForm(ActionForm):
    intro = "This ends the case, and cannot be undone. Everyone who can see it is told."
    reasons = Text("Reasons", rows=3, required=False)


def keep_content(step: Step, file_fields: list[str], content: dict[str, Any] | None = None) -> dict[str, Any]:
    """Stores the form's files with `content`, which by default is the form's too, and returns them for the event."""
    case = step.case
    if content is None:
        content = step.data["content"]
    case.title = content["title"]
    case.network = Network.objects.get(pk=content["network"])
    case.routes.set(Route.objects.filter(code__in=content["routes"]))
    case.attachments.filter(pk__in=step.data.get("remove_files", ())).update(in_proposal=False)
    for purpose in file_fields:
        attachments.store(step, purpose, Audience.OWN, in_proposal=True)
    files = case.attachments.filter(in_proposal=True)
    if case.submitted_at:
        files.update(audience=Audience.EVERYONE)
    return {"version": case.version, "content": step.set_content(content), "files": attachments.listed(files)}


def _restart_consultation(step: Step) -> None:
    case = step.case
    case.periods, case.facts = {}, {}
    case.consultees.update(position=Position.AWAITED, response=None, may_appeal=True)
    rows = case.deadlines.filter(is_current=True)
    deadlines.retire(step, [row for row in rows if row.state not in Deadline.RUNNING or row.clock.restarts_on_revision])


def content_rows(case: Case, content: dict[str, Any]) -> list[Row]:
    rows = case.procedure.describe(content)
    return [*rows, Row("Reasons", content["reasons"]), Row("Routes", ", ".join(content["routes"]))]


def proposal_rows(event: Event) -> list[Row]:
    """The proposal as an event recorded it."""
    content = event.data["content"]
    return [Row("Title", content["title"]), *content_rows(event.case, content), files_row(event)]


@words_for("drafted")
def _drafted(event: Event) -> Entry:
    return Entry("Draft saved", minor=event.sequence > 1, confirmation=f"The draft is saved as {event.case.reference}.")


@words_for("submitted")
def _submitted(event: Event) -> Entry:
    case = event.case
    to_whom = "" if case.proposed_by_manager else f" to {case.network.manager}"
    return Entry(
        f"Submitted by {case.proposer}",
        subject="Submitted",
        enclosed=proposal_rows(event),
        confirmation=f"{case.reference} is submitted{to_whom}.",
    )


@words_for("received")
def _received(event: Event) -> Entry:
    return Entry(f"Receipt acknowledged for {event.case.network.manager} as {event.case.reference}", confirmation="")


@words_for("revised")
def _revised(event: Event) -> Entry:
    rows = [
        Row("What changed", event.data["what_changed"]),
        Row("Effect", "Anything said about an earlier version no longer counts, and anyone consulted is asked again."),
    ]
    done = f"{event.case.reference} is now at version {event.data['version']}, and earlier versions no longer count."
    return Entry(
        f"Revised to version {event.data['version']}", rows, "Revised", proposal_rows(event), confirmation=done
    )


@words_for("withdrawn")
def _withdrawn(event: Event) -> Entry:
    rows = [Row("Reasons", event.data["reasons"])]
    done = f"{event.case.reference} is withdrawn."
    return Entry(
        f"Withdrawn by {event.case.proposer}. Nobody need do anything more", rows, "Withdrawn", confirmation=done
    )
