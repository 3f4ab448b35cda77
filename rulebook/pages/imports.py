"""Starting imports, and following them."""

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from participants.authentication import user_of
from participants.models import Network
from planning.errors import InputError
from rulebook.imports import queue
from rulebook.imports.wording import OUTCOMES, in_words
from rulebook.models import Import, Timetable


def imports_page(request: HttpRequest) -> HttpResponse:
    networks = _managed(request)
    problem = ""
    if request.method == "POST":
        try:
            return redirect("import", _start(request, networks).pk)
        except InputError as error:
            problem = str(error)
    history = Import.objects.filter(network__in=networks).select_related("network", "started_by").reverse()
    context = {
        "networks": networks,
        "timetables": Timetable.objects.filter(network__in=networks).exclude(complete_from=None),
        "page": Paginator(history.defer("cases"), 25).get_page(request.GET.get("page")),
        "problem": problem,
        "max_mb": queue.MAX_UPLOAD_MB,
    }
    return render(request, "rulebook/imports.html", context, status=400 if problem else 200)


def import_page(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Import, pk=pk, network__in=_managed(request))
    cases = [
        (told["case"], label, in_words(told))
        for outcome, label in OUTCOMES.items()
        for told in row.cases
        if told["outcome"] == outcome
    ]
    return render(request, "rulebook/import.html", {"row": row, "cases": cases})


def progress_fragment(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Import, pk=pk, network__in=_managed(request))
    return render(request, "rulebook/import_progress.html", {"row": row})


def _managed(request: HttpRequest) -> list[Network]:
    if not (networks := queue.networks_of(user_of(request))):
        raise PermissionDenied
    return networks


def _start(request: HttpRequest, networks: list[Network]) -> Import:
    network = next((network for network in networks if network.pk == request.POST.get("network")), None)
    upload = request.FILES.get("file")
    if network is None:
        raise InputError("Choose a network that you manage.")
    if upload is None or not upload.size:
        raise InputError("Choose a file that is not empty.")
    return queue.add(network, upload, user_of(request))
