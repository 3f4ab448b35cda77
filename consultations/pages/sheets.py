"""Downloading a response sheet, and reading it back into the response form."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from rest_framework.request import Request

from consultations.cases import unseen
from consultations.cases.reading import Reading
from consultations.engine import permissions
from consultations.inbox import response_sheet
from consultations.pages.sending.marks import only_shows
from foundation import current_time
from foundation.downloads import spreadsheet
from participants.authentication import user_of
from planning.errors import InputError
from planning.formats.text import read_upload
from planning.phrases import counted


def sheet_file(request: HttpRequest | Request, reference: str, ending: str) -> HttpResponse:
    reading = Reading.open(reference, user_of(request))
    return spreadsheet("Response", list(response_sheet.rows(reading.access)), f"{reference}-response.{ending}")


@only_shows()
def sheet_page(request: HttpRequest, reference: str) -> HttpResponse:
    """Nothing is sent from here. A good sheet fills in the ordinary form, to be checked and sent."""
    reading = Reading.open(reference, user_of(request))
    case = reading.case
    form = response_sheet.blank_form(reading.access)
    action = case.procedure.action("respond")
    permissions.check(reading.access, reading.user, action, current_time.now())
    if request.method != "POST":
        return render(request, "cases/response_sheet.html", {"case": case})
    try:
        data = response_sheet.read(reading.access, read_upload(request.FILES.get("sheet")))
    except InputError as error:
        return render(request, "cases/response_sheet.html", {"case": case, "problems": error.problems}, status=400)
    form.initial.update(data)
    items = counted(len(case.procedure.items(case.content)), "item")
    stance = f"agrees to all {items}" if data["position"] == "agree" else f"objects to some of the {items}"
    context = {
        "case": case,
        "action": action,
        "form": form,
        "heading": "Check your response",
        "warning": f"Nothing has been sent yet. Your sheet {stance}. Check it below, then send it.",
        # A sheet does not say when it was downloaded, so any response that stands may be news.
        "changes": unseen.standing_response(reading.access),
        "changes_heading": "Your organisation has already responded.",
        "post_to": reverse("act", args=[reference, "respond"]),
    }
    return render(request, "cases/form.html", context)
