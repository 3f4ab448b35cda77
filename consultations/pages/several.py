"""One response to several consultations."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from consultations import engine
from consultations.actions.proposing import content_rows
from consultations.cases.confirmation import Confirmation, Told, Witness
from consultations.cases.reading import Reading
from consultations.forms.base import problems_of
from consultations.inbox import bulk
from consultations.models import Case, Deadline, Position
from consultations.refusals import TooMuch
from foundation import current_time
from participants.authentication import user_of
from participants.models import User
from planning.phrases import counted, listed_with, show_instant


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
        witness = Witness()
        case = engine.perform(case, "respond", user, data, alongside=witness.begin)
        confirmations[case.reference] = witness.confirm(case, case.procedure.action("respond"), user)
        return case

    outcomes = []
    if posted is not None and references and form.is_valid():
        versions = {reference: posted.get(f"version-{reference}") for reference in references}
        outcomes = bulk.respond_to_all(user, versions, form.cleaned_data, respond)
        if all(outcome.recorded and not outcome.is_late for outcome in outcomes):
            messages.success(request, _all_counted(user, Position(form.cleaned_data["position"]), confirmations))
            return redirect("home")
        references = [outcome.reference for outcome in outcomes if not outcome.recorded]
    readings = [Reading.open(reference, user) for reference in references]
    still_open = [reading.case for reading in readings if "respond" in reading.action_names]
    context = {
        "form": form,
        "problems": list(problems_of(form)),
        "outcomes": [(outcome, confirmations.get(outcome.reference)) for outcome in outcomes],
        "cases": [(case, content_rows(case, case.content)) for case in still_open],
        "closed": [reading.case for reading in readings if reading.case not in still_open],
    }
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
