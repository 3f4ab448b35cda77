"""Writes a step's mail to the outbox: one message for each organisation, from the events that it may see."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from django.conf import settings
from django.template.loader import render_to_string

from consultations import jobs
from consultations.clocks import notice
from consultations.clocks.reminders import ESCALATED
from consultations.mail import digests
from consultations.models import Audience, Case, Deadline, Event, Mail
from consultations.record.step import Step
from consultations.record.visibility import Access, accesses_to
from consultations.record.wording import Entry, Row, describe, describe_all, show_deadline
from participants.models import Organisation, User
from planning.phrases import show_instant

Entries = list[tuple[Event, Entry]]


def readers_of(organisations: Iterable[Organisation]) -> dict[str, list[User]]:
    """Every active user who can act, by organisation."""
    readers = defaultdict(list)
    for user in User.objects.filter(
        organisation__in=[organisation.pk for organisation in organisations], is_active=True
    ):
        if user.can_plan:
            readers[user.organisation_id].append(user)
    return readers


def addresses_of(organisation: Organisation, readers: list[User] | None = None) -> list[str]:
    """Where its formal notices go."""
    users = readers_of([organisation])[organisation.pk] if readers is None else readers
    return _distinct([organisation.notice_address.lower(), *(user.email for user in users)])


def post(step: Step) -> None:
    to_announce = [_Worded(event, describe(event), told) for event, told in step.announcements if told != set()]
    may_now_appeal = {deadline.about_id for deadline in step.started if deadline.name == notice.APPEAL}
    if not to_announce and not may_now_appeal:
        return
    decision = _decision_made_earlier(step) if may_now_appeal else []
    accesses = accesses_to(step.case)
    readers = readers_of(access.organisation for access in accesses)
    running = step.case.current_deadlines(state=list(Deadline.RUNNING))
    mails = []
    for access in accesses:
        entries = [(worded.event, worded.entry) for worded in to_announce if worded.is_for(access)]
        if access.organisation.pk in may_now_appeal:
            entries += [(event, entry) for event, entry in decision if access.sees(event)]
            if access.is_outsider:
                entries = _with_the_proposal(step.case, entries)
        if entries:
            message = _Message(step, access, entries, access.only_visible(running))
            mails += message.addressed_to(readers[access.organisation.pk])
    Mail.objects.bulk_create(mails)
    jobs.wake(jobs.SEND_MAIL)


def _decision_made_earlier(step: Step) -> Entries:
    """A time to appeal that starts after the decision, as when a right is restored, starts with a copy of it."""
    case = step.case
    if case.decided_at is None:
        return []
    announced = [event.pk for event, _ in step.announcements]
    events = case.events.filter(effective_at=case.decided_at, audience=Audience.EVERYONE).exclude(pk__in=announced)
    return [(event, entry) for event, entry in describe_all(events) if entry.is_outcome]


def _with_the_proposal(case: Case, entries: Entries) -> Entries:
    """A participant that was not consulted has not had it."""
    rows = [
        Row("Why you are told", "You were not consulted, but any Timetable Participant may appeal this decision."),
        *(row for row in case.procedure.describe(case.content) if row.text),
    ]
    return [*entries[:-1], *((event, replace(entry, enclosed=rows)) for event, entry in entries[-1:])]


class _Worded(NamedTuple):
    event: Event
    entry: Entry
    told: set[str] | None

    def is_for(self, access: Access) -> bool:
        """A participant that was not consulted hears only of outcomes, and of what is meant for it."""
        if self.told is None:
            is_told = self.entry.is_outcome or self.event.about_id == access.organisation.pk or not access.is_outsider
        else:
            is_told = access.organisation.pk in self.told
        return is_told and access.sees(self.event)


class _Message:
    """What one step says to one organisation. `running` are the deadlines that it may see."""

    def __init__(self, step: Step, access: Access, entries: Entries, running: list[Deadline]) -> None:
        self.step = step
        self.case = step.case
        self.access = access
        self.entries = entries
        self.notice_of = self._clock_that_it_starts()
        self.subject = self._subject()
        context = self._context(running)
        self.text = render_to_string("emails/notice.txt", context)
        self.html = render_to_string("emails/notice.html", context)

    def addressed_to(self, readers: list[User]) -> list[Mail]:
        is_routine = self.notice_of is None and all(entry.is_routine for _, entry in self.entries)
        return self._as_updates(readers) if is_routine else self._as_notices(readers)

    def _as_updates(self, readers: list[User]) -> list[Mail]:
        assignees = [user for user in readers if user.pk == self.case.assignee_id]
        updates = []
        for user in assignees or readers:
            mail = self._mail(Mail.Kind.UPDATE, user.email)
            updates.append(digests.held(mail) if user.wants_digest else mail)
        return updates

    def _as_notices(self, readers: list[User]) -> list[Mail]:
        organisation = self.access.organisation
        addresses = addresses_of(organisation, readers)
        is_escalation = any(event.code == ESCALATED and event.about_id == organisation.pk for event, _ in self.entries)
        if is_escalation and (network := self.case.network_managed_by(organisation.pk)):
            addresses = _distinct([*addresses, network.escalation_address.lower()])
        # With nobody to write to, the row is still kept, and shows as failed.
        return [self._mail(Mail.Kind.NOTICE, address) for address in addresses or [""]]

    def _mail(self, kind: Mail.Kind, address: str) -> Mail:
        return Mail(
            kind=kind,
            case=self.case,
            organisation=self.access.organisation,
            notice_of=self.notice_of,
            address=address,
            subject=self.subject,
            text=self.text,
            html=self.html,
            created_at=self.step.now,
            due_at=self.step.now,
        )

    def _clock_that_it_starts(self) -> Deadline | None:
        """The manager's time runs from receipt, so no notice starts a clock of the manager's."""
        if self.access.is_manager:
            return None
        own = (deadline for deadline in self.step.started if deadline.about_id == self.access.organisation.pk)
        return next(own, None)

    def _subject(self) -> str:
        _, first_entry = self.entries[0]
        lead = first_entry.subject
        if self.notice_of and not self.notice_of.clock.optional:
            lead = f"Answer by {show_instant(self.notice_of.due_at)}"
        return " ".join(f"[{self.case.reference}] {lead}: {self.case.title}".split())[:400]

    def _context(self, running: list[Deadline]) -> dict[str, Any]:
        own = [deadline for deadline in running if self.access.acts_for(deadline.about_id)]
        public = [
            deadline
            for deadline in running
            if deadline.about_id is None or self.case.network_managed_by(deadline.about_id)
        ]
        shown = own or public[:1] or running[:1]
        return {
            "case": self.case,
            "organisation": self.access.organisation,
            "entries": self.entries,
            "own": bool(own),
            "deadlines": [(deadline, show_deadline(deadline, self.step.now)) for deadline in shown],
            "link": settings.BASE_URL + self.case.get_absolute_url(),
        }


def _distinct(addresses: list[str]) -> list[str]:
    return list(dict.fromkeys(address for address in addresses if address))
