from django import template
from django.urls import reverse

from tpr_workflow.glossary.terms import terms

register = template.Library()


@register.simple_tag
def abbreviations() -> list[dict[str, str]]:
    """What glossary-links.js looks for on a page."""
    glossary = reverse("glossary")
    return [
        {"name": term.name, "standsFor": term.stands_for, "address": f"{glossary}#{term.anchor}"}
        for term in terms()
        if term.stands_for
    ]
