"""One response to several consultations. Each stands or falls alone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from consultations import engine
from consultations.actions.responding import RespondForm, positions
from consultations.forms.base import problems_of
from consultations.forms.fields import Text
from consultations.forms.guided import GuidedForm
from consultations.models import Case, Position
from consultations.record.visibility import find_case
from consultations.refusals import Invalid, Refused
from participants.models import User

MOST_CASES = 50


class BulkResponseForm(GuidedForm):
    position = positions(Position.AGREE, Position.COUNTER_PROPOSAL)
    reasons = Text(
        "Details and reasons", "Needed unless you agree. Each case gets the same words.", rows=4, required=False
    )
    confidential = RespondForm.base_fields["confidential"]
    needed_when = RespondForm.needed_when


@dataclass(frozen=True)
class Outcome:
    reference: str
    recorded: bool
    is_late: bool = False
    detail: str = ""


Respond = Callable[[Case, dict[str, Any]], Case]


def respond_to_all(
    user: User, versions: Mapping[str, Any], response: dict[str, Any], respond: Respond | None = None
) -> list[Outcome]:
    """`versions` gives, for each reference, the version that the user read, or None."""

    def through_the_engine(case: Case, data: dict[str, Any]) -> Case:
        return engine.perform(case, "respond", user, data)

    return [
        _respond_to_one(user, reference, response | {"version": version}, respond or through_the_engine)
        for reference, version in versions.items()
    ]


def _respond_to_one(user: User, reference: str, response: dict[str, Any], respond: Respond) -> Outcome:
    try:
        case = respond(find_case(user.organisation, reference), response)
    except Invalid as refusal:
        problems = " ".join(problem.message for problem in problems_of(refusal.form))
        return Outcome(reference, recorded=False, detail=problems)
    except Refused as refusal:
        return Outcome(reference, recorded=False, detail=refusal.reason)
    recorded = case.events.filter(code="responded", about=user.organisation).latest("sequence")
    if recorded.data["late"]:
        return Outcome(reference, recorded=True, is_late=True, detail="It was late, so your position is unchanged.")
    return Outcome(reference, recorded=True)
