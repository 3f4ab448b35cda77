from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from planning.rules import PATTERNS
from planning.rules.sections import sections_by_leg
from rulebook.models import Edition
from rulebook.rules import rules_in_force


def rules_page(request: HttpRequest) -> HttpResponse:
    rules = rules_in_force()
    links = [
        {
            "link": link,
            "origin": rules.label(link.origin),
            "destination": rules.label(link.destination),
            "values": [link.seconds.get(pattern) for pattern in PATTERNS],
        }
        for link in rules.links
    ]
    sections = [
        {"section": section, "origin": rules.label(section.points[0]), "destination": rules.label(section.points[-1])}
        for section in {id(k): k for k, _ in rules.derived(sections_by_leg).values()}.values()
    ]
    context: dict[str, object] = {
        "editions": rules.editions,
        "links": links,
        "sections": sections,
        "patterns": PATTERNS.values(),
    }
    context["revisions"] = Edition.objects.select_related("network")
    return render(request, "rulebook/rules.html", context)
