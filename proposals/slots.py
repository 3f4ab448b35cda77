"""Changes to train slots, as any kind of case makes them: read from files, checked afresh, and granted."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.core.files import File
from numpy import base_repr

from consultations.forms.base import ActionForm
from consultations.forms.fields import Files
from consultations.models import Case, ReferenceCounter
from consultations.refusals import OutOfTurn
from participants.models import Network
from planning.checks.findings import Finding, Report
from planning.formats.cif.requests import Request
from planning.formats.timetable_file import read_request
from planning.phrases import counted
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import SlotChange, misfit, repeats, resolved
from proposals.models import SlotRequest
from proposals.models.slots import pack
from proposals.undoing_slots import undo_grants
from proposals.validation.schedules import check_for_case
from proposals.validation.waived import with_waivers
from rulebook import timetables
from rulebook.rules import rules_in_force
from rulebook.timetables import holds

MAX_SLOTS = 1000
_UIDS_IN_DIGITS = 100_000
MAX_PROBLEMS = 30


def slot_files(label: str, purpose: str) -> Files:
    formats = f"A spreadsheet, CIF or SCHEDULE JSON, of up to {MAX_SLOTS:,} trains."
    return Files(label, f"{purpose} {formats}", read_file)


def read_file(content: bytes) -> Request:
    return read_request(content, rules_in_force(), MAX_SLOTS)


def named(name: str | None, changes: Iterable[SlotChange]) -> list[SlotChange]:
    """With the name of their file in front of where in it each was written."""
    return [replace(change, source=f"{name}: {change.source}") for change in changes]


def uploaded(files: Iterable[File]) -> list[SlotChange]:
    """The changes in these uploads, each with the name of its file."""
    return [change for name, read in results(files) for change in named(name, read.changes)]


def results(files: Iterable[File]) -> list[tuple[str | None, Request]]:
    """The name of each upload that `slot_files` could read, and what it read."""
    return [(file.name, file.result) for file in files if hasattr(file, "result")]


def resolve(changes: Sequence[SlotChange], network: Network) -> tuple[list[SlotChange], list[str]]:
    """The changes as they bear on the timetable now, and why any cannot be made."""
    return resolve_against(changes, timetables.slots_by_uid(network, changes[:MAX_SLOTS]))


def resolve_against(
    changes: Sequence[SlotChange], slots: Mapping[str, Sequence[Schedule]]
) -> tuple[list[SlotChange], list[str]]:
    """Like `resolve`, with the slots of each uid given."""
    if len(changes) > MAX_SLOTS:
        return [], [f"{len(changes):,} trains is over the limit of {MAX_SLOTS:,}. Split them between requests."]
    changes = [resolved(change, slots[change.schedule.uid]) for change in changes]
    changes = [change for change in changes if change.schedule.points or not change.if_held]
    problems = []
    for change in changes:
        if why := misfit(change, slots[change.schedule.uid]):
            problems.append(f"{change.source}: {why}")
    for repeat in repeats(change for change in changes if change.schedule.uid):
        problems.append(f"{repeat.source}: {repeat.schedule.uid} is given twice for the same dates.")
    return changes, problems


def report_problems(form: ActionForm, problems: Sequence[str]) -> None:
    for problem in problems[:MAX_PROBLEMS]:
        form.add_error(None, problem)
    if len(problems) > MAX_PROBLEMS:
        form.add_error(None, f"And {counted(len(problems) - MAX_PROBLEMS, 'more problem')}.")


def with_uids(changes: Sequence[SlotChange]) -> list[SlotChange]:
    """Gives each new train a uid of CIF's form."""
    numbers = iter(ReferenceCounter.take("uid", sum(not change.schedule.uid for change in changes)))
    return [
        change if change.schedule.uid else replace(change, schedule=replace(change.schedule, uid=_uid(next(numbers))))
        for change in changes
    ]


def _uid(number: int) -> str:
    """After V99999 comes VA0000, in digits and letters, since a uid has six characters. Restores skip many."""
    if number < _UIDS_IN_DIGITS:
        return f"V{number:05}"
    return "V" + base_repr(int("A0000", 36) + number - _UIDS_IN_DIGITS, 36)


def summary(changes: Sequence[SlotChange]) -> dict[str, Any]:
    """For an event: a line for each train, and a digest that binds its times."""
    rules = rules_in_force()
    return {"slots": [change.in_words(rules) for change in changes], "slots_sha256": digest_of(changes)}


def digest_of(changes: Sequence[SlotChange]) -> str:
    return hashlib.sha256(json.dumps(pack(changes), sort_keys=True).encode()).hexdigest()


def fresh_check(case: Case, changes: Sequence[SlotChange]) -> Report:
    """Locks the timetable first, so that what is found still holds when the changes are granted."""
    timetables.lock()
    return with_waivers(case, check_for_case(case, changes, rules_in_force()))


def refuse_errors(errors: Sequence[Finding], advice: str) -> None:
    if errors:
        listed = " ".join(finding.message for finding in errors[:3])
        raise OutOfTurn(
            f"A fresh check found {counted(len(errors), 'error')}, so nothing was changed. {listed} {advice}"
        )


def grant(case: Case, changes: Sequence[SlotChange]) -> None:
    """Changes the working timetable, after `fresh_check` in the same transaction."""
    SlotRequest.of(case).save_granted(changes)
    timetables.apply(case.network, changes, case.reference)


def hold(case: Case, changes: Sequence[SlotChange]) -> None:
    """Keeps these paths and slots for the case, after `fresh_check` in the same transaction."""
    holds.hold(case.network, changes, case.reference)


def release(case: Case) -> None:
    timetables.lock()
    holds.release(case.network, case.reference)


def revoke(case: Case, at: datetime, uids: Collection[str] | None = None) -> list[str]:
    """Undoes the case's grants, or those of these uids, for the trains that leave after `at`.

    Returns, in words, where it could not do so without overwriting what a later case was granted.
    """
    timetables.lock()
    return undo_grants(case, at, uids, kept={})
