from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from consultations.forms.base import problems_of
from consultations.refusals import OutOfRole
from participants.authentication import user_of
from participants.models import User
from proposals.models import StockProfile
from proposals.stock.forms import StockForm


def check_may_change(user: User) -> None:
    if not user.can_plan:
        raise OutOfRole("Changing the saved stock needs the planner role.")


def stock_page(request: HttpRequest) -> HttpResponse:
    """The organisation's stock, and a form to add to it."""
    return _page(request, "stock/list.html", profile=None)


def profile_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    profile = get_object_or_404(user.organisation.stock_profiles, pk=pk)
    check_may_change(user)
    if "delete" in request.POST:
        profile.delete()
        messages.success(request, f"“{profile}” is deleted. Requests that used it keep their details.")
        return redirect("stock-profiles")
    return _page(request, "stock/profile.html", profile)


def _page(request: HttpRequest, template: str, profile: StockProfile | None) -> HttpResponse:
    user = user_of(request)
    form = StockForm(request.POST if request.method == "POST" else None, user.organisation, profile)
    if form.is_bound:
        check_may_change(user)
    if form.is_valid():
        messages.success(request, f"“{form.save()}” is saved. You can now pick it for a train.")
        return redirect("stock-profiles")
    context = {
        "form": form,
        "profile": profile,
        "profiles": user.organisation.stock_profiles.all(),
        "problems": list(problems_of(form)),
    }
    return render(request, template, context, status=400 if form.errors else 200)
