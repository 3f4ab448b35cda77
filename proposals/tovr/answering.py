"""The manager accepts, modifies or rejects a TOVR, train by train."""

from dataclasses import replace
from typing import Any

from consultations.actions.deciding import ACCEPT, MODIFY, REJECT, considerations, decide
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Dropdown, Files, Parsed, Text, Tick
from consultations.forms.nested import Part, Rows
from consultations.models import Event
from consultations.refusals import OutOfTurn
from consultations.step import Step
from consultations.wording import Row
from planning.checks import running_times
from planning.durations import parse_minutes
from planning.errors import InputError, quoted
from planning.slot_changes import ADD, REMOVE, SlotChange
from planning.timing_a_train import shifted
from proposals import slots
from proposals.models import SlotRequest
from proposals.new_srts import missing
from proposals.tovr import srt_options
from proposals.tovr.request import listed
from rulebook.rules import rules_in_force

_DONE = {ACCEPT: "Accepted", MODIFY: "Modified", REJECT: "Rejected"}


def _signed_minutes(text: str) -> int:
    return -parse_minutes(text[1:]) if text[0] in "-−" else parse_minutes(text.removeprefix("+"))


class TrainAnswerRow(Part):
    """Cleans to the `index` of the train in the request."""

    train = Text("Train", "Its number in the request, uid or headcode.", max_length=40)
    outcome = Dropdown("Answer", {REJECT: "Reject", MODIFY: "Modify", ACCEPT: "Accept"})
    retime_minutes = Parsed("Retime by", _signed_minutes, "To modify it. Like 2½, or -1 for earlier.", required=False)
    reasons = Text("Reasons for this train", required=False, max_length=2000)

    def clean(self) -> dict[str, Any]:
        data, requested = self.cleaned_data, self.parent.requested
        if self.errors:
            return data
        name = data["train"].upper()
        found = [i for i, k in enumerate(requested) if name in (str(i + 1), k.schedule.uid, k.schedule.train)]
        if len(found) != 1:
            fault = "names more than one train, so give its number" if found else "is not in the request"
            self.add_error("train", f"{quoted(data['train'])} {fault}.")
        elif data["outcome"] == MODIFY and requested[found[0]].action == REMOVE:
            self.add_error("outcome", "A removal can only be accepted or rejected.")
        elif bool(data["retime_minutes"]) != (data["outcome"] == MODIFY):
            self.add_error("retime_minutes", "Give this to modify the train, and leave it empty otherwise.")
        return data | {"index": found[0] if found else None}


class AnswerForm(ActionForm):
    """Cleans to `answers`: for each train its outcome, the change granted and any reasons of its own."""

    intro = "The trains that you accept or modify are checked again, and then enter the working timetable."
    button = "Answer the request"
    outcome = Choice("Answer for every train not named below", {ACCEPT: "Accept", REJECT: "Reject"})
    trains = Rows("Trains with a different answer", TrainAnswerRow, "answer", most=slots.MAX_SLOTS)
    modified_schedules = slots.slot_files("Modified schedules", "For changes beyond a retiming. Keep each train's uid.")
    reasons = Text("Reasons", "Needed unless you accept every train.", rows=3, required=False)
    running_times_confirmed = Tick(
        "I have confirmed the planning system's running times where an SRT is missing",
        "Only at very short notice (option 3a). The SRTs are agreed afterwards.",
    )
    checked_elsewhere = Tick(
        "I have checked by other means whatever the validators could not",
        "Needed if they list anything as not checked.",
    )
    considerations = considerations(required=False)
    evidence = Files("Supporting files")

    def prepare(self) -> None:
        self.requested, rules = SlotRequest.of(self.case).requested, rules_in_force()
        self.fields["trains"].help_text = listed([f"{n}. {k.in_words(rules)}" for n, k in enumerate(self.requested, 1)])

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        try:
            answers = self._answers(data)
        except InputError as error:
            self.add_error(None, str(error))
            return data
        if any(outcome != ACCEPT for outcome, _, _ in answers):
            self.need("reasons", "Give your reasons for modifying or rejecting.")
            self.need("considerations", "Say which of the Considerations applied, and how.")
        return data | {"answers": answers}

    def _answers(self, data: dict[str, Any]) -> list[tuple[str, SlotChange, str]]:
        own: dict[int, tuple[str, SlotChange, str]] = {}

        def answer(index: int, outcome: str, change: SlotChange, reasons: str) -> None:
            if index in own:
                raise InputError(f"Train {index + 1}, {change.schedule.train}, is given two answers. Keep one.")
            own[index] = outcome, change, reasons

        for row in data["trains"]:
            asked = self.requested[row["index"]]
            moved = shifted(asked.schedule, row["retime_minutes"] or 0)
            if asked.action != ADD and moved.dates != asked.schedule.dates:
                raise InputError(f"{moved.train} amends a slot, so it cannot be moved across midnight to other dates.")
            answer(row["index"], row["outcome"], replace(asked, schedule=moved), row["reasons"])
        for given in slots.uploaded(data["modified_schedules"]):
            new = given.schedule
            found = [
                (index, asked)
                for index, asked in enumerate(self.requested)
                if asked.schedule.uid == new.uid and REMOVE not in (asked.action, given.action)
                if not new.dates - asked.schedule.dates
            ]
            if not found:
                raise InputError(
                    f"{given.source}: the request has no train with the uid {quoted(new.uid)} on all those dates."
                )
            index, asked = found[0]
            details = tuple(sorted((dict(asked.schedule.details) | dict(new.details)).items()))
            new = replace(new, operator=asked.schedule.operator, details=details)
            answer(index, MODIFY, replace(asked, schedule=new), "")
        return [own.get(index, (data["outcome"], asked, "")) for index, asked in enumerate(self.requested)]


def answer_request(step: Step) -> None:
    case, answers = step.case, step.data["answers"]
    granted = [change for outcome, change, _ in answers if outcome != REJECT]
    report = slots.fresh_check(case, granted)
    lacking = missing.found_in(report.findings)
    errors = [f for f in report.findings if f.severity == "error" and f.rule != missing.RULE]
    slots.refuse_errors(errors, "Modify or reject the trains concerned.")
    if lacking and not srt_options.is_very_short_notice(case):
        raise OutOfTurn(f"These SRTs must be agreed first: {missing.in_words(lacking, '; ')}.", "National 1.13.3")
    if lacking and not step.data["running_times_confirmed"]:
        raise OutOfTurn(
            "An SRT is missing, so confirm the planning system's running times.", "National 1.13.3, option 3a"
        )
    # A leg with a missing SRT is unchecked too, and the confirmation above covers it.
    unchecked = [item["reason"] for item in report.not_checked if item["reason"] != running_times.MISSING]
    if unchecked and not step.data["checked_elsewhere"]:
        raise OutOfTurn(f"The validators could not check everything. {unchecked[0]} Confirm that you have checked it.")
    slots.grant(case, granted)

    outcomes, rules = {outcome for outcome, _, _ in answers}, rules_in_force()
    step.data = {
        **{name: step.data[name] for name in ("reasons", "considerations", "evidence")},
        "outcome": outcomes.pop() if len(outcomes) == 1 else MODIFY,
        "trains": [[outcome, change.in_words(rules), reasons] for outcome, change, reasons in answers],
        "slots_sha256": slots.summary(granted)["slots_sha256"],
        "missing_srts": lacking,
        "not_checked": unchecked,
    }
    decide(step)
    srt_options.after_answer(step, lacking)


def describe_answer(event: Event) -> list[Row]:
    data = event.data
    by_outcome = [
        Row(
            label,
            listed(
                [" ".join(filter(None, [f"{words}.", why])) for given, words, why in data["trains"] if given == outcome]
            ),
        )
        for outcome, label in _DONE.items()
    ]
    return [
        *by_outcome,
        Row("Missing SRTs, where the manager confirmed the running times", missing.in_words(data["missing_srts"])),
        Row("Checked by the manager and not by the validators", listed(data["not_checked"])),
    ]
