"""Tells a case's parties how it changed the register, and its manager what follows from that."""

from collections.abc import Mapping

from consultations.models import Audience, Event
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from rulebook.models import RegisterEntry
from rulebook.restrictions import Changes
from rulebook.restrictions.blocking import warnings_about


def announce_changes(step: Step, changes: Changes) -> list[str]:
    """Gives what other cases have settled that it meets. For an appeal, those are its clashes."""
    entered = _in_force(changes.entered)
    restored = _in_force(changes.restored)
    data = {
        "entered": _in_words(entered),
        "withdrawn": _in_words(_in_force(changes.withdrawn)),
        "restored": _in_words(restored),
        "not_found": changes.not_found,
    }
    if any(data.values()):
        step.record("register_changed", data, automatic=True)
    warnings = warnings_about([*entered, *restored])
    data = {
        "blocked": warnings.blocked,
        "not_checked": warnings.not_checked,
        "to_confirm": [str(entry) for entry in entered if entry.modified_in_words],
    }
    if any(data.values()):
        step.record("register_warned", data, audience=Audience.MANAGER, automatic=True)
    deleted = [
        f"{entry.withdrawal.case} has deleted or replaced {entry}, and that stands."
        for entry in (*changes.withdrawn, *changes.restored)
        if entry.withdrawal and entry.withdrawal.case
    ]
    return [*deleted, *warnings.granted]


def consequence_of(event: Event) -> str:
    """For the form of an action that may change the register, to tell whoever took it."""
    if event.code == "register_warned":
        return _advice(event.data)
    if event.code != "register_changed":
        return ""
    if event.data["not_found"]:
        return "The register of restrictions of use has nothing that matches what is deleted or replaced."
    return "The register of restrictions of use is up to date."


def _advice(data: Mapping[str, list[str]]) -> str:
    advice = []
    if data["blocked"]:
        advice.append("Trains in the timetable are in the way, and keep their slots until a variation changes them.")
    if data["not_checked"]:
        advice.append("Trains cannot be checked against a restriction until you give it its places and lines.")
    if data["to_confirm"]:
        advice.append("The decision is modified in words alone, so confirm or correct its entries under Restrictions.")
    return " ".join(advice)


def _in_force(entries: list[RegisterEntry]) -> list[RegisterEntry]:
    return [entry for entry in entries if entry.withdrawal is None]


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
    return Entry("Register of restrictions of use", rows, confirmation="")


@words_for("register_warned", is_outcome=True)
def _warned(event: Event) -> Entry:
    data = event.data
    rows = [
        Row("Trains in the way", "\n".join(data["blocked"])),
        Row("Not checked", "\n".join(data["not_checked"])),
        Row("Entered as proposed", "\n".join(data["to_confirm"])),
        Row("What next", f"{_advice(data)} Only the manager sees this."),
    ]
    return Entry("Restrictions of use that need your attention", rows, confirmation="")
