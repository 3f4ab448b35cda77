from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from planning.rules import PATTERNS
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
        for section in rules.sections
    ]
    context = {"editions": rules.editions, "links": links, "sections": sections, "patterns": PATTERNS.values()}
    return render(request, "rulebook/rules.html", context)
