"""Recording what an appeal's panel made of a TOVR's trains."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from consultations.actions import determining
from consultations.actions.deciding import REJECT
from consultations.forms.conditions import When
from consultations.forms.nested import Rows
from consultations.record.step import Step
from planning.phrases import listed_with
from planning.trains.slot_changes import SlotChange
from proposals import slots
from proposals.models import SlotRequest
from proposals.models.answers import Answer
from proposals.tovr import outcome
from proposals.tovr.answer_form import AnswerForm, TrainAnswerRow, answers_given
from proposals.tovr.request import listed
from proposals.tovr.ways import Ways
from rulebook.rules import rules_in_force


class TrainsOutcomeForm(determining.OutcomeForm):
    """Cleans to `determined` too: by the uid of each train that is varied, all that is to be granted of it."""

    trains = Rows("Trains as the panel determined", TrainAnswerRow, "answer", most=slots.MAX_SLOTS)
    modified_schedules = AnswerForm.base_fields["modified_schedules"]
    checked_elsewhere = AnswerForm.base_fields["checked_elsewhere"]
    varying = ("trains", "modified_schedules")
    shown_for = {"checked_elsewhere": When("effect", "varied")}

    def prepare(self) -> None:
        super().prepare()
        self.order_fields([name for name in self.fields if name not in ("details", "evidence")])
        self.request = SlotRequest.of(self.case)
        self.requested = self.request.requested
        rules = rules_in_force()
        lines = [f"{number}. {change.in_words(rules)}" for number, change in enumerate(self.requested, 1)]
        advice = "Accept or retime a train as it was requested. One that you do not name stays as it is."
        self.fields["trains"].help_text = f"{advice}\n{listed(lines)}"

    def check_variation(self) -> None:
        given = answers_given(self, self.requested)
        self._keep_to_the_networks_asked(given)
        granted = self.request.granted
        determined = {}
        for uid in {answer.change.schedule.uid: None for answer in given.values()}:
            before = [change for change in granted if change.schedule.uid == uid]
            after = self._determined_for(uid, given, before)
            if after != before:
                determined[uid] = after
        if not determined and not self.errors:
            self.refuse_as_no_change()
        self.cleaned_data["determined"] = determined

    def _determined_for(self, uid: str, given: Mapping[int, Answer], granted: Sequence[SlotChange]) -> list[SlotChange]:
        """A request can change one slot twice, for different dates."""
        changes = []
        for index, asked in enumerate(self.requested):
            if asked.schedule.uid != uid:
                continue
            if index not in given:
                changes += [change for change in granted if change.schedule.dates & asked.schedule.dates]
            elif given[index].outcome != REJECT:
                changes.append(given[index].change)
        return changes

    def _keep_to_the_networks_asked(self, given: Mapping[int, Answer]) -> None:
        ways = Ways(self.case)
        for index, answer in given.items():
            if not ways.has_a_say(self.organisation, index, answer.change):
                self.add_error(None, f"Train {index + 1} is not on your railway, so its own manager must enter this.")
            way = [] if answer.outcome == REJECT else ways.of_train(index, answer.change)
            if further := [network.name for network in way if network not in self.case.deciding_networks]:
                self.add_error(
                    None,
                    f"Train {index + 1} would run on {listed_with(further)}, whose manager was no party to the "
                    "decision. That needs a new request (CCOS 6.1.6).",
                )


def _record_outcome(step: Step) -> None:
    request = SlotRequest.of(step.case)
    is_whole = request.granted_trains.count() >= request.requested_trains.count()
    determining.determine(step, outcome.GRANT if is_whole else outcome.GRANT_IN_PART)


RECORD_APPEAL_OUTCOME = replace(
    determining.RECORD_APPEAL_OUTCOME, form=TrainsOutcomeForm, effect=_record_outcome, clause=determining.CLAUSE
)
