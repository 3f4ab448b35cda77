"""The editions that make up the rules, and comparisons between them."""

from datetime import timedelta

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.http import require_POST

from foundation.downloads import download
from participants.authentication import user_of
from planning import packs
from planning.errors import InputError
from rulebook import comparing, editions
from rulebook.models import Edition
from rulebook.pages.import_forms import WithdrawalForm


def editions_page(request: HttpRequest) -> HttpResponse:
    stored = Edition.objects.select_related("network", "imported_by__organisation").defer("rules").reverse()
    page = Paginator(stored, 50).get_page(request.GET.get("page"))
    user = user_of(request)
    rows = [(edition, _code_of_the_one_before(edition), editions.may_withdraw(user, edition)) for edition in page]
    return render(request, "rulebook/editions.html", {"page": page, "rows": rows, "bundled": packs.bundled().editions})


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    edition = get_object_or_404(Edition, pk=pk)
    user = user_of(request)
    form = WithdrawalForm(request.POST)
    if not form.is_valid() and editions.may_withdraw(user, edition):
        messages.error(request, f"“{edition}” is not withdrawn, because of its reason. {form.errors['why'][0]}")
        return redirect("editions")
    editions.withdraw(edition, user, form.cleaned_data.get("why", ""))
    messages.success(request, f"“{edition}” is withdrawn, and the earlier values hold again.")
    return redirect("editions")


def compare_page(request: HttpRequest) -> HttpResponse:
    stored = list(Edition.objects.filter(withdrawn="").defer("rules"))
    today = timezone.localdate()
    usual = {"from": today - timedelta(days=365), "to": max([today, *(edition.starts for edition in stored)])}
    sides = [
        {"name": name, "edition": request.GET.get(f"{name}_edition", ""), "day": request.GET.get(name) or str(day)}
        for name, day in usual.items()
    ]
    context: dict[str, object] = {"sides": sides, "editions": stored[::-1]}
    try:
        before, after = (comparing.side(side["edition"] or side["day"]) for side in sides)
        found = comparing.comparison(before, after)
    except InputError as error:
        return render(request, "rulebook/compare.html", context | {"problem": error}, status=400)
    context["comparison"] = found
    if request.GET.get("download") == "html":
        return download(render_to_string("rulebook/comparison_file.html", context), "rule-changes.html")
    if request.GET.get("download") == "docx":
        from rulebook.word_export import as_word  # python-docx is slow to import

        return download(as_word(found), "rule-changes.docx")
    return render(request, "rulebook/compare.html", context | {"linked": True})


def _code_of_the_one_before(edition: Edition) -> str:
    live = Edition.objects.filter(withdrawn="", starts__lte=edition.starts)
    earlier = live.exclude(starts=edition.starts, pk__gte=edition.pk).only("pk").last()
    return earlier.code if earlier else comparing.BUNDLED
