"""Undoes a case's grants as far as that leaves every later train its path."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db import transaction

from consultations.models import Case
from planning.checks.findings import Finding
from planning.dates.running_dates import Dates
from planning.trains import copies
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import REMOVE, SlotChange
from proposals.validation.schedules import check_on_network
from rulebook import timetables
from rulebook.models import SlotGrant
from rulebook.rules import rules_in_force
from rulebook.timetables import holds, undoing


class _Blocked(NamedTuple):
    """A slot that cannot come back on some dates."""

    uid: str
    dates: Dates
    words: str


class Freed(NamedTuple):
    # The slots that could not come back, on the dates on which they now do not run.
    pathless: list[Schedule]
    clashes: list[str]


def undo_grants(case: Case, at: datetime, uids: Collection[str] | None, kept: Mapping[str, Dates]) -> list[str]:
    """Leaves them on the dates `kept` for each uid, and gives the clashes.

    It tries, and checks what came back. A grant that must then stay may be in the way of another slot, in turn.
    """
    staying: dict[str, Dates] = {}
    clashes: list[str] = []
    not_undone = set() if uids is None else _granted_besides(case, uids)
    while True:
        with transaction.atomic():
            undone = undoing.undo(case.reference, at, uids, kept={**kept, **staying})
            findings = _faults_of(case, undone.restored)
            blocked = list(_blocked(case, undone.restored, findings, staying={*staying, *not_undone}))
            if not blocked:
                notes = [*undone.clashes, *_still_held(case, undone), *_restored_regardless(findings)]
                return list(dict.fromkeys([*clashes, *notes]))
            transaction.set_rollback(True)
        for each in blocked:
            staying[each.uid] = each.dates | staying.get(each.uid, kept.get(each.uid, Dates()))
            clashes.append(f"{each.words} On those dates the change stays in the timetable.")


def free_paths(case: Case, at: datetime, uids: Collection[str]) -> Freed:
    """Undoes these grants whatever is in the way. A slot that cannot have its old path back is left with none."""
    undone = undoing.undo(case.reference, at, uids, kept={})
    findings = _faults_of(case, undone.restored)
    blocked = list(_blocked(case, undone.restored, findings, staying=_granted_besides(case, uids)))
    pathless = []
    running = []
    for slot in undone.restored:
        lost = Dates.union(each.dates for each in blocked if each.uid == slot.uid)
        pathless += copies.cut_to([slot], lost)
        running += copies.less([slot], lost)
    if pathless:
        timetables.apply(case.network, [SlotChange(REMOVE, slot) for slot in pathless], case.reference)
        findings = _faults_of(case, running)
    clashes = [f"{each.words} On those dates it does not run." for each in blocked]
    return Freed(pathless, [*clashes, *undone.clashes, *_still_held(case, undone), *_restored_regardless(findings)])


def _granted_besides(case: Case, uids: Collection[str]) -> set[str]:
    return set(SlotGrant.objects.filter(case=case.reference).values_list("uid", flat=True)) - set(uids)


def _faults_of(case: Case, restored: list[Schedule]) -> list[Finding]:
    """Its errors, and the restrictions of use that it may meet."""
    report = check_on_network(restored, case.network, rules_in_force(), lambda *_: None)
    found = [*report.findings, *report.risks]
    return [finding for finding in found if finding.severity == "error" or finding.rule == "possession"]


def _blocked(
    case: Case, restored: Sequence[Schedule], errors: Sequence[Finding], staying: Collection[str]
) -> Iterator[_Blocked]:
    """A conflict with a train that no case has changed since may have been there before, and blocks nothing."""
    if not errors:
        return
    later = {uid: grant.case for uid, grant in undoing.changed_since(case.reference, restored).items()}
    later |= dict.fromkeys(staying, case.reference)
    told = set()
    for finding in errors:
        uid = finding.uid or ""
        # The uid of a train on another network has that network's code in front.
        _, _, other_uid = (finding.other_uid or "").rpartition(":")
        other_case = holds.holder_of(finding.other_uid) or later.get(other_uid)
        dates = finding.dates & copies.dates_of(slot for slot in restored if slot.uid == uid)
        if other_case and dates and (uid, other_uid, dates) not in told:
            told.add((uid, other_uid, dates))
            words = (
                f"{finding.train} ({uid}) is not restored on {dates}, because {finding.other_train} now has its path "
                f"under {other_case}."
            )
            yield _Blocked(uid, dates, words)


def _still_held(case: Case, undone: undoing.Undone) -> Iterator[str]:
    for held in holds.holds_of(undone.dates):
        train = held.schedule
        if held.case != case.reference and (dates := train.dates & undone.dates[held.uid]):
            yield f"{held.case} has since been decided, and is about to vary {train.name} ({held.uid}) on {dates}."


def _restored_regardless(faults: Sequence[Finding]) -> Iterator[str]:
    """Each restriction in a restored slot's way, and its first conflict with each train, as with a new import."""
    conflicts: dict[tuple[str | None, ...], Finding] = {}
    for finding in faults:
        if finding.rule == "possession":
            needs = "needs" if finding.severity == "error" else "may need"
            yield f"{finding.train} ({finding.uid}) is restored, and {needs} a variation. {finding.message}"
        elif finding.other_train:
            conflicts.setdefault((finding.uid, finding.other_uid, finding.other_train), finding)
    for finding in conflicts.values():
        yield (
            f"{finding.train} ({finding.uid}) is restored, and conflicts with {finding.other_train} on "
            f"{finding.dates}. {finding.message}"
        )
