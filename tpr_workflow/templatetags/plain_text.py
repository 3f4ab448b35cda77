"""For the few places where a template's own line breaks would matter, such as plain-text mail."""

from django import template

register = template.Library()


@register.filter
def as_one_line(paragraph: str) -> str:
    """Lets a template spread one paragraph over several indented lines."""
    return " ".join(paragraph.split())
