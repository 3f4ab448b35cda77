"""Uploading the sheet, previewing it and loading it."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache

from accounts import people
from accounts.settings_page import SettingsPage
from accounts.sheet import loading, reading
from consultations.forms.kept_uploads import Uploads
from consultations.pages.sending.marks import only_shows
from foundation.downloads import spreadsheet
from participants.authentication import user_of
from planning.errors import InputError


def template_file(request: HttpRequest, ending: str) -> HttpResponse:
    admin = people.administrator(user_of(request))
    return spreadsheet("People", loading.template_rows(admin), f"organisations-and-people.{ending}")


@only_shows(when=lambda request: request.POST.get("do") != "load")
@never_cache
def sheet_page(request: HttpRequest) -> HttpResponse:
    people.administrator(user_of(request))
    page = SettingsPage(request, "sheet")
    page.context |= {"max_rows": f"{reading.MAX_ROWS:,}", "max_mb": reading.MAX_MB}
    if not page.pressed:
        return page.shown()
    uploads = Uploads(request)
    try:
        if page.pressed == "load" and not uploads.held:
            raise InputError("That sheet has been loaded already, or was previewed too long ago. Upload it again.")
        if (file := uploads.files.get("sheet")) is None:
            raise InputError("Choose a file.")
        content = file.read(reading.MAX_BYTES + 1)
        return _load(page, uploads, content) if page.pressed == "load" else _preview(page, uploads, content)
    except InputError as error:
        uploads.release()
        page.context["problems"] = error.problems
        return page.shown()


def _preview(page: SettingsPage, uploads: Uploads, content: bytes, is_again: bool = False) -> HttpResponse:
    plan = reading.read_sheet(content, uploads.user)
    has_changes = bool(plan.organisations or plan.people)
    page.template = "sheet_preview"
    return page.shown(plan=plan, kept=uploads.hold(["sheet"] if has_changes else []), is_again=is_again)


def _load(page: SettingsPage, uploads: Uploads, content: bytes) -> HttpResponse:
    try:
        loaded = loading.load(content, uploads.user, previewed=page.request.POST.get("previewed", ""))
    except loading.PreviewOutdated:
        return _preview(page, uploads, content, is_again=True)
    uploads.release()
    if loaded.links:
        page.template = "sheet_links"
        return page.shown(loaded=loaded)
    return page.saved(loaded.summary, then="organisations" if uploads.user.is_superuser else "people")
