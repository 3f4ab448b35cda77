"""Shows a form that was not sent, with what was typed in it, and says why."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from consultations.pages.sending import claims, keys, marks
from consultations.refusals import Refused

_DRAWN_AFRESH = ("csrfmiddlewaretoken", keys.FORM_KEY, claims.ON_PURPOSE)
# Buttons and hidden fields, which mean nothing to a reader.
_NOT_SHOWN = re.compile(r"do|next|save|draft|live|previewed|kept_upload|(version|last_seen)(-.*)?")


@dataclass(frozen=True)
class GivenBack:
    heading: str
    advice: str
    # Where to see what an earlier sending did.
    earlier_result: str = ""
    # It was kept over a sign-in, and comes back until it is sent or discarded.
    is_held: bool = False
    # The names of the files that must be attached again, by field.
    lost_files: dict[str, list[str]] = field(default_factory=dict)


class _Typed(NamedTuple):
    name: str
    label: str
    text: str
    is_shown: bool


def given_back(request: HttpRequest) -> GivenBack | None:
    return getattr(request, "given_back", None)


def kept_key(request: HttpRequest) -> dict[str, Any]:
    """For the context of a form that is drawn again before it has acted, so that it is still the same form."""
    return {keys.FORM_KEY: keys.key_of(request)}


def give_back(request: HttpRequest, typed: QueryDict, why: GivenBack, status: int) -> HttpResponse:
    """In the form's own page if its view can draw that without acting, and otherwise in a plain one."""
    match = request.resolver_match
    assert match is not None
    uploaded = file_names_of(request)  # first, since Django reads the whole body when it is asked for the files
    request.method = "POST"
    request.POST = typed  # type: ignore[assignment]
    request.given_back = why  # type: ignore[attr-defined]
    refusal = None
    if marks.is_on_cases(match.func):
        try:
            response: HttpResponse = match.func(request, *match.args, **match.kwargs)
        except Refused as error:
            refusal = error
        else:
            response.status_code = status
            return response
    lost_files = why.lost_files | uploaded
    request.given_back = replace(why, lost_files=lost_files)  # type: ignore[attr-defined]
    context = {
        "refusal": refusal,
        "address": keys.address_of(request),
        "typed": _typed(typed),
        "files": [(name, _label(name)) for name in lost_files],
    }
    return render(request, "sending/plain_form.html", context | kept_key(request), status=status)


def file_names_of(request: HttpRequest) -> dict[str, list[str]]:
    return {name: [str(upload.name) for upload in uploads] for name, uploads in request.FILES.lists()}


def _typed(typed: QueryDict) -> list[_Typed]:
    return [
        _Typed(name=name, label=_label(name), text=text, is_shown=bool(text) and not _NOT_SHOWN.fullmatch(name))
        for name, texts in typed.lists()
        for text in texts
        if name not in _DRAWN_AFRESH
    ]


def _label(name: str) -> str:
    """From `items-0-runs_from`, "Items 1 runs from"."""
    counted_from_one = re.sub(r"(?<=-)[0-9]{1,4}(?=-)", lambda index: str(int(index[0]) + 1), name)
    return re.sub(r"[-_]", " ", counted_from_one).capitalize()
