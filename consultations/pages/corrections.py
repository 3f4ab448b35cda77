"""The manager's list of what outages and a wrong clock have cost, and the form that records an outage."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from consultations.corrections.listing import ChoiceForm, Desk, Item, OutageForm, SetAsideManyForm
from consultations.forms.base import problems_of
from consultations.refusals import Invalid
from participants.authentication import user_of
from planning.phrases import counted

_OUTAGES_SHOWN = 20


def corrections_page(request: HttpRequest) -> HttpResponse:
    desk = Desk(user_of(request))
    items = desk.items()
    posted = request.POST if request.method == "POST" else None
    form = SetAsideManyForm(posted, items)
    context: dict[str, Any] = {"desk": desk, "items": items, "form": form, "outages": desk.outages()[:_OUTAGES_SHOWN]}
    if posted is None:
        return render(request, "corrections/list.html", context | {"ticked": [item.id for item in items]})
    desk.need_a_decision_maker()
    try:
        if "stand" in posted:
            _let_stand(request, desk, items)
        else:
            _set_aside(request, desk, form)
    except Invalid as refusal:
        context |= {"problems": list(problems_of(refusal.form)), "ticked": posted.getlist("items")}
        return render(request, "corrections/list.html", context, status=400)
    return redirect("corrections")


def _let_stand(request: HttpRequest, desk: Desk, items: list[Item]) -> None:
    left = desk.let_stand(ChoiceForm(request.POST, items))
    messages.success(request, f"Left to stand, and taken off the list: {counted(len(left), 'missed deadline')}.")


def _set_aside(request: HttpRequest, desk: Desk, form: SetAsideManyForm) -> None:
    results = desk.set_aside(form)
    if done := [result for result in results if result.done]:
        messages.success(request, f"Set aside on {counted(len(done), 'case')}. The parties are being told.")
    for result in results:
        if result.detail:
            what = "clashes with a later case" if result.done else "is unchanged"
            messages.error(request, f"{result.case.reference} {what}. {result.detail}")


def outage_page(request: HttpRequest) -> HttpResponse:
    desk = Desk(user_of(request))
    desk.need_a_decision_maker()
    form = OutageForm(request.POST if request.method == "POST" else None, label_suffix="")
    context: dict[str, Any] = {"form": form, "heading": "Record an outage"}
    if request.method != "POST":
        return render(request, "cases/form.html", context)
    try:
        outage = desk.record_outage(form)
    except Invalid:
        return render(request, "cases/form.html", context | {"problems": list(problems_of(form))}, status=400)
    cases = outage.touched.values("deadline__case").distinct().count()
    messages.success(request, f"The outage is recorded. It touched {counted(cases, 'case')}.")
    return redirect("corrections")
