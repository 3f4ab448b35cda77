"""Writes a step's mail to the outbox: one message for each organisation, from the events that it may see."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string

from consultations import jobs, rows
from consultations.clocks.reminders import ESCALATED
from consultations.mail import digests
from consultations.models import Deadline, Event, Mail
from consultations.record.step import Step
from consultations.record.visibility import Access, accesses_to
from consultations.record.wording import Entry, describe, show_deadline
from participants.models import Organisation, User
from planning.phrases import show_instant

Entries = list[tuple[Event, Entry]]


def readers_of(organisations: Iterable[Organisation]) -> dict[str, list[User]]:
    """Every active user who can act, by organisation."""
    readers = defaultdict(list)
    for user in rows.fetch(User, organisation=[organisation.pk for organisation in organisations], is_active=True):
        if user.can_plan:
            readers[user.organisation_id].append(user)
    return readers


def addresses_of(organisation: Organisation, readers: list[User] | None = None) -> list[str]:
    """Where its formal notices go."""
    users = readers_of([organisation])[organisation.pk] if readers is None else readers
    return list(dict.fromkeys(filter(None, [organisation.notice_address.lower(), *(user.email for user in users)])))


def post(step: Step) -> None:
    announced = [(event, told, describe(event)) for event, told in step.announcements if told != set()]
    if not announced:
        return
    accesses = accesses_to(step.case)
    readers = readers_of(access.organisation for access in accesses)
    running = step.case.current_deadlines(state=list(Deadline.RUNNING))
    mails = []
    for access in accesses:
        code = access.organisation.pk
        if entries := [(k, entry) for k, told, entry in announced if (told is None or code in told) and access.sees(k)]:
            mails += _mails(step, access, entries, access.only_visible(running), readers[code])
    rows.insert(*mails)
    jobs.wake(jobs.SEND_MAIL)


def _mails(step: Step, access: Access, entries: Entries, running: list[Deadline], readers: list[User]) -> list[Mail]:
    case, organisation = step.case, access.organisation
    notice_of = next((row for row in step.started if row.about_id == organisation.pk and not access.is_manager), None)
    is_formal = bool(notice_of) or not all(entry.is_routine for _, entry in entries)
    lead = entries[0][1].subject
    if notice_of and not notice_of.clock.optional:
        lead = f"Answer by {show_instant(notice_of.due_at)}"
    context = _context(step, access, entries, running)
    shared: dict[str, Any] = {
        "case": case,
        "organisation": organisation,
        "subject": " ".join(f"[{case.reference}] {lead}: {case.title}".split())[:400],
        "created_at": step.now,
        "next_attempt_at": step.now,
        **{name: render_to_string(f"emails/notice.{k}", context) for name, k in (("text", "txt"), ("html", "html"))},
    }
    if not is_formal:
        assignee = [user for user in readers if user.pk == case.assignee_id]
        updates = [(user, Mail(kind=Mail.Kind.UPDATE, address=user.email, **shared)) for user in assignee or readers]
        return [digests.held(mail) if user.wants_digest else mail for user, mail in updates]
    addresses = addresses_of(organisation, readers)
    if organisation == case.network.manager and any(event.code == ESCALATED for event, _ in entries):
        addresses = list(dict.fromkeys(filter(None, [*addresses, case.network.escalation_address.lower()])))
    # With nobody to write to, the row is still kept, and shows as failed.
    return [Mail(notice_of=notice_of, address=address, **shared) for address in addresses or [""]]


def _context(step: Step, access: Access, entries: Entries, running: list[Deadline]) -> dict[str, Any]:
    case = step.case
    own = [row for row in running if access.acts_for(row.about_id)]
    others = [row for row in running if row.about_id in (None, case.network.manager_id)] or running
    return {
        "case": case,
        "organisation": access.organisation,
        "entries": entries,
        "own": bool(own),
        "deadlines": [(row, show_deadline(row, step.now)) for row in own or others[:1]],
        "link": settings.BASE_URL + case.get_absolute_url(),
    }
