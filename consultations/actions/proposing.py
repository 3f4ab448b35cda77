"""The proposer's actions: save a draft, submit, revise and withdraw."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.core.files import File

from consultations.actions import overtaking
from consultations.actions.stages import SUBMITTED, WITHDRAWN
from consultations.clocks import deadlines
from consultations.forms.base import ActionForm
from consultations.forms.fields import Files, Text
from consultations.forms.proposal import ProposalForm
from consultations.models import Audience, Case, Deadline, Event, JointInvestigation, Position
from consultations.procedure import DRAFT, Action, Branch, Party, to
from consultations.record import attachments
from consultations.record.particulars import Particulars
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, files_row, words_for
from participants.models import Network, Route

Effect = Callable[[Step], None]


@dataclass(frozen=True)
class Version:
    """A draft or a version of a proposal that is about to be recorded."""

    content: dict[str, Any]
    # Files to attach, by the name of the form field that they belong to.
    new_files: Mapping[str, Sequence[File]] = field(default_factory=dict)
    # The ids of attached files that are not part of this version.
    removed_files: Sequence[int | str] = ()
    # The networks that it reaches besides its own. None leaves them as they are.
    other_networks: Sequence[Network] | None = None
    # Whether their managers decide it too.
    others_decide: bool = False


@dataclass(frozen=True)
class _ContentInput:
    content: dict[str, Any]


@dataclass(frozen=True)
class _NetworksInput:
    other_networks: Sequence[Network] | None = None
    others_decide: bool = False


@dataclass(frozen=True)
class _RemovalsInput:
    remove_files: Sequence[str] = ()


@dataclass(frozen=True)
class _RevisionInput:
    what_changed: str


@dataclass(frozen=True)
class _WithdrawalInput:
    reasons: str


class WithdrawForm(ActionForm):
    intro = "This ends the case, and cannot be undone. Everyone who can see it is told."
    reasons = Text("Reasons", rows=3, required=False)


def proposing(
    form: type[ProposalForm],
    clause: str,
    open_stages: tuple[str, ...],
    leads: tuple[Branch, ...] = to(SUBMITTED),
    on_save: Effect = lambda step: None,
    on_withdrawal: Effect = lambda step: None,
) -> tuple[Action, ...]:
    """The four actions for one kind of proposal. `on_save` runs once a draft or a version has been recorded."""
    file_fields = [name for name, form_field in form.base_fields.items() if isinstance(form_field, Files)]

    class Draft(form):  # type: ignore[valid-type, misc]
        is_draft = True

    class Revision(form):  # type: ignore[valid-type, misc]
        intro = "If others have been notified, a revision sets their responses aside and the consultation starts again."
        button = "Send the revision"
        what_changed = Text("What have you changed?", rows=2)
        field_order = ("what_changed",)

    def save_draft(step: Step) -> None:
        record_draft(step, _as_entered(step, file_fields))
        on_save(step)

    def submit(step: Step) -> None:
        record_submission(step, file_fields)
        on_save(step)

    def revise(step: Step) -> None:
        version = _as_entered(step, file_fields)
        what_changed = step.input(_RevisionInput).what_changed
        if overtaking.is_superseded(step):
            overtaking.keep_as_superseded(step, version.content, version.new_files, what_changed)
            return
        record_revision(step, version, what_changed)
        on_save(step)

    return (
        Action(
            name="submit",
            label="Submit",
            by=Party.PROPOSER,
            stages=(DRAFT,),
            effect=submit,
            form=form,
            clause=clause,
            leads=leads,
            primary=True,
        ),
        Action(
            name="edit",
            label="Edit the draft",
            by=Party.PROPOSER,
            stages=(DRAFT,),
            effect=save_draft,
            form=Draft,
        ),
        Action(
            name="revise",
            label="Revise",
            by=Party.PROPOSER,
            stages=open_stages,
            effect=revise,
            form=Revision,
            leads=overtaking.unless_superseded(leads),
            guard=overtaking.came_first,
            recordable=True,
            overtaken_in=overtaking.AFTER_AN_OUTCOME,
            rewind=overtaking.undo_unless_superseded,
        ),
        withdrawal((DRAFT, *open_stages), on_withdrawal),
    )


def withdrawal(stages: tuple[str, ...], then: Effect) -> Action:
    def withdraw(step: Step) -> None:
        reasons = step.input(_WithdrawalInput).reasons
        step.record("withdrawn", {"reasons": reasons}, tell=None if step.case.submitted_at else ())
        then(step)

    return Action(
        name="withdraw",
        label="Withdraw",
        by=Party.PROPOSER,
        stages=stages,
        effect=withdraw,
        form=WithdrawForm,
        leads=to(WITHDRAWN),
        guard=overtaking.came_first,
        recordable=True,
        overtaken_in=overtaking.AFTER_AN_OUTCOME,
        rewind=overtaking.undo_the_outcome,
    )


def record_draft(step: Step, version: Version) -> None:
    step.record("drafted", keep_version(step, version), audience=Audience.OWN, about=step.case.proposer, tell=())


def record_submission(step: Step, file_fields: list[str]) -> None:
    case = step.case
    case.submitted_at = step.at
    case.version = 1
    step.record("submitted", keep_content(step, file_fields))
    if not case.proposed_by_manager:
        step.record("received", about=case.proposer, tell=[case.proposer], automatic=True)


def record_revision(step: Step, version: Version, what_changed: str) -> None:
    """Sets aside all that was said and settled about the earlier version."""
    step.case.version += 1
    step.record("revised", keep_version(step, version) | {"what_changed": what_changed})
    _restart_consultation(step)


def keep_content(step: Step, file_fields: list[str], content: dict[str, Any] | None = None) -> dict[str, Any]:
    """Stores the form's files with `content`, which by default is the form's too, and returns them for the event."""
    return keep_version(step, _as_entered(step, file_fields, content))


def keep_version(step: Step, version: Version) -> dict[str, Any]:
    """Makes it the case's proposal, and returns the data for the event that must record it."""
    case = step.case
    particulars = Particulars.of(version.content)
    case.title = particulars.title
    case.network = Network.objects.get(pk=particulars.network)
    if version.other_networks is not None:
        step.set_networks(version.other_networks, decide=version.others_decide)
    case.routes.set(Route.objects.filter(code__in=particulars.routes))

    case.attachments.filter(pk__in=version.removed_files).update(in_proposal=False)
    for purpose, uploads in version.new_files.items():
        attachments.store_files(step, uploads, purpose=purpose, audience=Audience.OWN, in_proposal=True)
    files = case.attachments.filter(in_proposal=True)
    if case.submitted_at:
        files.update(audience=Audience.EVERYONE)

    content = step.set_content(version.content)
    return {"version": case.version, "content": content, "files": attachments.listed(files)}


def _as_entered(step: Step, file_fields: list[str], content: dict[str, Any] | None = None) -> Version:
    networks = step.input(_NetworksInput)
    return Version(
        content=step.input(_ContentInput).content if content is None else content,
        new_files={name: attachments.uploads_of(step, name) for name in file_fields},
        removed_files=step.input(_RemovalsInput).remove_files,
        other_networks=networks.other_networks,
        others_decide=networks.others_decide,
    )


def _restart_consultation(step: Step) -> None:
    case = step.case
    case.periods = {}
    case.facts = {}
    case.consultees.update(position=Position.AWAITED, response=None, answered_request=None, may_appeal=True)
    JointInvestigation.end(case)
    set_aside = [
        deadline
        for deadline in case.deadlines.filter(is_current=True)
        if deadline.state not in Deadline.RUNNING or deadline.clock.restarts_on_revision
    ]
    deadlines.retire(step, set_aside)


def content_rows(case: Case, content: dict[str, Any]) -> list[Row]:
    particulars = Particulars.of(content)
    return [
        *case.procedure.describe(content),
        Row("Reasons", particulars.reasons),
        Row("Routes", ", ".join(particulars.routes)),
    ]


def proposal_rows(event: Event) -> list[Row]:
    """The proposal as an event recorded it."""
    content = event.data["content"]
    return [Row("Title", Particulars.of(content).title), *content_rows(event.case, content), files_row(event)]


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
        f"Revised to version {event.data['version']}",
        rows,
        subject="Revised",
        enclosed=proposal_rows(event),
        confirmation=done,
    )


@words_for("withdrawn")
def _withdrawn(event: Event) -> Entry:
    rows = [Row("Reasons", event.data["reasons"])]
    done = f"{event.case.reference} is withdrawn."
    return Entry(
        f"Withdrawn by {event.case.proposer}. Nobody need do anything more",
        rows,
        subject="Withdrawn",
        confirmation=done,
    )
