"""What the corrections have in common."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta

from consultations.actions.stages import CLOSED, DECIDED
from consultations.clocks.figures import Figure
from consultations.forms.base import ActionForm
from consultations.forms.fields import Day, Text
from consultations.models import Case, CorrectedEvent, Event
from consultations.procedure import Action, Check, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.refusals import OutOfRole, OutOfTurn
from foundation import current_time
from participants.models import Role
from planning.dates.working_days import london_date

How = CorrectedEvent.How
# The clocks of two servers may differ by this much without either being wrong.
SLACK = timedelta(minutes=5)
MORE_TIME = Figure(
    setting="more_time",
    label="After a correction: the further time to answer, unless the manager gives a date",
    value=5,
    assumed=True,
)
# So that a slip in the year cannot hold a case open for ever.
_MOST_MORE_TIME = timedelta(days=366)


def reasons_field() -> Text:
    return Text("Reasons", "Every party is told these, so do not quote a response.", rows=3)


def until_field() -> Day:
    return Day(
        "New last date",
        "If empty, an answer gets the network's further time (5 working days, assumed, unless that is set), "
        "and a time to appeal or to answer a TOVR runs afresh.",
        required=False,
    )


class MoreTimeForm(ActionForm):
    reasons = reasons_field()
    until = until_field()

    def clean(self) -> dict[str, object]:
        self.need_future("until")
        until = self.cleaned_data.get("until")
        if until and until > london_date(self.at + _MOST_MORE_TIME):
            self.add_error("until", "It cannot be more than a year away.")
        return self.cleaned_data


def correction(
    name: str, label: str, *, effect: Callable[[Step], None], form: type[ActionForm], guard: Check
) -> Action:
    """It has no stages, so every kind has it, and its effect moves the case."""
    return Action(
        name=name,
        label=label,
        by=Party.MANAGER,
        stages=(),
        effect=effect,
        form=form,
        role=Role.DECISION_MAKER,
        guard=guard,
    )


def usual_last_day(step: Step) -> date:
    period = step.case.network.calendar.within(step.at, MORE_TIME.on(step.case).value)
    return london_date(period.due_at)


def move_to(step: Step, stage: str) -> None:
    if step.case.stage != stage:
        step.case.stage = stage
        step.case.stage_since = step.at


def open_for_appeals(step: Step) -> None:
    """A right of appeal that comes back needs a case that is not closed."""
    if step.case.stage == CLOSED:
        move_to(step, DECIDED)


def mark(case: Case, events: Iterable[Event], how: How) -> None:
    for event in events:
        CorrectedEvent.objects.update_or_create(event=event, defaults={"case": case, "how": how})
        case.has_corrected_events = True
    case.forget_corrected_events()


def the_future() -> datetime:
    """Whatever is dated after this was dated by a wrong clock."""
    return current_time.now() + SLACK


def is_in_the_future(case: Case) -> bool:
    return case.recorded_until is not None and case.recorded_until > the_future()


def need_a_sound_record(case: Case) -> None:
    if is_in_the_future(case):
        raise OutOfTurn("The record of this case lies in the future. Put the case back first.")


def need_own_manager(access: Access) -> None:
    if not access.is_own_manager:
        raise OutOfRole(f"Only {access.case.network.manager} can correct that.")
