"""Files for the browser to save."""

from collections.abc import Iterable, Sequence

from django.http import HttpResponse

from planning.formats.csv_export import guarded, write_csv

_OFFICE = "application/vnd.openxmlformats-officedocument"
TYPES = {
    "bin": "application/octet-stream",
    "cif": "text/plain",
    "pif": "text/plain",
    "zip": "application/zip",
    "csv": "text/csv; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "ics": "text/calendar; charset=utf-8",
    "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
    "docx": f"{_OFFICE}.wordprocessingml.document",
}


def download(content: bytes | str, name: str) -> HttpResponse:
    """`name` is the service's own, never a user's text."""
    return HttpResponse(content, headers=headers_for(name))


def headers_for(name: str) -> dict[str, str]:
    return {"Content-Type": TYPES[name.rpartition(".")[2]], "Content-Disposition": f'attachment; filename="{name}"'}


def spreadsheet(title: str, rows: Iterable[Sequence[str]], name: str) -> HttpResponse:
    """CSV or XLSX, by the ending of `name`. No text becomes a formula, even if the workbook is saved as CSV."""
    if name.endswith(".csv"):
        return download(write_csv(rows), name)
    from planning.formats.workbooks import write_workbook  # openpyxl is slow to import

    return download(write_workbook(title, ([guarded(cell) for cell in row] for row in rows)), name)
