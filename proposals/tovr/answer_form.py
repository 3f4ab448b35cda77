"""The form on which the manager answers a TOVR, train by train."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from django import forms

from consultations.actions.deciding import ACCEPT, MODIFY, REJECT, considerations
from consultations.forms.base import ActionForm
from consultations.forms.conditions import AnyOf, When
from consultations.forms.fields import Choice, Dropdown, Files, Parsed, Text, Tick
from consultations.forms.nested import Part, Rows
from consultations.models import Case, Event
from planning.drafting.timing_a_train import shifted
from planning.durations import parse_signed_minutes
from planning.errors import InputError, quoted
from planning.phrases import counted
from planning.trains.slot_changes import ADD, REMOVE, SlotChange
from proposals import slots
from proposals.models import SlotRequest
from proposals.tovr import srt_options
from proposals.tovr.request import listed
from rulebook.rules import rules_in_force

_EXCEPTIONS = (When("trains"), When("modified_schedules"))


class Answer(NamedTuple):
    """To one train. `change` is as it would be granted, and `reasons` are any that are for this train alone."""

    outcome: str
    change: SlotChange
    reasons: str = ""


class TrainAnswerRow(Part):
    """Cleans to the `index` of the train in the request."""

    train = Text("Train", "Its number in the request, uid or headcode.", max_length=40)
    outcome = Dropdown("Answer", {REJECT: "Reject", MODIFY: "Modify", ACCEPT: "Accept"})
    retime_minutes = Parsed("Retime by", parse_signed_minutes, "Like 2½, or -1 for earlier.", required=False)
    reasons = Text("Reasons for this train", required=False, max_length=2000)
    shown_for = {"retime_minutes": When("outcome", MODIFY)}
    sometimes_needed = ("retime_minutes",)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        index = self._index_of(data["train"]) if self.is_sound("train") else None
        if data.get("outcome") == MODIFY and index is not None and self.parent.requested[index].action == REMOVE:
            self.add_error("outcome", "A removal can only be accepted or rejected.")
        if self.is_sound("outcome", "retime_minutes"):
            is_retimed = bool(data["retime_minutes"])
            is_modified = data["outcome"] == MODIFY
            if is_retimed != is_modified:
                self.add_error("retime_minutes", "Give this to modify the train, and leave it empty otherwise.")
        return data | {"index": index}

    def _index_of(self, name: str) -> int | None:
        found = [
            index
            for index, change in enumerate(self.parent.requested)
            if name.upper() in (str(index + 1), change.schedule.uid, change.schedule.train)
        ]
        if len(found) == 1:
            return found[0]
        fault = "names more than one train, so give its number" if found else "is not in the request"
        self.add_error("train", f"{quoted(name)} {fault}.")
        return None


def fields_that_apply(fields: Iterator[forms.BoundField], case: Case) -> Iterator[forms.BoundField]:
    """Running times can be confirmed in place of an SRT only at very short notice."""
    if srt_options.is_very_short_notice(case):
        return fields
    return (field for field in fields if field.name != "running_times_confirmed")


class AnswerForm(ActionForm):
    """Cleans to `answers`, with an `Answer` for each train."""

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
        "Needed only if they list something under “Not checked”, which could affect the trains.",
    )
    considerations = considerations(required=False)
    evidence = Files("Supporting files")
    shown_for = {
        **dict.fromkeys(("running_times_confirmed", "checked_elsewhere"), AnyOf(When("outcome", ACCEPT), *_EXCEPTIONS)),
        "considerations": AnyOf(When("outcome", REJECT), *_EXCEPTIONS),
    }
    sometimes_needed = ("reasons", "considerations")

    @classmethod
    def consequence_of(cls, event: Event) -> str:
        if event.code != "decided":
            return ""
        granted = sum(outcome != REJECT for outcome, _, _ in event.data["trains"])
        if not granted:
            return "The working timetable is unchanged."
        return f"The working timetable is changed for {counted(granted, 'train')}."

    def __iter__(self) -> Iterator[forms.BoundField]:
        return fields_that_apply(super().__iter__(), self.case)

    def prepare(self) -> None:
        self.requested = SlotRequest.of(self.case).requested
        rules = rules_in_force()
        lines = [f"{number}. {change.in_words(rules)}" for number, change in enumerate(self.requested, 1)]
        self.fields["trains"].help_text = listed(lines)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        own: dict[int, Answer] = {}
        for index, answer in (*self._answers_in_rows(), *self._answers_in_files()):
            if index in own:
                headcode = answer.change.schedule.train
                self.add_error(None, f"Train {index + 1}, {headcode}, is given two answers. Keep one.")
            own[index] = answer
        answers = [own.get(index, Answer(data.get("outcome", ""), asked)) for index, asked in enumerate(self.requested)]
        outcomes = {answer.outcome for answer in answers}
        outcomes |= {row["outcome"] for row in self.rows("trains").sound("outcome").values()}
        if outcomes & {MODIFY, REJECT}:
            self.need("reasons", "Give your reasons for modifying or rejecting.")
            self.need("considerations", "Say which of the Considerations applied, and how.")
        return data | {"answers": answers}

    def _answers_in_rows(self) -> Iterator[tuple[int, Answer]]:
        for row in self.rows("trains").sound().values():
            asked = self.requested[row["index"]]
            try:
                moved = shifted(asked.schedule, row["retime_minutes"] or 0)
            except InputError as error:
                self.add_error(None, str(error))
                continue
            if asked.action != ADD and moved.dates != asked.schedule.dates:
                self.add_error(
                    None, f"{moved.train} amends a slot, so it cannot be moved across midnight to other dates."
                )
            yield row["index"], Answer(row["outcome"], replace(asked, schedule=moved), row["reasons"])

    def _answers_in_files(self) -> Iterator[tuple[int, Answer]]:
        problems = []
        for given in slots.uploaded(self.cleaned_data.get("modified_schedules", ())):
            new = given.schedule
            found = [
                (index, asked)
                for index, asked in enumerate(self.requested)
                if asked.schedule.uid == new.uid and REMOVE not in (asked.action, given.action)
                if not new.dates - asked.schedule.dates
            ]
            if not found:
                problems.append(
                    f"{given.source}: the request has no train with the uid {quoted(new.uid)} on all those dates."
                )
                continue
            index, asked = found[0]
            details = tuple(sorted((dict(asked.schedule.details) | dict(new.details)).items()))
            new = replace(new, operator=asked.schedule.operator, details=details)
            yield index, Answer(MODIFY, replace(asked, schedule=new))
        slots.report_problems(self, problems)
