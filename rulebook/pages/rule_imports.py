"""Importing rules: start a draft, review it, and store it."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from foundation.downloads import spreadsheet
from participants.authentication import user_of
from planning.errors import InputError
from planning.formats.rule_sheet import HEADINGS
from planning.phrases import counted, show_date
from planning.published.outcomes import AS_NOTE, LEFT_OUT, Reading
from planning.published.report import described
from planning.published.rows import SHEET, TEXT
from planning.rules import Rule, wording
from rulebook import rule_imports
from rulebook.models import RuleImport
from rulebook.pages.import_forms import RowForm, StartForm, StoreForm
from rulebook.rule_imports import CHANGED, CHANGES, NEW, REWORDED, SAME

_EXAMPLES = (
    {"kind": "route", "route": "ZZ100", "name": "Alpha to Beta"},
    {"kind": "place", "at": "ALPHA", "name": "Alpha"},
    {"kind": "place", "at": "BETA", "name": "Beta"},
    {"kind": "timing_point", "route": "ZZ100", "at": "ALPHA", "order": "10", "status": "mandatory"},
    {"kind": "timing_point", "route": "ZZ100", "at": "BETA", "order": "20", "status": "mandatory"},
    {"kind": "headway", "route": "ZZ100", "at": "ALPHA", "to": "BETA", "direction": "both", "value": "2.5"},
)


def start_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not (networks := rule_imports.networks_of(user)):
        raise PermissionDenied
    form = StartForm(networks, *((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        file, network = form.cleaned_data["file"], next(k for k in networks if k.code == form.cleaned_data["network"])
        name, content = (file.name, file.read()) if file else ("Pasted table", form.cleaned_data["text"].encode())
        try:
            return redirect(rule_imports.start(network, name, content, user))
        except InputError as error:
            form.add_error("file" if file else "text", list(error.problems))
    drafts = RuleImport.objects.filter(network__in=networks, edition=None).defer("rows").select_related("network")
    return render(request, "rulebook/import/start.html", {"form": form, "drafts": drafts}, status=_status(form.errors))


def template(request: HttpRequest, extension: str) -> HttpResponse:
    rows = [list(HEADINGS), *([example.get(name, "") for name in HEADINGS] for example in _EXAMPLES)]
    return spreadsheet("Rules", rows, f"rules.{extension}")


def review_page(request: HttpRequest, pk: int) -> HttpResponse:
    draft = _draft(request, pk)
    if draft.edition_id:
        return redirect("editions")
    reading = rule_imports.reading_of(draft)
    problems = _settle(request, draft, reading) if request.method == "POST" else {}
    if request.method == "POST":
        if not problems:
            return redirect(request.get_full_path())
        reading = rule_imports.reading_of(draft := _draft(request, pk))
    rules, questions = reading.matcher.rules, reading.questions
    changes = rule_imports.compared(reading.rules, rules)
    lists: dict[str, list[Any]] = {
        "review": [outcome for outcome in reading.outcomes if outcome.problem],
        "places": list(questions.items()),
        "understood": [outcome for outcome in reading.outcomes if not outcome.problem],
        "changes": sorted(changes, key=lambda change: CHANGES.index(change[0])),
    }
    show = request.GET.get("show", "")
    show = show if show in lists else next((name for name in ("review", "places") if lists[name]), "changes")
    if show == "understood" and (words := request.GET.get("q", "").strip().lower()):
        lists[show] = [k for k in lists[show] if words in f"{k.row['route']} {k.row.text}".lower()]
    page = Paginator(lists[show], 100 if show in ("understood", "changes") else 25).get_page(request.GET.get("page"))
    shown: dict[str, Any] = {
        "review": lambda outcome: outcome,
        "places": lambda question: _question(question[0], question[1], reading, request, problems),
        "understood": lambda outcome: (outcome, described(outcome, reading)),
        "changes": lambda change: (change[0], wording.subject(change[1], rules), _said(change[1]), _said(change[2])),
    }
    context = _summary(draft, reading) | {
        "show": show,
        "page": page,
        "items": [shown[show](item) for item in page],
        "problems": problems,
        "may_store": rule_imports.may_store(user_of(request)),
        "questions": len(questions),
        "chosen": [(asked, name, rules.label(draft.places[asked])) for asked, name in _answered(draft, reading)],
        "has_text": any(outcome.row.table == TEXT for outcome in lists["review"]),
    }
    return render(request, "rulebook/import/review.html", context, status=_status(problems))


def row_page(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    draft = _draft(request, pk)
    reading = rule_imports.reading_of(draft) if not draft.edition_id else None
    outcome = next((k for k in reading.outcomes if k.row.number == number), None) if reading else None
    if reading is None or outcome is None:
        raise Http404
    form = RowForm(
        outcome.row, rule_imports.columns_of(outcome.row), request.POST if request.method == "POST" else None
    )
    if form.is_valid():
        action = request.POST.get("action", "")
        choice = action if action == LEFT_OUT or (action == AS_NOTE and outcome.row.table != SHEET) else None
        cells = None if action == "undo" else form.cleaned_data
        rule_imports.settle(draft, choices={str(number): choice}, corrections={str(number): cells})
        return redirect(draft if choice else request.path)
    context = {"draft": draft, "outcome": outcome, "form": form, "values": described(outcome, reading)}
    context["is_changed"] = str(number) in draft.corrections or outcome.choice
    return render(request, "rulebook/import/row.html", context, status=_status(form.errors))


def store_page(request: HttpRequest, pk: int) -> HttpResponse:
    draft, user = _draft(request, pk), user_of(request)
    if not rule_imports.may_store(user):
        raise PermissionDenied
    if draft.edition_id:
        return redirect("editions")
    reading = rule_imports.reading_of(draft)
    rules, context = reading.matcher.rules, _summary(draft, reading)
    ending = rule_imports.left_behind(reading.rules, rules)
    data = (request.POST,) if request.method == "POST" else ()
    form = StoreForm(context["open"], len(ending), *data, initial={"version": draft.version})
    if form.is_valid():
        version, title, starts, whole = (form.cleaned_data[k] for k in ("version", "title", "starts", "whole_routes"))
        try:
            edition = rule_imports.store(draft, version, title, starts, whole, user)
        except InputError as error:
            form.add_error(None, list(error.problems))
        else:
            messages.success(request, f"Stored {counted(len(edition.rules), 'value')}, from {show_date(starts)}.")
            return redirect("editions")
    context |= {"form": form, "ending": [(wording.subject(k, rules), _said(k)) for k in ending[:200]]}
    return render(request, "rulebook/import/store.html", context, status=_status(form.errors))


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    if RuleImport.objects.filter(pk=_draft(request, pk).pk, edition=None).delete()[0]:
        messages.success(request, "The draft is discarded. The rules are as they were.")
    return redirect("rule-imports")


def _draft(request: HttpRequest, pk: int) -> RuleImport:
    return get_object_or_404(RuleImport, pk=pk, network__in=rule_imports.networks_of(user_of(request)))


def _status(errors: object) -> int:
    return 400 if errors else 200


def _summary(draft: RuleImport, reading: Reading) -> dict[str, Any]:
    changes = Counter(change for change, _, _ in rule_imports.compared(reading.rules, reading.matcher.rules))
    rows, left_out = len(reading.outcomes), sum(outcome.choice == LEFT_OUT for outcome in reading.outcomes)
    return {
        "draft": draft,
        "rows": rows,
        "understood": reading.understood - left_out,
        "to_review": rows - reading.understood,
        "waiting": reading.understood - reading.placed,
        "left_out": left_out,
        "open": rows - reading.placed,
        "changes": {"reworded": changes[REWORDED]} | {name: changes[name] for name in (NEW, CHANGED, SAME)},
        "has_bplan": bool(reading.matcher.rules.catalogue),
    }


def _settle(request: HttpRequest, draft: RuleImport, reading: Reading) -> dict[str, str]:
    """Saves every good answer on the page, and returns what is wrong with the others."""
    posted, problems = request.POST, {}
    places: dict[str, str | None] = dict.fromkeys(posted.getlist("forget"))
    choices: dict[str, str] = {}
    for outcome in (outcome for outcome in reading.outcomes if outcome.problem):
        choice = (
            AS_NOTE if "all_text" in posted and outcome.row.table == TEXT else posted.get(f"row-{outcome.row.number}")
        )
        if choice == LEFT_OUT or (choice == AS_NOTE and outcome.row.table != SHEET):
            choices[str(outcome.row.number)] = choice
    for asked, uses in reading.questions.items():
        answer = posted.get(f"typed-{asked}", "").strip() or posted.get(f"place-{asked}", "")
        if answer == "-":
            choices |= {str(row.number): LEFT_OUT for _, row in uses}
        elif answer:
            try:
                places[asked] = rule_imports.tiploc(answer, reading.matcher.rules)
            except InputError as error:
                problems[asked] = f"{uses[0][0][1]}: {error}"
    rule_imports.settle(draft, places=places, choices=choices)
    return problems


def _question(
    asked: str, uses: Any, reading: Reading, request: HttpRequest, problems: dict[str, str]
) -> dict[str, Any]:
    return {
        "id": asked,
        "name": uses[0][0][1],
        "routes": ", ".join(dict.fromkeys(route for (route, _), _ in uses)),
        "rows": [row for _, row in uses],
        "candidates": [(k, reading.matcher.rules.label(k)) for k in reading.matcher.candidates(uses[0][0])],
        "typed": request.POST.get(f"typed-{asked}", ""),
        "problem": problems.get(asked),
    }


def _answered(draft: RuleImport, reading: Reading) -> list[tuple[str, str]]:
    names = {reading.matcher.question(named): named[1] for named in reading.tiplocs}
    return [(asked, names[asked]) for asked in draft.places if asked in names]


def _said(rule: Rule | None) -> str:
    return ". ".join(filter(None, [wording.value(rule), rule.note])) or "applies" if rule else ""
