"""A manager's silence is its answer, and grants the request if no other answer is awaited."""

from consultations.actions.deciding import ACCEPT, MODIFY
from consultations.models import Deadline, Event, NetworkAnswer
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, instant, words_for
from planning.phrases import listed_with
from proposals import slots
from proposals.models import TrainAnswer
from proposals.models.answers import not_rejected
from proposals.tovr import answers_awaited, outcome

DEEMED_ACCEPTED = "deemed_accepted"


def grant_what_is_deemed(step: Step, deadline: Deadline) -> None:
    """For the deadline's manager, once a check of `Tovr.trains_to_grant` has found nothing to bar it."""
    case = step.case
    answers_awaited.keep_up(step)
    silent = NetworkAnswer.of(case).filter(state=NetworkAnswer.State.AWAITED, network__manager=deadline.about_id)
    networks = [answer.network.name for answer in silent]
    silent.update(state=NetworkAnswer.State.DEEMED, answered_at=step.at)
    if networks and len(case.deciding_networks) > 1:
        data = {"networks": networks, "due_at": deadline.due_at}
        step.record("answer_deemed", data, about=deadline.about, automatic=True)
    if answers_awaited.awaited_networks(case):
        return

    answers = TrainAnswer.standing(case)
    granted = not_rejected(answers)
    outcome.GRANT.apply(step, granted)
    case.decided_at = step.at
    if all(answer.outcome == ACCEPT for answer in answers):
        case.outcome = DEEMED_ACCEPTED
        step.record(DEEMED_ACCEPTED, {"due_at": deadline.due_at, **slots.summary(granted)})
    else:
        case.outcome = MODIFY
        reasons = "Each manager on the way has answered, or is deemed to accept the trains as the others left them."
        step.record("decided", outcome.decision_on(case, answers) | {"reasons": reasons}, automatic=True)


@words_for("answer_deemed", is_outcome=True)
def _deemed(event: Event) -> Entry:
    why = f"It did not answer before {instant(event.data['due_at'])}, and a fresh check found no conflict."
    rows = [Row("For", listed_with(event.data["networks"])), Row("Why", why)]
    return Entry(f"{event.about} is deemed to accept", rows, subject="Deemed to accept")
