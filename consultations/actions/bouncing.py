"""A notice that the mail server accepted, and that came back. It counts as never delivered, so it costs no right."""

import logging
from dataclasses import dataclass
from datetime import datetime
from enum import Enum
from functools import partial
from typing import Any

from django.db import InterfaceError, OperationalError
from django.db.models import Q, QuerySet

from consultations import engine
from consultations.actions.responding import notice_was_given
from consultations.actions.stages import CLOSED, DECIDED
from consultations.clocks import deadlines, notice
from consultations.forms.base import ActionForm
from consultations.forms.fields import Dropdown, Text
from consultations.mail import reports
from consultations.models import Audience, Case, Deadline, Event, Mail, Position
from consultations.procedure import Action, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, instant, words_for
from consultations.refusals import OutOfTurn
from foundation import current_time
from planning.phrases import show_instant

State = Deadline.State
# A bounce can overtake the record that its mail was sent.
_MAY_HAVE_LEFT = Q(state=Mail.State.SENT) | Q(state=Mail.State.PENDING, attempts__gt=0)
log = logging.getLogger(__name__)


class Received(Enum):
    RECORDED = "The bounce is recorded."
    KNOWN = "That mail was already known not to have arrived."
    UNMATCHED = "It is a bounce, but names no mail that was sent from here. If it is of a notice, record it by hand."
    NO_BOUNCE = "It is not a bounce."
    UNREADABLE = "It could not be read as a message."


def receive(raw: bytes) -> Received:
    """Takes any message that came back. Taking one twice changes nothing."""
    try:
        bounce = reports.bounce_in(raw)
    except Exception:  # anyone can write to the mailbox, and one message must not stop the rest being read
        log.exception("A message that came back could not be read")
        return Received.UNREADABLE
    if bounce is None:
        return Received.NO_BOUNCE
    named = Mail.objects.filter(message_id__in=bounce.message_ids)
    if not named.exists():
        log.warning("A message came back. %s", Received.UNMATCHED.value)
        return Received.UNMATCHED
    mails = list(named.filter(_MAY_HAVE_LEFT).select_related("case"))
    for mail in mails:
        _receive_for(mail, f"It bounced ({bounce.status})." if bounce.status else "It bounced.")
    return Received.RECORDED if mails else Received.KNOWN


def _receive_for(mail: Mail, reason: str) -> None:
    # An alert that bounces must not set off another, to the same address, for ever.
    if mail.case and mail.kind == Mail.Kind.NOTICE and (mail.notice_of_id or not _was_told_of(mail.case, mail)):
        try:
            engine.note(mail.case, partial(_record, mail=mail, reason=reason))
        except (OperationalError, InterfaceError):
            raise
        except Exception:  # the notice must still stop counting, and other bounces must still be read
            log.exception("Could not record the bounce of mail %s on its case", mail.pk)
    _mark(mail, reason)


def _was_told_of(case: Case, mail: Mail) -> bool:
    return case.mails.filter(address=mail.address, bounced_at__isnull=False).exists()


def _mark(mail: Mail, reason: str) -> bool:
    """False if it had been marked already."""
    values: dict[str, Any] = {"delivered_at": None, "bounced_at": current_time.now(), "last_error": reason}
    if mail.kind == Mail.Kind.ACCOUNT:
        values["text"] = ""  # it holds a link that sets a password
    return bool(Mail.objects.filter(_MAY_HAVE_LEFT, pk=mail.pk).update(state=Mail.State.FAILED, **values))


def _record(step: Step, mail: Mail, reason: str, details: str = "") -> None:
    if not _mark(mail, reason):
        return
    case = step.case
    concerned = _deadlines_started_by(case, mail)
    lost = [deadline for deadline in concerned if _cost_a_right(deadline)]
    if case.stage == CLOSED and any(deadline.name == notice.APPEAL for deadline in lost):
        # It closed only because that time seemed to have run.
        case.stage = DECIDED
        case.stage_since = step.at
    has_ended = case.procedure.stage(case.stage).final
    data = {
        "mail": mail.pk,
        "address": mail.address,
        "sent_at": mail.delivered_at,
        "reason": reason,
        "details": details,
        "has_other_notice": any(notice.reached_at(deadline) for deadline in concerned),
        "needs_setting_aside": case.stage == CLOSED and bool(lost),
    }
    step.record("notice_bounced", data, audience=Audience.MANAGER, about=mail.organisation)
    if not has_ended:
        for deadline in lost:
            _restore(step, deadline)


def _deadlines_started_by(case: Case, mail: Mail) -> list[Deadline]:
    """One mail can start several, and names only the first."""
    first = case.deadlines.filter(notices=mail).first()
    return case.current_deadlines(about=mail.organisation, started_at=first.started_at) if first else []


def _cost_a_right(deadline: Deadline) -> bool:
    """Whether it ran out against its holder, on a notice that it turns out not to have had."""
    if deadline.state != State.EXPIRED:
        return False
    if deadline.name == notice.APPEAL:
        reached = notice.reached_at(deadline)
        return reached is None or reached >= deadline.due_at
    if deadline.clock.held_by != Party.CONSULTEE or DECIDED in deadline.clock.runs_in:
        return False  # silence after the decision costs nothing
    answered = deadline.case.consultees.filter(organisation=deadline.holder, response__isnull=False)
    if deadline.name == notice.RESPOND and answered.exists():
        return False
    return not notice_was_given(deadline)


def _restore(step: Step, deadline: Deadline) -> None:
    """Leaves things as they would be if the bounce had come in time."""
    deadlines.settle(deadline, State.WITHHELD, deadline.due_at)
    if deadline.name != notice.APPEAL:
        own = step.case.consultees.filter(organisation=deadline.holder)
        own.update(may_appeal=True)
        own.filter(position__in=(Position.DEEMED_AGREED, Position.NO_RESPONSE)).update(position=Position.AWAITED)
    data = {"clock": deadline.name, "due_at": deadline.due_at}
    step.record("restored_after_bounce", data, audience=Audience.BILATERAL, about=deadline.about, automatic=True)


def _sent_notices(case: Case) -> QuerySet[Mail]:
    return case.mails.filter(kind=Mail.Kind.NOTICE, state=Mail.State.SENT)


class BounceForm(ActionForm):
    intro = (
        "For a notice that shows as sent, and that you know did not arrive. It then counts as not delivered. "
        "Unless another copy arrived, or the organisation opened the case, it loses nothing by its silence."
    )
    button = "Record the bounce"
    version = None  # type: ignore[assignment]

    notice = Dropdown("Which notice?", help_text="By its id.")
    details = Text("How do you know?", "Such as what the returned mail said.", rows=2, required=False)

    def prepare(self) -> None:
        notices = _sent_notices(self.case).defer("text", "html")
        self.fields["notice"].help_text = ""
        choices = [(mail.pk, f"To {mail.address}, {show_instant(mail.created_at)}: {mail.subject}") for mail in notices]
        self.offer("notice", choices)

    def start_from(self, query: Any) -> None:
        self.initial["notice"] = query.get("notice")

    def clean_notice(self) -> Mail:
        return self.case.mails.get(pk=self.cleaned_data["notice"])


@dataclass(frozen=True)
class _BounceInput:
    notice: Mail
    details: str


def _record_by_hand(step: Step) -> None:
    entered = step.input(_BounceInput)
    _record(step, entered.notice, reason="The manager recorded that it bounced.", details=entered.details)


def _a_notice_was_sent(access: Access, at: datetime) -> None:
    if not _sent_notices(access.case).exists():
        raise OutOfTurn("No notice of this case shows as sent.")


RECORD_BOUNCE = Action(
    name="record_bounce",
    label="Record a bounce",
    by=Party.MANAGER,
    stages=(),
    effect=_record_by_hand,
    form=BounceForm,
    guard=_a_notice_was_sent,
)


def _what_to_do(event: Event) -> str:
    if event.data.get("needs_setting_aside"):
        return (
            "It lost its right of appeal on this notice, and the case has ended. "
            "Have the address corrected. A decision maker can then set the deeming aside, on the case page."
        )
    if event.data["has_other_notice"]:
        return "Have the address corrected. Another copy was sent, or it has had notice another way, and that counts."
    return "Have the address corrected. If no copy arrived, give the organisation its notice again."


@words_for("notice_bounced")
def _bounced(event: Event) -> Entry:
    data = event.data
    rows = [
        Row("Address", data["address"]),
        Row("Sent", instant(data["sent_at"]) if data["sent_at"] else ""),
        Row("Reason", data["reason"]),
        Row("Details", data["details"]),
        Row("What to do", _what_to_do(event)),
    ]
    done = f"The notice to {data['address']} now counts as not delivered."
    return Entry(f"A notice to {event.about} bounced", rows, subject="Notice not delivered", confirmation=done)


@words_for("restored_after_bounce")
def _restored(event: Event) -> Entry:
    why = f"Its time ran out on {instant(event.data['due_at'])}, but its notice had bounced."
    if event.data["clock"] == notice.APPEAL:
        headline = f"Correction: the time for {event.about} to appeal has not yet run"
    else:
        headline = f"Correction: {event.about} loses nothing by its silence, and keeps its right of appeal"
    return Entry(headline, [Row("Why", why)], subject="Right restored")
