"""What is published: the decision, as far as it can still be, and only such changes as may follow it (3.2.11)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from django.utils.functional import cached_property

from consultations.models import Case, CorrectedEvent
from consultations.refusals import OutOfTurn
from planning.dates.running_dates import Dates
from planning.trains import copies
from planning.trains.slot_changes import ADD, REMOVE, SlotChange, resolved
from proposals import slots
from proposals.models import SlotRequest
from proposals.nr_variation.limits import Limits

CLAUSE = "National 3.2.11"


@dataclass(frozen=True)
class Publishable:
    changes: list[SlotChange]
    # A sentence for each train that is left out on some dates.
    lapsed: list[str]


def as_things_stand(case: Case, decided: Sequence[SlotChange], at: datetime) -> Publishable:
    """Since the decision, a train may have run, and an import may have dropped it or taken its change in."""
    limits = Limits(case, decided)
    found = SlotRequest.of(case).found or {}
    changes = []
    lapsed = []
    for change in decided:
        train = change.schedule
        held = limits.replaced_by(change)
        ran = copies.dates_of(found.get(train.uid, ())) if held or change.action == ADD else train.dates
        reasons = {
            "that is outside the timetable week": limits.outside_the_week(change),
            "it had already left": limits.passed(change, at),
            "it is no longer in the timetable": ran - copies.dates_of(held),
        }
        left = train.dates
        for why, dates in reasons.items():
            if dates & left:
                lapsed.append(f"{train.name} ({train.uid}) on {dates & left}: {why}.")
                left -= dates
        if left:
            action = REMOVE if change.action == REMOVE else ""
            changes.append(resolved(SlotChange(action, copies.on_dates(train, left)), held))
    return Publishable(changes, lapsed)


def with_decided_uids(given: Sequence[SlotChange], decided: Sequence[SlotChange]) -> list[SlotChange]:
    """A new train was given its uid with the decision, which a file that lists it again need not know."""
    added = [change.schedule for change in decided if change.action == ADD]
    changes = []
    for change in given:
        train = change.schedule
        same = next((other for other in added if other.train == train.train and other.dates & train.dates), None)
        changes.append(replace(change, schedule=replace(train, uid=same.uid)) if same and not train.uid else change)
    return changes


def differing_uids(decided: Sequence[SlotChange], given: Sequence[SlotChange]) -> list[str]:
    """Of the trains that one list varies and the other does not, or varies in another way."""
    before = _by_date(decided)
    after = _by_date(given)
    return [uid for uid in before | after if before.get(uid) != after.get(uid)]


def _by_date(changes: Sequence[SlotChange]) -> dict[str, dict[object, Dates]]:
    """By uid, the dates of each way in which the train is to run, where None is not at all."""
    found: dict[str, dict[object, Dates]] = {}
    for change in changes:
        train = change.schedule
        way = None if change.action == REMOVE else (train.train, train.operator, train.points, train.details)
        ways = found.setdefault(train.uid, {})
        ways[way] = train.dates | ways.get(way, Dates())
    return found


class Replacement:
    """A train may differ from the decision if its operator disputed that, or it can no longer run as decided."""

    def __init__(self, case: Case, decided: Sequence[SlotChange]) -> None:
        self.case = case
        self.decided = decided

    def refuse_unless_allowed(self, given: Sequence[SlotChange]) -> None:
        for uid in differing_uids(self.decided, given):
            before = [change for change in self.decided if change.schedule.uid == uid]
            after = [change for change in given if change.schedule.uid == uid]
            if fault := self._fault(before, after):
                name = (before or after)[0].schedule.name
                raise OutOfTurn(f"Only what was decided can be published. {name} ({uid}) {fault}", CLAUSE)

    def _fault(self, before: Sequence[SlotChange], after: Sequence[SlotChange]) -> str:
        if not before:
            return "is not in the decision, so it needs a new variation."
        train = before[0].schedule
        if train.operator not in self._disputing and train.uid not in self._failing:
            how = "differs from the decision" if after else "is left out"
            return f"{how}, but {train.operator} has not disputed it, and it can still be varied as decided."
        if further := _dates_of(after) - _dates_of(before):
            return f"was not varied on {further}, so that needs a new variation."
        if removed := _dates_of(after, only=[REMOVE]) - _dates_of(before, only=[REMOVE]):
            return f"was not removed on {removed}, so that needs a new variation."
        return ""

    @cached_property
    def _disputing(self) -> set[str | None]:
        """Each operator's latest answer to this decision counts."""
        decision = self.case.events.filter(code="decided").latest("sequence")
        answers = self.case.events.filter(code="confirmed", sequence__gt=decision.sequence)
        answers = answers.exclude(correction__how=CorrectedEvent.How.STRUCK_OUT)
        latest = {answer.about_id: answer.data["position"] for answer in answers.order_by("effective_at", "sequence")}
        return {operator for operator, position in latest.items() if position == "dispute"}

    @cached_property
    def _failing(self) -> set[str | None]:
        errors = [
            finding for finding in slots.fresh_check(self.case, self.decided).findings if finding.severity == "error"
        ]
        return {uid for finding in errors for uid in (finding.uid, finding.other_uid)}


def _dates_of(changes: Sequence[SlotChange], only: Collection[str] = ()) -> Dates:
    return copies.dates_of(change.schedule for change in changes if not only or change.action in only)
