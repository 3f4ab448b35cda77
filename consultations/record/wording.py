"""Events hold codes and data. This turns them into words, for pages, mail and the API alike."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from consultations.models import CorrectedEvent, Deadline, Event
from planning.dates.working_days import london_date
from planning.phrases import counted, show_date, show_instant
from rulebook.rules import rules_held


@dataclass(frozen=True)
class Row:
    """A labelled value. A row with no text is not shown."""

    label: str
    text: str


@dataclass(frozen=True)
class Entry:
    """An event in words."""

    headline: str
    rows: list[Row] = field(default_factory=list)
    # Heads a mail. By default it is the headline.
    subject: str = ""
    # A whole proposal, for a mail to enclose.
    enclosed: list[Row] = field(default_factory=list)
    # The timeline leaves it out.
    minor: bool = False
    # It is also shown in full at the head of the case page.
    is_outcome: bool = False
    # Its mail may wait for a digest. Any other mail is a formal notice.
    is_routine: bool = False
    # What whoever acted is told in place of the headline: whole sentences, or "" if another event says enough.
    confirmation: str | None = None


Words = Callable[[Event], Entry]
_WORDS: dict[str, Words] = {}


def words_for(code: str, is_outcome: bool = False, is_routine: bool = False) -> Callable[[Words], Words]:
    """Marks the function that puts events of this code into words."""

    def register(words: Words) -> Words:
        assert code not in _WORDS, f"{code} is worded twice"
        _WORDS[code] = lambda event: replace(words(event), is_outcome=is_outcome, is_routine=is_routine)
        return words

    return register


def describe_all(events: Iterable[Event]) -> list[tuple[Event, Entry]]:
    with rules_held():
        return [(event, describe(event)) for event in events]


def codes() -> list[str]:
    return sorted(_WORDS)


def describe(event: Event) -> Entry:
    entry = _WORDS[event.code](event)
    if how := event.case.corrected_events.get(event.pk):
        is_outcome = entry.is_outcome and how == CorrectedEvent.How.MISDATED
        entry = replace(entry, headline=f"{CorrectedEvent.How(how).label}: {entry.headline}", is_outcome=is_outcome)
    rows = list(entry.rows)
    if event.data.get("received_by") and not entry.minor:
        how = f"By {event.data['received_by']}, on {show_instant(event.effective_at)}"
        rows.append(Row("Received", f"{how}. The manager recorded it on {show_instant(event.recorded_at)}."))
    return replace(
        entry,
        rows=[row for row in rows if row.text],
        enclosed=[row for row in entry.enclosed if row.text],
        subject=entry.subject or entry.headline,
    )


def files_row(event: Event) -> Row:
    return Row("Files", "\n".join(file["name"] for file in event.data["files"]))


def instant(stored: str) -> str:
    """An instant from an event's data, as planners read it."""
    return show_instant(datetime.fromisoformat(stored))


def day(stored: str | None) -> str:
    """A date from an event's data, as planners read it."""
    return show_date(date.fromisoformat(stored)) if stored else ""


def show_deadline(deadline: Deadline, now: datetime) -> str:
    """Wed 6 Jan 2027, 17:00 (8 working days left)."""
    if deadline.state == Deadline.State.PAUSED:
        return "Paused"
    when = show_instant(deadline.due_at)
    if deadline.state not in Deadline.RUNNING:
        return when
    if now >= deadline.due_at and deadline.state == Deadline.State.OPEN and deadline.clock.in_order:
        return f"{when} (passed, and the result is being worked out)"
    if now >= deadline.due_at:
        is_the_managers = deadline.case.network_managed_by(deadline.about_id) is not None
        return f"{when} (overdue)" if is_the_managers else f"{when} (passed)"
    if london_date(now) == london_date(deadline.due_at):
        return f"{when} (today)"
    days_left = deadline.case.network.calendar.days_left(now, deadline.due_at)
    return f"{when} ({counted(days_left, 'working day')} left)"
