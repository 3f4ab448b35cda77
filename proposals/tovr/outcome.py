"""What a TOVR's decision changes in the working timetable, and how that is undone."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from consultations.actions.deciding import MODIFY
from consultations.clocks import deadlines
from consultations.models import Case, Event, NetworkAnswer
from consultations.outcomes import Outcome
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from consultations.refusals import OutOfTurn
from planning.dates.running_dates import Dates
from planning.trains.slot_changes import SlotChange, departed
from proposals import slots
from proposals.models import GrantedTrain, SlotRequest, TrainAnswer
from proposals.models.answers import Answer, not_rejected
from proposals.tovr import answers_awaited
from proposals.tovr.request import listed
from proposals.validation import deeming, runs
from rulebook.rules import rules_in_force


@dataclass(frozen=True)
class _VariationInput:
    # By uid, all that the case is to be granted of it.
    determined: Mapping[str, list[SlotChange]]
    checked_elsewhere: bool


class Grant(Outcome[Sequence[SlotChange]]):
    def __init__(self, *, must_be_answered: bool = False) -> None:
        self.must_be_answered = must_be_answered

    def is_in_effect(self, case: Case) -> bool:
        return SlotRequest.of(case).is_granted

    def enter(self, step: Step, decided: Sequence[SlotChange]) -> None:
        slots.grant(step.case, decided)

    def take_back(self, step: Step) -> Sequence[str]:
        return _revoke(step, {change.schedule.uid for change in SlotRequest.of(step.case).requested})

    def enter_variation(self, step: Step) -> Sequence[str]:
        case = step.case
        variation = step.input(_VariationInput)
        clashes = _revoke(step, variation.determined.keys())
        trains = []
        for change in (change for changes in variation.determined.values() for change in changes):
            train = change.schedule
            lost = departed(train, step.at)
            for later, dates in _changed_since(case, change):
                clashes.append(f"{later} has since changed {train.name} ({train.uid}) on {dates}, and that stands.")
                lost |= dates
            if train.dates - lost:
                trains.append(replace(change, schedule=replace(train, except_on=train.except_on | lost)))
        unchecked = _check_afresh(case, trains, is_vouched_for=variation.checked_elsewhere)
        kept = SlotRequest.of(case).granted
        slots.grant(case, trains)
        SlotRequest.of(case).save_granted([*kept, *trains])
        not_granted = [uid for uid, changes in variation.determined.items() if not changes]
        step.record("trains_varied", {**slots.summary(trains), "not_granted": not_granted, "not_checked": unchecked})
        return clashes

    def forget_decision(self, step: Step) -> None:
        """Every manager on the way is asked again, about the trains as they were requested."""
        NetworkAnswer.of(step.case).delete()
        TrainAnswer.store(step.case, [])
        deadlines.restart(step, "answer")
        answers_awaited.keep_up(step)
        runs.queue(step)


GRANT = Grant()
# For a decision that left a train without a path. If that is set aside, the train is still owed an answer.
GRANT_IN_PART = Grant(must_be_answered=True)


def _revoke(step: Step, uids: Collection[str]) -> list[str]:
    request = SlotRequest.of(step.case)
    granted = request.granted
    kept = [change for change in granted if change.schedule.uid not in uids]
    if len(kept) == len(granted):
        return []
    clashes = slots.revoke(step.case, step.at, uids)
    request.save_granted(kept)
    return clashes


def _changed_since(case: Case, change: SlotChange) -> Iterator[tuple[Case, Dates]]:
    """The cases decided after this one that were granted the same slot, each with the dates that they share."""
    later = GrantedTrain.objects.filter(uid=change.schedule.uid, request__case__decided_at__gte=case.decided_at)
    for granted in later.exclude(request__case=case).select_related("request__case"):
        if dates := granted.dates & change.schedule.dates:
            yield granted.request.case, dates


def _check_afresh(case: Case, trains: Sequence[SlotChange], *, is_vouched_for: bool) -> list[str]:
    """Gives what could not be checked."""
    report = slots.fresh_check(case, trains)
    errors = [finding for finding in report.findings if finding.severity == "error"]
    slots.refuse_errors(errors, "Clear the path first, or record the outcome now and enter the variation later.")
    unchecked = deeming.to_vouch_for(report, case.network)
    if unchecked and not is_vouched_for:
        raise OutOfTurn(f"The validators could not check everything. {unchecked[0]} Confirm that you have checked it.")
    return unchecked


def decision_on(case: Case, answers: Sequence[Answer]) -> dict[str, Any]:
    """The data of an event that answers these trains. A manager's grounds are added to it."""
    rules = rules_in_force()
    outcomes = {answer.outcome for answer in answers}
    return {
        "reasons": "",
        "considerations": {},
        "outcome": outcomes.pop() if len(outcomes) == 1 else MODIFY,
        "trains": [[answer.outcome, answer.change.in_words(rules), answer.reasons] for answer in answers],
        "slots_sha256": slots.digest_of(not_rejected(answers)),
        "missing_srts": [],
        "not_checked": [],
        "version": case.version,
        "files": [],
    }


@words_for("trains_varied", is_outcome=True)
def _varied(event: Event) -> Entry:
    rows = [
        Row("Granted as determined", listed(event.data["slots"])),
        Row("Not granted", ", ".join(event.data["not_granted"])),
        Row("Checked by the manager and not by the validators", listed(event.data["not_checked"])),
    ]
    return Entry("The working timetable is changed as the panel determined", rows, subject="Varied on appeal")
