"""What can be done on any case at any stage, without moving it on: comment, assign and send a notice again."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from consultations import jobs
from consultations.actions.notice_given import RECORD_NOTICE
from consultations.actions.redacting import REDACT, REQUEST_REDACTION
from consultations.clocks.notice import is_of_a_decision
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Dropdown, Text
from consultations.mail.notices import addresses_of
from consultations.models import Audience, Case, Event, Mail
from consultations.procedure import Action, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, words_for
from consultations.refusals import OutOfRole, OutOfTurn
from participants.models import Role, User
from planning.phrases import listed_with, show_instant

PRIVATE = "private"
SHARED = "shared"


class CommentForm(ActionForm):
    intro = "A comment is not a response, and stops no clock. It cannot be edited afterwards."
    button = "Add the comment"
    version = None  # type: ignore[assignment]

    text = Text("Comment", rows=3)
    visibility = Choice("Who sees it?", {PRIVATE: "Only our organisation", SHARED: "Every party to the case"})

    def prepare(self) -> None:
        if not self.case.submitted_at:
            self.offer("visibility", [(PRIVATE, "Only our organisation")])

    def starting_values(self) -> dict[str, Any]:
        return {"visibility": PRIVATE}


@dataclass(frozen=True)
class _CommentInput:
    text: str
    visibility: str


def _comment(step: Step) -> None:
    comment = step.input(_CommentInput)
    audience = Audience.EVERYONE if comment.visibility == SHARED else Audience.OWN
    step.record("commented", {"text": comment.text}, audience=audience, about=step.party)


def assignable(case: Case) -> QuerySet[User]:
    return User.objects.filter(organisation__in=case.network.managers, is_active=True, role__gte=Role.PLANNER)


class AssignForm(ActionForm):
    intro = "Routine updates then go to that person alone. Formal notices and reminders still go to everyone."
    version = None  # type: ignore[assignment]

    assignee = Dropdown("Who deals with it?", help_text="Leave it empty for nobody.", required=False)

    def prepare(self) -> None:
        self.offer("assignee", [("", "Nobody"), *((user.email, str(user)) for user in assignable(self.case))])

    def starting_values(self) -> dict[str, Any]:
        return {"assignee": self.case.assignee.email if self.case.assignee else ""}


@dataclass(frozen=True)
class _AssignmentInput:
    # An email address, or "" for nobody.
    assignee: str


def _assign(step: Step) -> None:
    email = step.input(_AssignmentInput).assignee
    assignee = assignable(step.case).filter(email=email).first()
    step.case.assignee = assignee
    told = [assignee.organisation] if assignee and assignee != step.user else []
    step.record("assigned", {"assignee": email}, audience=Audience.MANAGER, tell=told)


def _once_submitted(access: Access, at: datetime) -> None:
    if not access.case.submitted_at:
        raise OutOfTurn("The case is still a draft.")


def _manages_its_own_network(access: Access, at: datetime) -> None:
    if not access.is_own_manager:
        raise OutOfRole(f"The case is assigned by {access.case.network.manager}, within its own staff.")


def notices_of(access: Access) -> QuerySet[Mail]:
    """The manager sees how every party's formal notices fared. Anyone else sees only their own."""
    notices = access.case.mails.filter(kind=Mail.Kind.NOTICE)
    return notices if access.is_manager else notices.filter(organisation=access.organisation)


class ResendForm(ActionForm):
    intro = (
        "A copy goes to the organisation's addresses as they are now. If the notice of a decision never arrived, "
        "the time to appeal runs from the copy. No other deadline moves: "
        "to give a fresh period, use “Notify another organisation”."
    )
    button = "Send it again"
    version = None  # type: ignore[assignment]

    notice = Dropdown("Which notice?", help_text="By its id.")

    def prepare(self) -> None:
        notices = self.case.mails.filter(kind=Mail.Kind.NOTICE).defer("text", "html")
        self.fields["notice"].help_text = ""
        choices = [(mail.pk, f"To {mail.address}, {show_instant(mail.created_at)}: {mail.subject}") for mail in notices]
        self.offer("notice", choices)

    def start_from(self, query: Any) -> None:
        self.initial["notice"] = query.get("notice")

    def clean_notice(self) -> Mail:
        mail = self.case.mails.get(pk=self.cleaned_data["notice"])
        if not addresses_of(mail.organisation):
            self.add_error("notice", f"{mail.organisation} has no notice address and no planner to send it to.")
        return mail


@dataclass(frozen=True)
class _ResendInput:
    notice: Mail


def _resend(step: Step) -> None:
    mail = step.input(_ResendInput).notice
    addresses = addresses_of(mail.organisation)
    Mail.objects.bulk_create(
        Mail(
            case=mail.case,
            organisation=mail.organisation,
            notice_of=mail.notice_of if is_of_a_decision(mail) else None,
            address=address,
            subject=mail.subject,
            text=mail.text,
            html=mail.html,
            created_at=step.now,
            due_at=step.now,
        )
        for address in addresses
    )
    data = {"subject": mail.subject, "addresses": addresses}
    step.record("resent", data, audience=Audience.BILATERAL, about=mail.organisation, tell=())
    jobs.wake(jobs.SEND_MAIL)


SIDE_ACTIONS = (
    Action(
        name="comment",
        label="Comment",
        by=Party.PROPOSER | Party.MANAGER | Party.CONSULTEE,
        stages=(),
        effect=_comment,
        form=CommentForm,
    ),
    Action(
        name="assign",
        label="Assign",
        by=Party.MANAGER,
        stages=(),
        effect=_assign,
        form=AssignForm,
        entitled=_manages_its_own_network,
        guard=_once_submitted,
    ),
    Action(
        name="resend",
        label="Send a notice again",
        by=Party.MANAGER,
        stages=(),
        effect=_resend,
        form=ResendForm,
        guard=_once_submitted,
    ),
    RECORD_NOTICE,
    REQUEST_REDACTION,
    REDACT,
)


@words_for("commented", is_routine=True)
def _commented(event: Event) -> Entry:
    kind = "Private comment" if event.audience == Audience.OWN else "Comment"
    readers = "Only your organisation" if event.audience == Audience.OWN else "Every party"
    done = f"Your comment is added. {readers} can see it."
    return Entry(f"{kind} from {event.about}", [Row("Comment", event.data["text"])], confirmation=done)


@words_for("assigned", is_routine=True)
def _assigned(event: Event) -> Entry:
    assignee = event.data["assignee"] or "nobody"
    done = f"{event.case.reference} is assigned to {assignee}."
    return Entry(f"Assigned to {assignee}", subject="Assigned to you", confirmation=done)


@words_for("resent")
def _resent(event: Event) -> Entry:
    rows = [Row("Subject", event.data["subject"]), Row("To", ", ".join(event.data["addresses"]))]
    done = f"A copy of the notice is addressed to {listed_with(event.data['addresses'])}."
    return Entry(f"A notice was sent again to {event.about}", rows, confirmation=done)
