from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from tpr_workflow.glossary.terms import terms


@login_not_required
def glossary_page(request: HttpRequest) -> HttpResponse:
    """Open to anyone, since the sign-in page links to it and it says nothing of any case."""
    return render(request, "glossary.html", {"terms": terms()})
