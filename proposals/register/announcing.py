"""Tells a case's parties how it changed the register, and its manager what follows from that."""

from dataclasses import asdict, dataclass, field

from consultations.models import Audience, Event
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from rulebook.models import RegisterEntry
from rulebook.restrictions.blocking import warnings_about


@dataclass
class Changes:
    entered: list[RegisterEntry] = field(default_factory=list)
    withdrawn: list[RegisterEntry] = field(default_factory=list)
    # Those that are in force again, because their deletion was undone.
    restored: list[RegisterEntry] = field(default_factory=list)
    # A sentence for each deletion or substitution that found nothing to withdraw.
    not_found: list[str] = field(default_factory=list)


def announce_changes(step: Step, changes: Changes) -> None:
    data = {
        "entered": _in_words(changes.entered),
        "withdrawn": _in_words(changes.withdrawn),
        "restored": _in_words(changes.restored),
        "not_found": changes.not_found,
    }
    if any(data.values()):
        step.record("register_changed", data, automatic=True)
    warnings = asdict(warnings_about([*changes.entered, *changes.restored]))
    warnings["to_confirm"] = [str(entry) for entry in changes.entered if entry.modified_in_words]
    if any(warnings.values()):
        step.record("register_warned", warnings, audience=Audience.MANAGER, automatic=True)


def _in_words(entries: list[RegisterEntry]) -> list[str]:
    return [f"{entry.reference}: {entry.terms.in_words()}" for entry in entries]


@words_for("register_changed", is_outcome=True)
def _changed(event: Event) -> Entry:
    labels = {
        "entered": "Entered",
        "withdrawn": "Withdrawn",
        "restored": "In force again",
        "not_found": "Nothing to withdraw",
    }
    rows = [Row(label, "\n".join(event.data[name])) for name, label in labels.items()]
    done = "The register of restrictions of use is up to date."
    if event.data["not_found"]:
        done = "The register of restrictions of use has nothing that matches what is deleted or replaced."
    return Entry("Register of restrictions of use", rows, confirmation=done)


@words_for("register_warned", is_outcome=True)
def _warned(event: Event) -> Entry:
    data = event.data
    advice = []
    if data["blocked"]:
        advice.append("Trains in the timetable are in the way, and keep their slots until a variation changes them.")
    if data["not_checked"]:
        advice.append("Trains cannot be checked against a restriction until you give it its places and lines.")
    if data["to_confirm"]:
        advice.append("The decision is modified in words alone, so confirm or correct its entries under Restrictions.")
    rows = [
        Row("Trains in the way", "\n".join(data["blocked"])),
        Row("Not checked", "\n".join(data["not_checked"])),
        Row("Entered as proposed", "\n".join(data["to_confirm"])),
        Row("What next", f"{' '.join(advice)} Only the manager sees this."),
    ]
    return Entry("Restrictions of use that need your attention", rows, confirmation=" ".join(advice))
