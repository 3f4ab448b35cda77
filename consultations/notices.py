"""Writes a step's mail to the outbox: one message for each organisation, from the events that it may see."""

import uuid
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.template.loader import render_to_string

from consultations import jobs
from consultations.models import Deadline, Event, Mail
from consultations.reminders import ESCALATED
from consultations.step import Step
from consultations.visibility import Access, parties_to
from consultations.wording import describe, show_deadline
from participants.models import Organisation, Role
from planning.phrases import show_instant


def addresses_of(organisation: Organisation) -> list[str]:
    """Its notice address, and every active user who can act."""
    users = organisation.users.filter(is_active=True, role__gte=Role.PLANNER).values_list("email", flat=True)
    return list(dict.fromkeys(filter(None, [organisation.notice_address.lower(), *users])))


def post(step: Step) -> None:
    if all(told == set() for _, told in step.announcements):
        return
    for organisation in parties_to(step.case):
        access = Access(step.case, organisation)
        events = [e for e, told in step.announcements if (told is None or organisation.pk in told) and access.sees(e)]
        if events:
            Mail.objects.bulk_create(_mails(step, access, events))
    jobs.wake(jobs.SEND_MAIL)


def _mails(step: Step, access: Access, events: list[Event]) -> list[Mail]:
    case, organisation = step.case, access.organisation
    notice_of = next((row for row in step.started if row.about == organisation and not access.is_manager), None)
    context = _context(step, access, events)
    lead = context["entries"][0][1].subject
    if notice_of and not notice_of.clock.optional:
        lead = f"Answer by {show_instant(notice_of.due_at)}"
    addresses = addresses_of(organisation)
    if organisation == case.network.manager and any(event.code == ESCALATED for event in events):
        addresses = list(dict.fromkeys(filter(None, [*addresses, case.network.escalation_address.lower()])))
    subject = " ".join(f"[{case.reference}] {lead}: {case.title}".split())[:400]
    text, html = (render_to_string(f"emails/notice.{form}", context) for form in ("txt", "html"))
    domain = settings.DEFAULT_FROM_EMAIL.rpartition("@")[2].strip("> ") or urlsplit(settings.BASE_URL).hostname
    return [
        Mail(
            case=case,
            organisation=organisation,
            notice_of=notice_of,
            address=address,
            subject=subject,
            text=text,
            html=html,
            message_id=f"<{uuid.uuid4().hex}@{domain}>",
            created_at=step.now,
            next_attempt_at=step.now,
        )
        # With nobody to write to, the row is still kept, and shows as failed.
        for address in addresses or [""]
    ]


def _context(step: Step, access: Access, events: list[Event]) -> dict[str, Any]:
    case = step.case
    running = access.only_visible(case.deadlines.filter(state__in=Deadline.RUNNING).select_related("about"))
    own = [row for row in running if access.acts_for(row.about_id)]
    others = [row for row in running if row.about_id in (None, case.network.manager_id)] or running
    return {
        "case": case,
        "organisation": access.organisation,
        "entries": [(event, describe(event)) for event in events],
        "own": bool(own),
        "deadlines": [(row, show_deadline(row, step.now)) for row in own or others[:1]],
        "link": settings.BASE_URL + case.get_absolute_url(),
    }
