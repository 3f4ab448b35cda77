"""A user's deadlines and the timetable milestones, as iCalendar."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models import Q
from icalendar import Alarm, Calendar, Event

from consultations.clocks import assumed
from consultations.inbox.todo import Inbox
from consultations.models import Audience, Deadline
from foundation import current_time
from participants.models import User
from planning.dates.milestones import at_five
from planning.dates.working_days import london_date
from rulebook.periods import milestones_ahead

MOST_DEADLINES = 2000
_SHOWN_FOR = timedelta(minutes=15)


def calendar_of(user: User) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//TPR Workflow//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", "TPR deadlines")
    calendar.add("x-published-ttl", "PT1H")
    for event in (*_deadlines(user), *_milestones()):
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _deadlines(user: User) -> Iterator[Event]:
    """A manager's staff get those of their own cases, and of cases that nobody has."""
    colleagues = User.objects.filter(is_active=True).exclude(pk=user.pk)
    held = Inbox(user).held.filter(state__in=(Deadline.State.OPEN, Deadline.State.OVERDUE))
    held = held.exclude(Q(audience=Audience.EVERYONE, case__assignee__in=colleagues))
    for deadline in held.select_related("case").defer("case__content")[:MOST_DEADLINES]:
        link = settings.BASE_URL + deadline.case.get_absolute_url()
        summary = f"{deadline.clock.label}: {deadline.case.reference} {deadline.case.title}"
        notes = [f"If nobody acts: {deadline.silence}", f"{deadline.clock.clause}."]
        if deadline.assumed:
            notes.append(assumed.PERIOD)
        event = _event(f"deadline-{deadline.pk}", deadline.due_at, summary, "\n".join([*notes, link]))
        event.add("sequence", deadline.moves)
        event.add("url", link)
        alarm = Alarm()
        alarm.add("action", "DISPLAY")
        alarm.add("description", _printable(summary))
        alarm.add("trigger", timedelta(days=-1))
        event.add_component(alarm)
        yield event


def _milestones() -> Iterator[Event]:
    for period, milestones in milestones_ahead(london_date(current_time.now())):
        season = f"{period.starts.year}-{'winter' if period.starts.month > 8 else 'summer'}"
        for weeks, day, what, is_assumed in milestones:
            note = f"{period}. {assumed.DATE}" if is_assumed or not period.confirmed else f"{period}."
            yield _event(f"{season}-d-{weeks}", at_five(day), f"D-{weeks}, {period.starts:%B %Y}: {what}", note)


def _event(name: str, due: datetime, summary: str, description: str) -> Event:
    due = due.astimezone(UTC)
    event = Event()
    event.add("uid", f"{name}@{urlsplit(settings.BASE_URL).hostname}")
    event.add("dtstamp", current_time.now())
    event.add("dtstart", due)
    event.add("dtend", due + _SHOWN_FOR)
    event.add("summary", _printable(summary))
    event.add("description", description)
    event.add("transp", "TRANSPARENT")
    return event


def _printable(text: str) -> str:
    return "".join(letter for letter in text if letter.isprintable())
