"""The form on which the manager answers a TOVR, train by train."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from django import forms

from consultations.actions.deciding import ACCEPT, MODIFY, REJECT, considerations
from consultations.forms.base import ActionForm
from consultations.forms.conditions import AnyOf, When
from consultations.forms.fields import Choice, Dropdown, Files, Parsed, Text, Tick
from consultations.forms.nested import Part, Rows
from consultations.models import Case, Event
from participants.models import Organisation
from planning.drafting.timing_a_train import shifted
from planning.durations import parse_signed_minutes
from planning.errors import InputError, quoted
from planning.phrases import counted, listed_with
from planning.trains.slot_changes import ADD, REMOVE, SlotChange
from proposals import slots
from proposals.models import TrainAnswer
from proposals.models.answers import Answer
from proposals.tovr import srt_options
from proposals.tovr.answers_awaited import awaited_networks
from proposals.tovr.request import listed
from proposals.tovr.ways import Ways
from rulebook.rules import rules_in_force

_EXCEPTIONS = (When("trains"), When("modified_schedules"))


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
    """Cleans to `answers`, with an `Answer` for each train as it stands. Only those on its own railway count."""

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
    trains_seen = forms.CharField(
        required=False,
        widget=forms.HiddenInput,
        help_text="The digest of the trains that you read. The answer is refused if one has been modified since.",
    )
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
        self.standing = TrainAnswer.standing(self.case)
        self.requested = [answer.change for answer in self.standing]
        self.ways = Ways(self.case)
        rules = rules_in_force()
        lines = [
            f"{index + 1}. {answer.change.in_words(rules)}{self._remark_on(index)}"
            for index, answer in enumerate(self.standing)
        ]
        self.fields["trains"].help_text = listed(lines)
        if others := others_awaited(self.case, self.organisation):
            self.intro = (
                f"{others} must answer too, before any train enters the working timetable. You answer for the trains "
                "on your railway. One that you reject is rejected for its whole journey."
            )
        elif any(self.organisation not in network.managers for network in self.case.deciding_networks):
            self.intro += " If you change a train on another manager's railway, that manager must first answer again."

    def starting_values(self) -> dict[str, Any]:
        return {"trains_seen": slots.digest_of(self.requested)}

    def clean_trains_seen(self) -> str:
        seen: str = self.cleaned_data["trains_seen"]
        if seen and seen != slots.digest_of(self.requested):
            self.add_error(None, "A train has been changed since you opened this form. Open it again from the case.")
        return seen

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        own = answers_given(self, self.requested)
        for index, answer in own.items():
            if why_not := why_not_answerable(self.ways, self.organisation, index, self.standing[index]):
                self.add_error("trains", f"Train {index + 1}, {answer.change.schedule.name}, {why_not}")
        answers = [own.get(index, Answer(data.get("outcome", ""), asked)) for index, asked in enumerate(self.requested)]
        outcomes = {answer.outcome for answer in answers}
        outcomes |= {row["outcome"] for row in self.rows("trains").sound("outcome").values()}
        if outcomes & {MODIFY, REJECT}:
            self.need("reasons", "Give your reasons for modifying or rejecting.")
            self.need("considerations", "Say which of the Considerations applied, and how.")
        return data | {"answers": answers}

    def _remark_on(self, index: int) -> str:
        answer = self.standing[index]
        if why_not := why_not_answerable(self.ways, self.organisation, index, answer):
            return f". It {why_not}"
        return ". It has been modified." if answer.outcome == MODIFY else ""


def others_awaited(case: Case, organisation: Organisation) -> str:
    """The names of the managers for whom the organisation cannot answer."""
    others = [network for network in awaited_networks(case) if organisation not in network.managers]
    names = list(dict.fromkeys(str(network.manager) for network in others))
    return listed_with(names) if names else ""


def why_not_answerable(ways: Ways, organisation: Organisation, index: int, standing: Answer) -> str:
    """The end of a sentence about the train, or nothing if the organisation can answer it."""
    if standing.outcome == REJECT:
        return "has been rejected already."
    if not ways.has_a_say(organisation, index, standing.change):
        managers = dict.fromkeys(str(network.manager) for network in ways.of_train(index, standing.change))
        return f"is not on your railway, and is for {listed_with(list(managers))} to answer."
    return ""


def answers_given(form: ActionForm, trains: Sequence[SlotChange]) -> dict[int, Answer]:
    """From a form's `trains` and `modified_schedules`, by the index of each train that they name."""
    given: dict[int, Answer] = {}
    for index, answer in (*_answers_in_rows(form, trains), *_answers_in_files(form, trains)):
        if index in given:
            form.add_error(None, f"Train {index + 1}, {answer.change.schedule.train}, is given two answers. Keep one.")
        given[index] = answer
    return given


def _answers_in_rows(form: ActionForm, trains: Sequence[SlotChange]) -> Iterator[tuple[int, Answer]]:
    for row in form.rows("trains").sound().values():
        asked = trains[row["index"]]
        try:
            moved = shifted(asked.schedule, row["retime_minutes"] or 0)
        except InputError as error:
            form.add_error(None, str(error))
            continue
        if asked.action != ADD and moved.dates != asked.schedule.dates:
            form.add_error(None, f"{moved.train} amends a slot, so it cannot be moved across midnight to other dates.")
        yield row["index"], Answer(row["outcome"], replace(asked, schedule=moved), row["reasons"])


def _answers_in_files(form: ActionForm, trains: Sequence[SlotChange]) -> Iterator[tuple[int, Answer]]:
    problems = []
    for given in slots.uploaded(form.cleaned_data.get("modified_schedules", ())):
        new = given.schedule
        found = [
            (index, asked)
            for index, asked in enumerate(trains)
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
    slots.report_problems(form, problems)
