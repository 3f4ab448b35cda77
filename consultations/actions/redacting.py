"""Removing a file or some words that should never have been sent, and asking the manager to do so."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Any

from consultations import engine
from consultations.forms.base import ActionForm
from consultations.forms.fields import Dropdown, Text
from consultations.models import Attachment, Audience, Case, Event
from consultations.procedure import Action, Party
from consultations.record import free_text
from consultations.record.free_text import DISTINCTIVE, Eraser
from consultations.record.redaction import Redaction, redact, would_change
from consultations.record.step import Step
from consultations.record.visibility import Access, accesses_to
from consultations.record.wording import Entry, Row, describe_all, words_for
from consultations.refusals import OutOfTurn
from participants.models import Role
from planning.audit.chain import MARK, REDACTED
from planning.phrases import show_instant

SHORTEST_WORDS = 4


class _PickingForm(ActionForm):
    version = None  # type: ignore[assignment]

    file = Dropdown("Which file?", help_text="By its id.", required=False)
    event = Dropdown("Or which entry's text?", help_text="By its sequence.", required=False)
    sometimes_needed = ("file", "event")

    def prepare(self) -> None:
        self.access = Access(self.case, self.organisation)
        events = self.access.only_visible(self.case.events.select_related("about").order_by("sequence"))
        self.events = [event for event in events if self.may_pick(event.organisation_id) and _own_texts(event)]
        files = self.access.only_visible(self.case.attachments.select_related("about"))
        self.attachments = [file for file in files if self.may_pick(file.about_id)]
        entries = [
            (event.sequence, f"{event.sequence}. {entry.headline}, {show_instant(event.effective_at)}")
            for event, entry in describe_all(self.events)
        ]
        self.offer("event", [("", "None"), *entries])
        self.offer("file", [("", "None"), *((file.pk, f"{file.name}, from {file.about}") for file in self.attachments)])
        self.fields["file"].help_text = ""
        self.fields["event"].help_text = ""

    def may_pick(self, sender: str | None) -> bool:
        return True

    def start_from(self, query: Any) -> None:
        self.initial["file"] = query.get("file")
        self.initial["event"] = query.get("event")

    def clean_file(self) -> Attachment | None:
        return next((file for file in self.attachments if str(file.pk) == self.cleaned_data["file"]), None)

    def clean_event(self) -> Event | None:
        return next((event for event in self.events if str(event.sequence) == self.cleaned_data["event"]), None)

    def needs_one_of(self, *names: str) -> None:
        if all(self.is_sound(name) and not self.cleaned_data[name] for name in names):
            self.add_error("file", "Choose a file or an entry.")


class RequestForm(_PickingForm):
    intro = "Only the manager sees this. Nothing is removed until its decision maker agrees."
    button = "Send the request"
    reasons = Text("What should be removed, and why?", "Say where it is, and do not repeat it.", rows=3)

    def may_pick(self, sender: str | None) -> bool:
        return self.access.acts_for(sender)

    def clean(self) -> dict[str, Any]:
        self.needs_one_of("file", "event")
        return self.cleaned_data


class RedactForm(_PickingForm):
    intro = (
        "This cannot be undone. It goes from the case, its record, search and the mail kept here. Everyone who could "
        "see it is told. Outcomes, positions, dates and trains stay, and mail that has been sent cannot be recalled."
    )
    button = "Redact it for good"
    text = Text(
        "Only these words",
        "Copy them exactly. They go wherever the case has them. Left empty, all the text of the chosen entry goes.",
        rows=2,
        required=False,
    )
    reasons = Text("Reasons", "Everyone who could see it reads these, so do not repeat it.", rows=3)

    def clean_text(self) -> str:
        words: str = self.cleaned_data["text"]
        if words and (len(words) < SHORTEST_WORDS or words in MARK):
            self.add_error("text", f"Give at least {SHORTEST_WORDS} characters that are yet to be redacted.")
        return words

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        self.needs_one_of("file", "event", "text")
        if not self.is_sound("text"):
            return data
        if not data["text"]:
            if data.get("event") and _repeats_the_proposal(data["event"]):
                self.add_error("event", "Some of its text is also in the proposal. Give the words that are to go.")
            return data
        pattern = re.compile(free_text.pattern_for(data["text"]))
        events = [data["event"]] if data.get("event") else self.events
        if not any(pattern.search(text) for event in events for _, text in free_text.texts_in(event.code, event.data)):
            self.add_error("text", "Those words are not in the text. An outcome, position, date or figure must stay.")
        elif pattern.search(data.get("reasons", "")):
            self.add_error("reasons", "They repeat the words that are to be removed.")
        return data


@dataclass(frozen=True)
class _RedactionInput:
    reasons: str
    file: Attachment | None
    event: Event | None
    text: str = ""


def _own_texts(event: Event) -> list[str]:
    """A notice encloses the proposal, which is not its own text."""
    texts = free_text.texts_in(event.code, event.data)
    return [text for keys, text in texts if not (event.code == "notified" and keys[0] == "content")]


def _repeats_the_proposal(event: Event) -> bool:
    """Removing all of such an entry, with its copies, would take the proposal's own words too."""
    is_a_version = "content" in event.data and event.code != "notified"
    content = event.case.content
    return not is_a_version and _eraser_of_all(event, file_names=[]).erased(content) != content


def _eraser_of_all(event: Event, file_names: list[str]) -> Eraser:
    texts = _own_texts(event)
    distinctive = [text for text in texts if len(text) >= DISTINCTIVE]
    return Eraser(phrases=distinctive, whole_texts=texts, file_names=file_names)


def _request(step: Step) -> None:
    asked = step.input(_RedactionInput)
    data = {
        "reasons": asked.reasons,
        "file": asked.file.pk if asked.file else None,
        "event": asked.event.sequence if asked.event else None,
    }
    step.record("redaction_requested", data, audience=Audience.BILATERAL, about=step.party)


def _redact(step: Step) -> None:
    redaction = _redaction_of(step.case, step.input(_RedactionInput))
    redact(step, redaction)
    # A case that was opened from this one began with some of its words.
    in_child = replace(redaction, files=(), may_hold_a_copy=lambda event: True)
    for child in step.case.children.all():
        if would_change(list(child.events.all()), in_child):
            engine.note(child, partial(redact, redaction=in_child), step.user)


def _redaction_of(case: Case, chosen: _RedactionInput) -> Redaction:
    files, names = _copies_of(chosen.file) if chosen.file else ([], [])
    eraser = Eraser(phrases=[chosen.text] if chosen.text else [], file_names=names)
    if chosen.event is None or chosen.text:
        return Redaction(reasons=_without(chosen.reasons, eraser), eraser=eraser, files=files)
    eraser = _eraser_of_all(chosen.event, file_names=names)
    readers = [access.organisation.pk for access in accesses_to(case) if access.sees(chosen.event)]
    return Redaction(
        reasons=_without(chosen.reasons, eraser),
        eraser=eraser,
        files=files,
        may_hold_a_copy=partial(_may_copy, original=chosen.event, readers=readers),
    )


def _without(reasons: str, eraser: Eraser) -> str:
    return str(eraser.erased(reasons, keys=("reasons",)))


def _copies_of(file: Attachment) -> tuple[list[Attachment], list[str]]:
    """Each upload of the same file by its sender, and those of their names that no other file of the case has."""
    every_file = list(file.case.attachments.all())
    same = [other for other in every_file if (other.sha256, other.about_id) == (file.sha256, file.about_id)]
    names_in_use = {other.name for other in every_file if other not in same}
    return same, [other.name for other in same if other.name not in names_in_use]


def _may_copy(event: Event, *, original: Event, readers: Sequence[str]) -> bool:
    """An operator that wrote the same words without having seen these keeps them."""
    author = event.organisation_id
    if author in (None, original.organisation_id) or author in [manager.pk for manager in event.case.managers]:
        return True
    return event.sequence > original.sequence and author in readers


def _once_sent(access: Access, at: datetime) -> None:
    if not access.case.submitted_at:
        raise OutOfTurn("The case is still a draft, so nothing has been sent.")


REDACT = Action(
    name="redact",
    label="Redact a file or a text",
    by=Party.MANAGER,
    stages=(),
    effect=_redact,
    form=RedactForm,
    role=Role.DECISION_MAKER,
    guard=_once_sent,
)
REQUEST_REDACTION = Action(
    name="request_redaction",
    label="Ask for a redaction",
    by=Party.PROPOSER | Party.MANAGER | Party.CONSULTEE | Party.PARTICIPANT,
    stages=(),
    effect=_request,
    form=RequestForm,
    guard=_once_sent,
)


@words_for("redaction_requested")
def _requested(event: Event) -> Entry:
    data = event.data
    file = event.case.attachments.filter(pk=data["file"]).first()
    rows = [
        Row("File", file.name if file else MARK) if data["file"] else Row("File", ""),
        Row("Entry", f"Number {data['event']} of the record" if data["event"] else ""),
        Row("Reasons", data["reasons"]),
        Row("What next", "The manager's decision maker can use “Redact a file or a text” on the case page."),
    ]
    done = "The manager is asked to redact it. Until then it stays as it is."
    return Entry(f"{event.about} asks for a redaction", rows, subject="Redaction asked for", confirmation=done)


@words_for(REDACTED)
def _redacted(event: Event) -> Entry:
    data = event.data
    what = "a file" if data["file_ids"] else "some text"
    trains = "Any trains that were read from it stay in the case. A revision must give them again."
    rows = [
        Row("Reasons", data["reasons"]),
        Row("Entries of the record", ", ".join(str(item["sequence"]) for item in data["events"])),
        Row("Trains", trains if data["had_trains"] else ""),
        Row("What next", "Delete any copy that you hold, including earlier mail and bundles."),
    ]
    done = "It is redacted, and cannot be restored."
    return Entry(f"{event.organisation} redacted {what}", rows, subject="Redacted", confirmation=done)
