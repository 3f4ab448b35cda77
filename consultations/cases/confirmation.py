"""Tells a user what an action did, who was told and what comes next, from what was recorded and they may see."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.conf import settings

from consultations.actions.stages import DECIDING
from consultations.cases.reading import Reading
from consultations.clocks import assumed
from consultations.models import Case, Deadline, Event, Mail
from consultations.procedure import DRAFT, Action, Party
from consultations.record.visibility import Access
from consultations.record.wording import describe_all, show_deadline
from foundation import current_time
from participants.models import Organisation, User
from planning.phrases import listed_with, show_instant


@dataclass(frozen=True)
class Told:
    """The organisations that were written to, and those that could not be."""

    reached: frozenset[Organisation] = frozenset()
    unreachable: frozenset[Organisation] = frozenset()

    def __or__(self, other: "Told") -> "Told":
        return Told(self.reached | other.reached, self.unreachable | other.unreachable)

    def __str__(self) -> str:
        sentences = []
        if self.reached and settings.EMAIL_HOST:
            sentences.append(f"An email is on its way to {_names(self.reached)}.")
        elif self.reached:
            sentences.append(f"No mail server is set, so the mail to {_names(self.reached)} is kept in the app.")
        if self.unreachable:
            sentences.append(
                f"No mail can reach {_names(self.unreachable)}, for want of a notice address or a planner."
            )
        return " ".join(sentences) or "No other organisation is emailed."


@dataclass(frozen=True)
class Confirmation:
    happened: str
    told: Told
    next: str

    def __str__(self) -> str:
        return " ".join(filter(None, [self.happened, str(self.told), self.next]))


class Witness:
    """Notes where a case's record stands as an action starts. Give `begin` to the engine as `alongside`."""

    events_before = 0
    last_mail = 0

    def begin(self, case: Case) -> None:
        self.events_before = case.event_count
        self.last_mail = case.mails.values_list("pk", flat=True).first() or 0

    def confirm(self, case: Case, action: Action, user: User) -> Confirmation:
        """`case` is as the engine gave it back, so that its count of events leaves out any later step's."""
        reading = Reading(case, user)
        recorded = case.events.filter(sequence__gt=self.events_before, sequence__lte=case.event_count)
        events = reading.access.only_visible(recorded.order_by("sequence"))
        return Confirmation(
            happened=" ".join(_what_happened(action, events)),
            told=self._told(reading.access, events),
            next=" ".join(_what_comes_next(reading, action)),
        )

    def _told(self, access: Access, events: list[Event]) -> Told:
        """Only the manager learns whose mail cannot be delivered, and nobody learns of mail about a hidden event."""
        case = access.case
        mails = case.mails.filter(pk__gt=self.last_mail, created_at__in={event.recorded_at for event in events})
        reached = set()
        unreachable = set()
        to_others = mails.exclude(organisation=access.organisation)
        for mail in to_others.select_related("organisation").defer("text", "html"):
            recipient = Access(case, mail.organisation, access.consultees)
            if not recipient.only_visible(events):
                continue
            if mail.address:
                reached.add(mail.organisation)
            elif access.is_manager and mail.kind == Mail.Kind.NOTICE:
                unreachable.add(mail.organisation)
        return Told(frozenset(reached), frozenset(unreachable))


def _what_happened(action: Action, events: list[Event]) -> Iterator[str]:
    if action.form and action.form.confirmation:
        yield action.form.confirmation
    entries = [entry for _, entry in describe_all(events)]
    # The timeline omits a minor entry, such as a deadline being set, and so does this unless it is all there is.
    worth_saying = [entry for entry in entries if entry.confirmation or not entry.minor] or entries
    sentences = [f"{entry.headline}." if entry.confirmation is None else entry.confirmation for entry in worth_saying]
    yield from filter(None, dict.fromkeys(sentences))
    if action.form:
        yield from filter(None, map(action.form.consequence_of, events))
    if recorded := next((event for event in events if event.data.get("received_by")), None):
        yield f"It counts as received by {recorded.data['received_by']} on {show_instant(recorded.effective_at)}."


def _what_comes_next(reading: Reading, action: Action) -> Iterator[str]:
    case = reading.case
    if case.stage == DRAFT:
        yield "Nobody else sees the case, and no clock runs, until you submit it."
        return
    running = [deadline for deadline in reading.deadlines if deadline.state in Deadline.RUNNING]
    if action.name == "respond":
        yield from _time_to_change_a_response(reading)
    rights = [deadline for deadline in running if deadline.clock.optional]
    named = [*_coming_duties(reading, running), *rights]
    if turn := _untimed_turn(reading, named):
        yield turn
    elif not named:
        named = running  # such as the end of the time to appeal
    yield from _deadlines_in_words(named, opening="Then" if turn else "Next")
    if any(deadline.assumed and deadline.state != Deadline.State.PAUSED for deadline in named):
        yield assumed.DEADLINE
    unfinished = [other for other in reading.related if not other.procedure.stage(other.stage).final]
    for other in unfinished:
        yield f"The related case {other.reference} is at the stage “{other.stage_label}”."
    if case.procedure.stage(case.stage).final:
        yield "This case has ended, and nothing more is due on it."


def _time_to_change_a_response(reading: Reading) -> Iterator[str]:
    for deadline in reading.deadlines:
        is_own = deadline.name == "respond" and deadline.about_id == reading.user.organisation_id
        if is_own and deadline.due_at > current_time.now():
            yield f"You can change it until {show_instant(deadline.due_at)}."


def _coming_duties(reading: Reading, running: list[Deadline]) -> list[Deadline]:
    """The reader's own, and those of whoever is awaited or else the next to fall due, soonest first."""
    case = reading.case
    awaits = case.procedure.stage(case.stage).awaits
    duties = [deadline for deadline in running if deadline.about_id and not deadline.clock.optional]
    coming = [deadline for deadline in duties if deadline.clock.held_by & awaits]
    if not coming and awaits == Party.CONSULTEE and not reading.access.is_manager:
        # Other consultees' deadlines are hidden, but not the last date for them all.
        coming = [*(deadline for deadline in running if deadline.about_id is None), *duties[:1]]
    if not coming:
        coming = [deadline for deadline in duties if deadline.name == duties[0].name]
    own = [deadline for deadline in duties if reading.access.acts_for(deadline.about_id)]
    return [deadline for deadline in running if deadline in coming or deadline in own]


def _untimed_turn(reading: Reading, named: list[Deadline]) -> str:
    """Whose turn it is, if no deadline says so."""
    stage = reading.case.procedure.stage(reading.case.stage)
    clocks = [deadline.clock for deadline in named if deadline.clock.held_by & stage.awaits]
    is_timed = any(
        clock.runs_in == (stage.name,) or stage.name == DECIDING or _starts_alike(clock.label, stage.task)
        for clock in clocks
    )
    if is_timed or not stage.awaits & (Party.PROPOSER | Party.MANAGER):
        return ""
    return f"Next for {reading.awaited}: {_lowered(stage.task)}."


def _deadlines_in_words(deadlines: list[Deadline], opening: str) -> Iterator[str]:
    """One sentence for each clock and date, naming all who share it."""
    alike: dict[tuple[str, str], list[Deadline]] = defaultdict(list)
    for deadline in deadlines:
        due = show_deadline(deadline, current_time.now())
        if deadline.assumed:
            due += ", which is assumed"
        alike[deadline.name, due].append(deadline)
    for (_, due), group in alike.items():
        clock = group[0].clock
        holders = _names(deadline.about for deadline in group if deadline.about)
        if group[0].state == Deadline.State.PAUSED:
            yield f"The time for {holders} to {_lowered(clock.label)} is paused."
        elif not holders:
            yield f"{clock.label} on {due}."
        elif clock.optional:
            right, _, _ = clock.label.partition(",")  # "Appeal", from "Appeal, if you dispute the decision"
            yield f"{holders} may {_lowered(right)} until {due}."
        else:
            yield f"{opening} for {holders}: {_lowered(clock.label)}, by {due}."
        opening = "Then"


def _names(organisations: Iterable[Organisation]) -> str:
    return listed_with(sorted(map(str, organisations)))


def _lowered(words: str) -> str:
    return words[:1].lower() + words[1:]


def _starts_alike(label: str, task: str) -> bool:
    return label.split()[:1] == task.split()[:1]
