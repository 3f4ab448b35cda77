"""Each manager accepts, modifies or rejects the trains of a TOVR that run on its railway."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from consultations.actions.deciding import ACCEPT, MODIFY, REJECT, announce, decision_rows
from consultations.models import Audience, Event, NetworkAnswer
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from participants.models import Network
from planning.phrases import listed_with
from proposals.models import TrainAnswer
from proposals.models.answers import Answer, not_rejected
from proposals.new_srts import missing
from proposals.tovr import answer_checks, answers_awaited, outcome, srt_options
from proposals.tovr.answer_form import AnswerForm as AnswerForm
from proposals.tovr.answer_form import TrainAnswerRow as TrainAnswerRow
from proposals.tovr.answer_form import why_not_answerable
from proposals.tovr.request import listed
from proposals.tovr.ways import Ways
from proposals.validation import runs

_DONE = {ACCEPT: "Accepted", MODIFY: "Modified", REJECT: "Rejected"}


@dataclass(frozen=True)
class _AnswersInput:
    answers: list[Answer]


@dataclass(frozen=True)
class _GroundsInput:
    """What the manager says of the answer as a whole."""

    reasons: str
    considerations: dict[str, str]
    running_times_confirmed: bool
    checked_elsewhere: bool


def answer_request(step: Step) -> None:
    give_answers(step, step.input(_AnswersInput).answers)


def give_answers(step: Step, answers: Sequence[Answer]) -> None:
    """Takes one manager's answer to each train as it stands. The last answer grants what is left, and is announced."""
    case = step.case
    grounds = step.input(_GroundsInput)
    ways = Ways(case)
    before = TrainAnswer.standing(case)
    own = {
        index: answer
        for index, answer in enumerate(answers)
        if not why_not_answerable(ways, step.party, index, before[index])
    }
    is_shared = len({*case.deciding_networks, *ways.needed_for(before), *ways.needed_for(answers)}) > 1
    signed = f"{step.party}: " if is_shared else ""
    after = list(before)
    for index, answer in own.items():
        after[index] = _merged(before[index], answer, signed=signed, grounds=grounds.reasons if is_shared else "")
    TrainAnswer.store(case, after)

    needed = ways.needed_for(after)
    answered_for = _note_the_answer(step, [*ways.needed_for(before), *needed])
    outdated = {
        network
        for index, answer in own.items()
        for network in ways.altered(before[index].change.schedule, answer.change.schedule)
        if network not in answered_for
    }
    answered = {answer.network for answer in NetworkAnswer.of(case) if not answer.is_awaited}
    is_last = set(needed) <= answered - outdated
    checked = answer_checks.check(step, not_rejected(after), ways.territory, is_last=is_last)

    said = {
        "reasons": grounds.reasons,
        "considerations": grounds.considerations,
        "missing_srts": checked.lacking,
        "not_checked": checked.unchecked,
        "files": attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE)),
    }
    # One organisation's answer for every network is the decision itself.
    if own and any(step.party not in network.managers for network in (*answered, *needed)):
        own_answer = outcome.decision_on(case, list(own.values())) | said | _not_accepted(own, grounds)
        _record_own_answer(step, own_answer, answered_for, is_last=is_last)
    answers_awaited.ask(step, needed, again=outdated)
    answers_awaited.settle_deadlines(step)
    if is_last:
        outcome.GRANT.apply(step, not_rejected(after))
        announce(step, outcome.decision_on(case, after) | said)
        srt_options.after_answer(step, checked.lacking)
    elif not_rejected(after) != not_rejected(before):
        runs.queue(step)


def _not_accepted(own: Mapping[int, Answer], grounds: _GroundsInput) -> dict[str, Any]:
    """By each train's number, so that this answer can stand when another manager recalls its own."""
    trains = {
        str(index + 1): {"outcome": answer.outcome, "reasons": answer.reasons or grounds.reasons}
        for index, answer in own.items()
        if answer.outcome != ACCEPT
    }
    return {"not_accepted": trains}


def _merged(standing: Answer, answer: Answer, *, signed: str, grounds: str) -> Answer:
    """Accepting a train keeps any earlier modification. Where several answer, each one's reasons go with the train."""
    is_accepted = answer.outcome == ACCEPT
    reasons = answer.reasons or ("" if is_accepted else grounds)
    return Answer(
        outcome=standing.outcome if is_accepted else answer.outcome,
        change=answer.change,
        reasons=f"{standing.reasons} {signed}{reasons}".strip() if reasons else standing.reasons,
    )


def _note_the_answer(step: Step, networks: Sequence[Network]) -> list[Network]:
    """It covers each of these that the organisation manages or acts for. Gives those."""
    grounds = step.input(_GroundsInput)
    covered = [network for network in dict.fromkeys(networks) if step.party in network.managers]
    for network in covered:
        NetworkAnswer.objects.update_or_create(
            case=step.case,
            version=step.case.version,
            network=network,
            defaults={
                "state": NetworkAnswer.State.ANSWERED,
                "answered_by": step.party,
                "answered_at": step.at,
                "checked_elsewhere": grounds.checked_elsewhere,
                "running_times_confirmed": grounds.running_times_confirmed,
            },
        )
    return covered


def _record_own_answer(step: Step, answer: dict[str, Any], networks: Sequence[Network], *, is_last: bool) -> None:
    """The last is mailed as the decision."""
    data = answer | {"networks": [network.name for network in networks], "is_last": is_last}
    step.record("manager_answered", data, about=step.party, tell=() if is_last else None)


@words_for("manager_answered", is_outcome=True)
def _answered(event: Event) -> Entry:
    headline = f"{event.about} answered for {listed_with(event.data['networks'])}"
    if event.data["is_last"]:
        return Entry(headline, confirmation="")
    what_next = "No train enters the working timetable until each manager on its way has answered."
    return Entry(
        headline,
        [*decision_rows(event), Row("What next", what_next)],
        subject=f"{event.about} has answered",
        confirmation=f"Your answer is recorded. {what_next}",
    )


def describe_answer(event: Event) -> list[Row]:
    data = event.data
    lines: dict[str, list[str]] = {done: [] for done in _DONE}
    for done, train, reasons in data["trains"]:
        lines[done].append(f"{train}. {reasons}" if reasons else f"{train}.")
    return [
        *(Row(label, listed(lines[done])) for done, label in _DONE.items()),
        Row("Missing SRTs, where the manager confirmed the running times", missing.in_words(data["missing_srts"])),
        Row("Checked by the manager and not by the validators", listed(data["not_checked"])),
    ]
