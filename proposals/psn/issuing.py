"""The versions of a PSN that an amendment issues: when it is decided, varied on appeal or set aside."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from consultations.models import Case, Event
from consultations.outcomes import Outcome
from consultations.record.step import Step
from consultations.record.wording import Entry, words_for
from planning.formats.psn_sheet import AMEND
from proposals.models import Psn, PsnAmendment, PsnVersion
from proposals.psn.snapshot import ItemChange
from proposals.register.announcing import announce_changes
from proposals.restrictions import Item
from rulebook import restrictions as register

# By their numbers in the proposal.
Adopted = Mapping[int, ItemChange]


@dataclass(frozen=True)
class _Variation:
    varied: Adopted


def enter_version(version: PsnVersion, *, on_appeal: bool = False) -> register.Changes:
    """Makes the register hold the items of this version, and of no earlier one."""
    psn = version.psn
    items = {} if version.withdrawn else {int(number): Item.read(item) for number, item in version.items.items()}
    return register.enter(
        psn.reference, psn.network, items, version.issued_at, origin=register.Origin.PSN, on_appeal=on_appeal
    )


def numbered(psn: Psn, adopted: Adopted) -> dict[int, ItemChange]:
    """Gives a number to each item that is added or substituted, and has none yet."""
    last_number = psn.highest_item_number()
    result = dict(adopted)
    for number, change in adopted.items():
        if change.after and change.operation != AMEND and not change.new_number:
            last_number += 1
            result[number] = replace(change, new_number=last_number)
    return result


def is_overtaken(change: ItemChange, latest: PsnVersion) -> bool:
    """Whether its item is no longer as it was when the change was proposed."""
    return bool(change.number and latest.item(change.number) != change.before)


class AmendmentOutcome(Outcome[Adopted]):
    """Each item is as version 1 had it, after every amendment in effect, in the order in which they took effect."""

    def is_in_effect(self, case: Case) -> bool:
        return PsnAmendment.of(case).issued_id is not None

    def enter(self, step: Step, decided: Adopted) -> None:
        amendment = PsnAmendment.of(step.case)
        psn = amendment.psn
        version = _issue(step, psn, _applied(psn.latest.items, decided.values()), withdrawn=amendment.withdraws)
        amendment.adopt(decided, version)
        announce_changes(step, enter_version(version))

    def take_back(self, step: Step) -> Sequence[str]:
        amendment = PsnAmendment.of(step.case)
        numbers = _numbers_in(amendment.adopted().values())
        clashes = _later_changes(amendment, numbers)
        amendment.adopt({}, None)
        version = _reissue(step, amendment.psn, numbers)
        step.record("psn_restored", _about(amendment.psn, version) | {"in_part": bool(clashes)})
        return [*clashes, *_announce(step, version)]

    def enter_variation(self, step: Step) -> Sequence[str]:
        amendment = PsnAmendment.of(step.case)
        psn = amendment.psn
        latest = psn.latest
        before = amendment.adopted()
        varied = step.input(_Variation).varied
        overtaken = {number for number in varied if number not in before and is_overtaken(varied[number], latest)}
        clashes = [
            f"{_last_to_change(psn, varied[number])} has changed item {varied[number].number} of {psn.reference}, "
            f"so change {number} is not made."
            for number in sorted(overtaken)
        ]
        after = numbered(psn, {number: change for number, change in varied.items() if number not in overtaken})
        differing = [change for change in before.values() if change not in after.values()]
        differing += [change for change in after.values() if change not in before.values()]
        numbers = _numbers_in(differing)
        clashes += _later_changes(amendment, numbers)
        if amendment.issued:
            amendment.adopt(after, amendment.issued)
            version = _reissue(step, psn, numbers)
        elif after:
            version = _issue(step, psn, _applied(latest.items, after.values()), withdrawn=latest.withdrawn)
            amendment.adopt(after, version)
        else:
            version = None
        step.record("psn_varied", _about(psn, version) | {"adopted": [change.stored() for change in after.values()]})
        return [*clashes, *_announce(step, version)]


OUTCOME = AmendmentOutcome()


def _applied(items: Mapping[str, Any], changes: Iterable[ItemChange]) -> dict[str, Any]:
    result = dict(items)
    for change in changes:
        result.pop(str(change.number), None)
        if change.after:
            result[str(change.new_number or change.number)] = change.after.stored()
    return result


def _numbers_in(changes: Iterable[ItemChange]) -> set[int]:
    return {number for change in changes for number in change.numbers}


def _in_effect(psn: Psn) -> list[PsnAmendment]:
    amendments = PsnAmendment.objects.filter(issued__psn=psn).order_by("issued__number")
    return list(amendments.select_related("case", "issued", "based_on").prefetch_related("adopted_changes"))


def _later_changes(amendment: PsnAmendment, numbers: set[int]) -> list[str]:
    psn = amendment.psn
    clashes = []
    for other in _in_effect(psn):
        if amendment.issued and other.issued and other.issued.number <= amendment.issued.number:
            continue
        if other.withdraws:
            clashes.append(f"{other.case.reference} has withdrawn {psn.reference} since, and it stays withdrawn.")
        if amendment.issued:
            clashes += [
                f"{other.case.reference} has changed item {number} of {psn.reference} since, so it is left as it is."
                for number in sorted(numbers & _numbers_in(other.adopted().values()))
            ]
    return clashes


def _last_to_change(psn: Psn, change: ItemChange) -> str:
    changed = [other for other in _in_effect(psn) if change.number in _numbers_in(other.adopted().values())]
    return changed[-1].case.reference if changed else "Another amendment"


def _reissue(step: Step, psn: Psn, numbers: set[int]) -> PsnVersion | None:
    """Brings these items into line with the amendments in effect. Issues nothing if they are so already."""
    amendments = _in_effect(psn)
    replayed = psn.versions.get(number=1).items
    for amendment in amendments:
        replayed = _applied(replayed, amendment.adopted().values())
    latest = psn.latest
    items = {key: item for key, item in latest.items.items() if int(key) not in numbers}
    items |= {key: item for key, item in replayed.items() if int(key) in numbers}
    withdrawn = any(amendment.withdraws for amendment in amendments)
    if items == latest.items and withdrawn == latest.withdrawn:
        return None
    return _issue(step, psn, items, withdrawn=withdrawn)


def _issue(step: Step, psn: Psn, items: Mapping[str, Any], *, withdrawn: bool) -> PsnVersion:
    number = psn.latest.number + 1
    in_order = {key: items[key] for key in sorted(items, key=int)}
    return psn.versions.create(number=number, items=in_order, withdrawn=withdrawn, case=step.case, issued_at=step.at)


def _announce(step: Step, version: PsnVersion | None) -> list[str]:
    return announce_changes(step, enter_version(version, on_appeal=True)) if version else []


def _about(psn: Psn, version: PsnVersion | None) -> dict[str, Any]:
    return {"psn": psn.reference, "psn_version": version.number if version else None}


@words_for("psn_restored", is_outcome=True)
def _restored(event: Event) -> Entry:
    data = event.data
    if not data["psn_version"]:
        return Entry(f"{data['psn']} has been amended again since, so a new amendment is needed to restore its items")
    which = "the items that no later amendment has changed" if data.get("in_part") else "the items as they were"
    return Entry(f"Version {data['psn_version']} of {data['psn']} restores {which}")


@words_for("psn_varied", is_outcome=True)
def _varied(event: Event) -> Entry:
    data = event.data
    rows = [ItemChange.read(stored).as_row() for stored in data["adopted"]]
    if not data["psn_version"]:
        return Entry(f"Other amendments have changed the items that the panel varied, so {data['psn']} stays", rows)
    return Entry(f"Version {data['psn_version']} of {data['psn']} has the items as the panel determined", rows)
