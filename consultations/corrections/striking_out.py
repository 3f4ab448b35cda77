"""The manager strikes out an answer that it recorded for the wrong party. What a party sent itself always stands."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from consultations.clocks import deadlines, notice
from consultations.corrections import shared
from consultations.corrections.remedies import Remedy, go_back_for, remedies_of, standing
from consultations.corrections.setting_aside import extend_with_notice
from consultations.forms.fields import Choice
from consultations.models import Audience, Case, Deadline, Event
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, describe, instant, words_for
from consultations.refusals import OutOfTurn
from planning.phrases import show_instant

State = Deadline.State


def _recorded_for_others(case: Case) -> list[Event]:
    codes = [remedy.answer_code for remedy in remedies_of(case).values()]
    return standing(case, list(case.events.filter(code__in=codes, data__has_key="received_by")))


class StrikeOutForm(shared.MoreTimeForm):
    intro = (
        "The party's earlier response stands again. If it has none, it gets its time back, or after a decision keeps "
        "its right of appeal. Only the manager will see what is struck out. Then record it for the right party."
    )
    button = "Strike out and notify"
    response = Choice(
        "Which response?", help_text="By its event's sequence. Needed if there is more than one.", required=False
    )
    field_order = ("response", "reasons", "until")
    sometimes_needed = ("response",)

    def prepare(self) -> None:
        self.recorded = {str(event.sequence): event for event in _recorded_for_others(self.case)}
        choices = [
            (key, f"{describe(event).headline} ({show_instant(event.effective_at)})")
            for key, event in self.recorded.items()
        ]
        self.offer("response", choices)
        self.fields["response"].help_text = ""

    def starting_values(self) -> dict[str, Any]:
        return {"response": next(iter(self.recorded))} if len(self.recorded) == 1 else {}

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if len(self.recorded) != 1:
            self.need("response", f"Choose the response, by its sequence: {', '.join(self.recorded)}.")
        chosen = self.cleaned_data.get("response") or next(iter(self.recorded), "")
        return data | {"struck": self.recorded.get(chosen)}


@dataclass(frozen=True)
class _StrikeOutInput:
    struck: Event
    reasons: str
    until: date | None


def _strike_out(step: Step) -> None:
    case = step.case
    given = step.input(_StrikeOutInput)
    struck = given.struck
    name, remedy = next(pair for pair in remedies_of(case).items() if pair[1].answer_code == struck.code)
    deadline = deadlines.current(case, name, struck.about)
    did_count = deadline is not None and _counted(struck, deadline, remedy)
    step.record("response_struck_out", {"sequence": struck.sequence, "reasons": given.reasons})
    shared.mark(case, [struck], shared.How.STRUCK_OUT)
    _keep_for_the_manager(step, struck)
    effect = "unchanged"
    if deadline and did_count:
        effect = _restore(step, deadline, remedy, given.until)
    data = {"received_at": struck.effective_at, "effect": effect}
    step.record("position_restored", data, audience=Audience.BILATERAL, about=struck.about)


def _counted(struck: Event, deadline: Deadline, remedy: Remedy) -> bool:
    is_its_position = deadline.case.consultees.filter(response=struck).exists()
    return is_its_position or remedy.answers_that_count(deadline)[-1:] == [struck]


def _keep_for_the_manager(step: Step, struck: Event) -> None:
    """Its files are no longer that party's, and nor is any wish for confidence that only it expressed."""
    case = step.case
    files = [file["id"] for file in struck.data.get("files", ())]
    case.attachments.filter(pk__in=files).update(audience=Audience.BILATERAL, about=step.party)
    responses = case.events.filter(code="responded", about=struck.about_id)
    if struck.data.get("confidential") and not standing(case, list(responses)):
        case.consultees.filter(organisation=struck.about_id).update(confidential=False)


def _restore(step: Step, deadline: Deadline, remedy: Remedy, until: date | None) -> str:
    """Gives what became of the party, as a key of `_EFFECTS`."""
    earlier = remedy.answers_that_count(deadline)
    remedy.fall_back(step, deadline, earlier[-1] if earlier else None)
    _give_back_the_appeal(step, deadline)
    if earlier:
        return "earlier"
    if not remedy.can_run_again(deadline):
        deadlines.settle(deadline, State.EXPIRED, step.at)
        return "appeal"
    go_back_for(step, deadline)
    if until or deadline.due_at <= step.at:
        extend_with_notice(step, deadline, until or shared.usual_last_day(step))
    else:
        run_again(step, deadline)
    return "time"


def _give_back_the_appeal(step: Step, deadline: Deadline) -> None:
    """The party let its time to appeal go by while the record had another's answer as its own."""
    if ended := step.case.current_deadlines(name=notice.APPEAL, about=deadline.about_id, state=State.EXPIRED):
        deadlines.retire(step, ended)
        shared.open_for_appeals(step)


def run_again(step: Step, deadline: Deadline) -> None:
    """Opens a settled deadline again as it was, with the notice that it had."""
    is_paused = any(end is None for _, end in deadline.pauses)
    deadline.state = State.PAUSED if is_paused else State.OPEN
    deadline.is_current = True
    deadline.was_missed = False
    deadline.settled_at = None
    deadline.remind_at = None if is_paused else deadlines.next_reminder(deadline, step.at)
    deadline.save()


def _has_one_to_strike_out(access: Access, at: datetime) -> None:
    shared.need_a_sound_record(access.case)
    if not _recorded_for_others(access.case):
        raise OutOfTurn("No response has been recorded for another party. One that a party sent itself stands.")
    shared.need_own_manager(access)


STRIKE_OUT_RESPONSE = shared.correction(
    "strike_out_response",
    "Strike out a recorded response",
    effect=_strike_out,
    form=StrikeOutForm,
    guard=_has_one_to_strike_out,
)
_EFFECTS = {
    "unchanged": "It did not count, so nothing else changes.",
    "earlier": "Its earlier response stands again.",
    "time": "Its answer is awaited again.",
    "appeal": "The case has moved on, so it is recorded as silent. It keeps its right of appeal.",
}


@words_for("response_struck_out")
def _struck_out(event: Event) -> Entry:
    headline = "Correction: a response that was recorded for the wrong party is struck out"
    return Entry(headline, [Row("Reasons", event.data["reasons"])], subject="Correction", confirmation="")


@words_for("position_restored")
def _restored(event: Event) -> Entry:
    effect = _EFFECTS[event.data["effect"]]
    rows = [Row("Recorded as received", instant(event.data["received_at"])), Row("Effect", effect)]
    headline = f"The response that was recorded for {event.about} is struck out"
    return Entry(headline, rows, confirmation=f"{headline}. {effect}")
