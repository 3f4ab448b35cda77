"""One response to several consultations."""

from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from consultations import engine
from consultations.actions.proposing import content_rows
from consultations.cases import unseen
from consultations.cases.confirmation import Confirmation, Told, Witness
from consultations.cases.reading import Reading
from consultations.forms.base import problems_of
from consultations.inbox import bulk
from consultations.models import Case, Deadline, Position
from consultations.pages.sending import claims
from consultations.pages.sending.giving_back import given_back, kept_key
from consultations.pages.sending.marks import acts_on_cases
from consultations.record.wording import Row
from consultations.refusals import TooMuch
from foundation import current_time
from participants.authentication import user_of
from participants.models import User
from planning.phrases import counted, listed_with, show_instant


class _Ticked(NamedTuple):
    case: Case
    rows: list[Row]
    changes: list[unseen.Change]
    changes_heading: str

    @classmethod
    def of(cls, request: HttpRequest, reading: Reading) -> "_Ticked":
        """The list that it was ticked in may be old, so any response that stands is shown."""
        case = reading.case
        later = unseen.changes_since(reading.access, case.procedure.action("respond"), _last_seen(request, case))
        return cls(
            case=case,
            rows=content_rows(case, case.content),
            changes=later or unseen.standing_response(reading.access),
            changes_heading="" if later else "Your organisation has already responded.",
        )


def _last_seen(request: HttpRequest, case: Case) -> int | None:
    return unseen.read_sequence(request.POST.get(f"{unseen.LAST_SEEN}-{case.reference}"))


@acts_on_cases
def respond_to_several(request: HttpRequest) -> HttpResponse:
    """Shows what was ticked, to be read before one response goes to it all."""
    user = user_of(request)
    posted = request.POST if request.method == "POST" else None
    sent = request.GET if posted is None else posted
    references = list(dict.fromkeys(sent.getlist("case")))
    if len(references) > bulk.MOST_CASES:
        raise TooMuch(f"Tick up to {bulk.MOST_CASES} consultations at a time.")
    form = bulk.BulkResponseForm(posted, initial={"position": "agree"}, label_suffix="")
    confirmations: dict[str, Confirmation] = {}

    def respond(case: Case, data: dict[str, Any]) -> Case:
        action = case.procedure.action("respond")
        witness = Witness()

        def alongside(locked: Case) -> None:
            claims.take(request)
            unseen.refuse_if_stale(locked, action, user, seen=_last_seen(request, locked))
            witness.begin(locked)

        case = engine.perform(case, "respond", user, data, alongside=alongside)
        confirmations[case.reference] = witness.confirm(case, action, user)
        return case

    outcomes = []
    if posted is not None and references and not given_back(request) and form.is_valid():
        versions = {reference: posted.get(f"version-{reference}") for reference in references}
        outcomes = bulk.respond_to_all(user, versions, form.cleaned_data, respond)
        if all(outcome.recorded and not outcome.is_late for outcome in outcomes):
            messages.success(request, _all_counted(user, Position(form.cleaned_data["position"]), confirmations))
            return redirect("home")
        references = [outcome.reference for outcome in outcomes if not outcome.recorded]
    readings = [Reading.open(reference, user) for reference in references]
    still_open = [reading for reading in readings if "respond" in reading.action_names]
    context: dict[str, Any] = {
        "form": form,
        "problems": list(problems_of(form)),
        "outcomes": [(outcome, confirmations.get(outcome.reference)) for outcome in outcomes],
        "cases": [_Ticked.of(request, reading) for reading in still_open],
        "closed": [reading.case for reading in readings if reading not in still_open],
    }
    if not confirmations:
        context |= kept_key(request)
    return render(request, "cases/respond_to_several.html", context, status=400 if form.errors else 200)


def _all_counted(user: User, position: Position, confirmations: dict[str, Confirmation]) -> str:
    if len(confirmations) == 1:
        (only,) = confirmations.values()
        return str(only)
    told = Told()
    for confirmation in confirmations.values():
        told |= confirmation.told
    sentences = [
        f"Your response to {counted(len(confirmations), 'consultation')} is recorded: "
        f"{user.organisation} {position.label.lower()} on {listed_with(list(confirmations))}.",
        str(told),
    ]
    own = Deadline.objects.filter(
        name="respond", about=user.organisation, is_current=True, due_at__gt=current_time.now()
    )
    if first := own.filter(case__reference__in=confirmations).first():
        sentences.append(f"You can change each until its deadline, the first of which is {show_instant(first.due_at)}.")
    return " ".join([*sentences, "The manager decides after that, or once everyone has answered."])
