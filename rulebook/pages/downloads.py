"""Files for the browser to save."""

from django.http import HttpResponse

_OFFICE = "application/vnd.openxmlformats-officedocument"
_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
    "docx": f"{_OFFICE}.wordprocessingml.document",
}


def download(content: bytes | str, name: str) -> HttpResponse:
    """`name` is the service's own, never a user's text."""
    kind = _TYPES.get(name.rpartition(".")[2], "text/plain")
    return HttpResponse(content, kind, headers={"Content-Disposition": f'attachment; filename="{name}"'})
