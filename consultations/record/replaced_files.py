"""Files that have been replaced, and the events that name them, as far as they are kept from one organisation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from consultations.models import Attachment, Audience, Case, Consultee, Event, Restricted

# The events that list the files of a version of the proposal.
_VERSIONS = ("submitted", "revised", "notified")
# It names each file of the version before it that was checked.
_CHECKED = "validated"
OF_THE_PROPOSAL = (*_VERSIONS, _CHECKED)
_STRUCK_OUT = "response_struck_out"


@dataclass(frozen=True)
class KeptBack:
    """By their keys."""

    files: set[int] = field(default_factory=set)
    events: set[int] = field(default_factory=set)

    def holds(self, item: Restricted) -> bool:
        if isinstance(item, Attachment):
            return item.pk in self.files
        return isinstance(item, Event) and item.pk in self.events


def never_sent_to(code: str, case: Case) -> KeptBack:
    """What had left the proposal before that organisation first had notice of it."""
    removed = {file.pk for file in case.attachments.all() if not file.in_proposal}
    kept_back = KeptBack()
    if not removed:
        return kept_back
    events = list(Event.objects.filter(case=case.pk, code__in=OF_THE_PROPOSAL).order_by("sequence"))
    first_notice = next((place for place, event in enumerate(events) if _gives_notice_to(code, event)), len(events))
    sent = {file for event in events[first_notice:] for file in _files_of(event)}
    unsent: set[int] = set()
    for event in events[:first_notice]:
        if event.code != _CHECKED:
            unsent = (_files_of(event) & removed) - sent
        if unsent:
            kept_back.files.update(unsent)
            kept_back.events.add(event.pk)
    return kept_back


def superseded(case: Case, consultees: Mapping[str, Consultee]) -> KeptBack:
    """What came with a response or a bid that no longer counts. Only its sender and the manager keep it."""
    kept_back = KeptBack()
    if not any(file.audience == Audience.RESPONSE for file in case.attachments.all()):
        return kept_back
    every_event = Event.objects.filter(case=case.pk)
    events = list(every_event.filter(audience=Audience.RESPONSE).order_by("effective_at", "sequence"))
    struck_out = {event.data["sequence"] for event in every_event.filter(code=_STRUCK_OUT)}
    standing = [event for event in events if event.sequence not in struck_out]
    for event in events:
        if _files_of(event) and not _counts(event, standing, case, consultees):
            kept_back.files.update(_files_of(event))
            kept_back.events.add(event.pk)
    return kept_back


def _counts(event: Event, standing: Sequence[Event], case: Case, consultees: Mapping[str, Consultee]) -> bool:
    """A late response and a bid set no position, so each stands until its sender sends another."""
    if event.code == "responded" and not event.data["late"]:
        return any(consultee.response_id == event.pk for consultee in consultees.values())
    alike = [other for other in standing if (other.code, other.about_id) == (event.code, event.about_id)]
    return alike[-1:] == [event] and event.data.get("version", case.version) == case.version


def _gives_notice_to(code: str, event: Event) -> bool:
    return event.code == "notified" and code in event.data["consultees"]


def _files_of(event: Event) -> set[int]:
    return {file["id"] for file in event.data.get("files", ()) if not file.get("redacted")}
