"""The editor's pages, and the page that cancels a train."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string

from consultations.cases import unseen
from consultations.forms.base import problems_of
from consultations.models import Case
from consultations.pages.sending import claims
from consultations.pages.sending.giving_back import given_back, kept_key
from consultations.pages.sending.marks import acts_on_cases, only_shows
from consultations.procedure import DRAFT
from consultations.record.visibility import Access, find_case
from consultations.refusals import Invalid, OutOfRole, OutOfTurn, Refused
from participants.authentication import user_of
from participants.models import User
from planning.errors import InputError
from planning.trains.access_proposal import missing_items
from planning.trains.slot_changes import AMEND
from proposals.editor import opening, saving, showing
from proposals.editor.draft import Draft
from proposals.editor.forms import CancelForm, StartForm, dates_of
from proposals.editor.preview import Preview
from proposals.editor.updating import Editor
from proposals.kind import kind_of
from proposals.models import Tovr
from proposals.stock.forms import StockForm
from proposals.tovr.rows import DATES
from proposals.tovr.trains import may_edit
from rulebook.pages.train import address_of, train_asked_for, why_not_changed_by
from rulebook.timetables.drafting import surroundings
from rulebook.timetables.finding import TimetableTrain


def planner_of(request: HttpRequest) -> User:
    user = user_of(request)
    if not user.can_plan:
        raise OutOfRole("Requesting a train needs the planner role.")
    return user


def new_train(request: HttpRequest) -> HttpResponse:
    """Drafting changes nothing, so the form is sent by GET and its result can be reloaded."""
    organisation = planner_of(request).organisation
    if "calls" not in request.GET:
        form = StartForm(None, organisation, initial=request.GET.dict())
        return render(request, "editor/start.html", {"form": form})
    form = StartForm(request.GET, organisation)
    try:
        if form.is_valid():
            return _editor_page(request, Editor.opening(opening.new_train(form, surroundings()), organisation))
    except InputError as error:
        form.add_error("calls", list(error.problems))
    return render(request, "editor/start.html", {"form": form, "problems": list(problems_of(form))}, status=400)


def amend_train(request: HttpRequest, network: str, key: str) -> HttpResponse:
    organisation = planner_of(request).organisation
    draft = opening.amendment(_own_train(request, network, key), organisation)
    return _editor_page(request, Editor.opening(draft, organisation))


def copy_train(request: HttpRequest, network: str, key: str) -> HttpResponse:
    organisation = planner_of(request).organisation
    draft = opening.copy(train_asked_for(request, network, key), organisation, surroundings())
    return _editor_page(request, Editor.opening(draft, organisation))


def edit_train(request: HttpRequest, reference: str) -> HttpResponse:
    organisation = planner_of(request).organisation
    case = find_case(organisation, reference)
    if kind_of(case).model is not Tovr or case.proposer != organisation:
        raise OutOfRole("Only the operator that made a request can edit its trains.")
    if not may_edit(Access(case, organisation)):
        raise OutOfTurn(f"Its trains cannot be edited at the stage “{case.stage_label}”.")
    tovr = Tovr.of(case)
    draft = opening.of_request(tovr, request.GET.get("train", "1"))
    return _editor_page(request, Editor.opening(draft, organisation, reasons=tovr.reasons))


@acts_on_cases
@only_shows(when=lambda request: "save" not in request.POST)
def update(request: HttpRequest) -> HttpResponse:
    """Every button of the editor comes here, and so does its script."""
    user = planner_of(request)
    if request.method != "POST":
        return redirect("new-train")
    editor = Editor.after(request.POST, user.organisation)
    if given_back(request):
        return _editor_page(request, editor)
    if "live" in request.POST:
        return _for_the_script(request, editor)
    if editor.has_errors or "save" not in request.POST:
        return _editor_page(request, editor, status=400 if editor.has_errors else 200)
    stock = StockForm.from_editor(request.POST.get("save_stock_as", ""), editor.draft.train, user.organisation)
    try:
        if stock and not stock.is_valid():
            raise Invalid(stock)
        saved = saving.save(
            editor,
            user,
            request.POST,
            as_draft=request.POST["save"] == "draft",
            alongside=lambda case: claims.take(request),
        )
    except Refused as refusal:
        reasons = [problem.message for problem in problems_of(refusal.form)] if isinstance(refusal, Invalid) else []
        return _editor_page(request, editor, status=refusal.status, refused=reasons or [refusal.reason])
    if stock:
        stock.save()
    return _to_the_case(request, saved)


def cancel_train(request: HttpRequest, network: str, key: str) -> HttpResponse:
    user = planner_of(request)
    train = _own_train(request, network, key)
    posted = request.POST if request.method == "POST" else None
    form = CancelForm(posted, user.organisation, initial={"runs_from": train.day.isoformat()})
    if form.is_valid():
        removal = {"uid": train.slot.uid, **dates_of(*(form.cleaned_data[name] for name in DATES))}
        data = {"network": network, "reasons": form.cleaned_data["reasons"], "removals": [removal]}
        try:
            return _to_the_case(request, saving.open_request(user, data))
        except Invalid as refusal:
            form.add_error(None, [problem.message for problem in problems_of(refusal.form)])
    context = {
        "train": train,
        "back": address_of(network, train.slot, train.day),
        "form": form,
        "problems": list(problems_of(form)),
    }
    return render(request, "editor/cancel.html", context, status=400 if form.errors else 200)


def _to_the_case(request: HttpRequest, saved: saving.Saved) -> HttpResponse:
    messages.success(request, str(saved.confirmation))
    return redirect(saved.case)


def _own_train(request: HttpRequest, network: str, key: str) -> TimetableTrain:
    train = train_asked_for(request, network, key)
    if why_not := why_not_changed_by(user_of(request).organisation, train):
        raise OutOfRole(why_not)
    return train


def _context(editor: Editor) -> dict[str, Any]:
    preview = None if editor.has_errors else Preview.of(editor)
    rows = showing.grid_rows(editor, preview.report if preview else None)
    return {
        "draft": editor.draft,
        "signed": editor.draft.signed(editor.organisation),
        "form": editor.form,
        "rows": rows,
        "shape": showing.shape_of(rows),
        "preview": preview,
        "problems": showing.problems(editor, rows),
        "headline": preview.headline if preview else "Not checked. Correct what is marked.",
        "tone": preview.tone if preview else "error",
    }


def _editor_page(
    request: HttpRequest, editor: Editor, status: int = 200, refused: list[str] | None = None
) -> HttpResponse:
    draft = editor.draft
    case = find_case(editor.organisation, draft.reference) if draft.reference else None
    lacks_details = bool(missing_items(draft.train))
    news = _catch_up(request, editor, case) if case else {}
    context = (
        _context(editor)
        | news
        | kept_key(request)
        | {
            "heading": _heading(draft),
            "case": case,
            "is_revision": case is not None and case.stage != DRAFT,
            "may_repeat": draft.action != AMEND,
            "show_details": bool(refused or editor.form.errors or (lacks_details and not editor.form.profiles)),
            "refused": refused,
        }
    )
    return render(request, "editor/editor.html", context, status=status)


def _catch_up(request: HttpRequest, editor: Editor, case: Case) -> dict[str, Any]:
    """Shows what others have done to the request meanwhile, and lets the edit be saved over that."""
    seen = unseen.read_sequence(request.POST.get(unseen.LAST_SEEN))
    changes = unseen.changes_since(Access(case, editor.organisation), case.procedure.action("revise"), seen)
    tovr = Tovr.of(case)
    if changes:
        editor.draft = opening.brought_up_to_date(editor.draft, tovr)
    return {"changes": changes, "is_added": editor.draft.index >= len(tovr.request.requested)}


def _heading(draft: Draft) -> str:
    if draft.action == AMEND:
        return f"Amend {draft.train.name}"
    return f"Edit {draft.train.name}" if draft.reference else "A new train"


def _for_the_script(request: HttpRequest, editor: Editor) -> JsonResponse:
    """The grid itself is sent only if its rows or their cells are not those that the page has."""
    context = _context(editor)
    rows: list[showing.GridRow] = context["rows"]
    shape = context["shape"]
    cells = {cell.name: cell.value for row in rows for cell in row.cells if cell.name}
    heading = {field.name: field.value() or "" for field in editor.form}
    answer = {
        "draft": context["signed"],
        "shape": shape,
        "grid": None if request.POST["live"] == shape else render_to_string("editor/rows.html", context),
        "values": {} if editor.has_errors else heading | cells,
        "notes": [{"running": row.running, "severity": row.severity} for row in rows],
        "problems": [
            {"field": problem.field, "label": problem.label, "message": problem.message}
            for problem in context["problems"]
        ],
        "headline": context["headline"],
        "tone": context["tone"],
        "results": render_to_string("editor/results.html", context),
    }
    return JsonResponse(answer)
