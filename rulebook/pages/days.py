"""The date that a page is asked to show."""

from datetime import date

from django.http import HttpRequest
from django.utils import timezone

from planning.errors import InputError
from planning.formats.cells import parse_date


def day_asked_for(request: HttpRequest, name: str = "day") -> tuple[date, str]:
    """Today unless it gives one, and what is wrong with the one that it gives."""
    try:
        return parse_date(request.GET.get(name) or str(timezone.localdate())), ""
    except InputError as error:
        return timezone.localdate(), str(error)
