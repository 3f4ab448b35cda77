from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from consultations.engine import permissions
from consultations.forms.base import problems_of
from consultations.forms.kept_uploads import Uploads
from consultations.pages.sending.marks import only_shows
from consultations.procedure import PROCEDURES
from participants.authentication import user_of
from planning.calculators import CALCULATORS
from proposals.calculators.forms import CalculatorForm

# A longer address may be refused by a proxy.
MAX_QUERY = 2000


@only_shows()
def calculator_page(request: HttpRequest, name: str = "srt") -> HttpResponse:
    """A result has an address of its own, so that it can be kept or sent to someone."""
    if (calculator := CALCULATORS.get(name)) is None:
        raise Http404
    uploads = Uploads(request) if request.method == "POST" else None
    if uploads:
        form = CalculatorForm(calculator, request.POST, uploads.files)
    else:
        form = CalculatorForm(calculator, request.GET or None)
    is_valid = form.is_valid()
    query = urlencode(form.typed)
    if uploads and is_valid and len(query) <= MAX_QUERY:
        uploads.release()
        return redirect(f"{request.path}?{query}")
    context = {
        "calculators": CALCULATORS.values(),
        "calculator": calculator,
        "form": form,
        "problems": list(problems_of(form)),
        "kept": uploads.hold(["observations"]) if uploads else (),
        "example": urlencode(calculator.example),
        "query": query,
        "may_propose": len(query) <= MAX_QUERY and PROCEDURES["tpr_change"] in permissions.startable(user_of(request)),
    }
    return render(request, "calculators/calculator.html", context, status=400 if form.errors else 200)
