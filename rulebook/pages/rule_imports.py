"""Importing rules: start a draft, review it, and store it."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from foundation.downloads import spreadsheet
from participants.authentication import user_of
from planning.errors import InputError
from planning.formats.rule_sheet import HEADINGS
from planning.formats.text import read_upload
from planning.phrases import counted, show_date
from planning.published.outcomes import AS_NOTE, LEFT_OUT, Outcome, Reading
from planning.published.report import described
from planning.published.rows import TEXT
from planning.rules import Rule, Rules, wording
from rulebook import rule_answers, rule_imports
from rulebook.models import RuleImport
from rulebook.pages.import_forms import RowForm, StartForm, StoreForm
from rulebook.rule_answers import Answers, Question
from rulebook.rule_imports import CHANGED, CHANGES, NEW, REWORDED, SAME, Compared

_EXAMPLES = (
    {"kind": "route", "route": "ZZ100", "name": "Alpha to Beta"},
    {"kind": "place", "at": "ALPHA", "name": "Alpha"},
    {"kind": "place", "at": "BETA", "name": "Beta"},
    {"kind": "timing_point", "route": "ZZ100", "at": "ALPHA", "order": "10", "status": "mandatory"},
    {"kind": "timing_point", "route": "ZZ100", "at": "BETA", "order": "20", "status": "mandatory"},
    {"kind": "headway", "route": "ZZ100", "at": "ALPHA", "to": "BETA", "direction": "both", "value": "2.5"},
)
# The answer to a question that leaves out every row with that name.
_NO_SUCH_PLACE = "-"
_MOST_ENDING_LISTED = 200


class _Tab(NamedTuple):
    items: list[Any]
    per_page: int
    # What the template needs of one item. It is worked out only for those on the page.
    for_template: Callable[[Any], object]


def start_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not (networks := rule_imports.networks_of(user)):
        raise PermissionDenied
    form = StartForm(networks, request.POST, request.FILES) if request.method == "POST" else StartForm(networks)
    if form.is_valid():
        network = next(network for network in networks if network.code == form.cleaned_data["network"])
        file = form.cleaned_data["file"]
        try:
            name = file.name if file else "Pasted table"
            content = read_upload(file) if file else form.cleaned_data["text"].encode()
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
    problems: dict[str, str] = {}
    if request.method == "POST":
        problems = _save_answers(request.POST, draft, reading)
        if not problems:
            return redirect(request.get_full_path())
        draft = _draft(request, pk)
        reading = rule_imports.reading_of(draft)
    tabs = _tabs(request, reading, problems)
    show = request.GET.get("show", "")
    if show not in tabs:
        show = next((name for name in ("review", "places") if tabs[name].items), "changes")
    tab = tabs[show]
    page = Paginator(tab.items, tab.per_page).get_page(request.GET.get("page"))
    context = _summary(draft, reading) | {
        "show": show,
        "page": page,
        "items": [tab.for_template(item) for item in page],
        "problems": problems,
        "may_store": rule_imports.may_store(user_of(request)),
        "questions": len(tabs["places"].items),
        "chosen": _chosen_places(draft, reading),
        "has_text": bool(_rows_of_text(reading)),
    }
    return render(request, "rulebook/import/review.html", context, status=_status(problems))


def row_page(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    draft = _draft(request, pk)
    if draft.edition_id:
        raise Http404
    reading = rule_imports.reading_of(draft)
    outcome = next((outcome for outcome in reading.outcomes if outcome.row.number == number), None)
    if outcome is None:
        raise Http404
    posted = request.POST if request.method == "POST" else None
    form = RowForm(outcome.row, rule_imports.columns_of(outcome.row), posted)
    if form.is_valid():
        action = request.POST.get("action", "")
        choice = None if action in ("", "read", "undo") else action
        cells = None if action == "undo" else form.cleaned_data
        answers = Answers(choices={str(number): choice}, corrections={str(number): cells})
        try:
            rule_answers.save_all(draft, reading, answers)
        except InputError as error:
            form.add_error(None, list(error.problems))
        else:
            return redirect(draft if choice else request.path)
    context = {
        "draft": draft,
        "outcome": outcome,
        "form": form,
        "values": described(outcome, reading),
        "is_changed": str(number) in draft.corrections or bool(outcome.choice),
    }
    return render(request, "rulebook/import/row.html", context, status=_status(form.errors))


def store_page(request: HttpRequest, pk: int) -> HttpResponse:
    draft = _draft(request, pk)
    user = user_of(request)
    if not rule_imports.may_store(user):
        raise PermissionDenied
    if draft.edition_id:
        return redirect("editions")
    reading = rule_imports.reading_as_given(draft)
    rules = reading.matcher.rules
    ending = rule_imports.left_behind(reading.rules, rules)
    form = StoreForm(
        open_rows=rule_imports.count_unsettled(reading),
        ending=len(ending),
        data=request.POST if request.method == "POST" else None,
        initial={"version": draft.version},
    )
    if form.is_valid():
        given: dict[str, Any] = {
            "leave_out": False
        } | form.cleaned_data  # the form asks that only if some rows are not settled
        try:
            edition = rule_imports.store(draft, **given, by=user)
        except InputError as error:
            form.add_error(None, list(error.problems))
        else:
            stored = counted(len(edition.rules), "value")
            messages.success(request, f"Stored {stored}, from {show_date(edition.starts)}.")
            return redirect("editions")
    context = _summary(draft, rule_imports.reading_of(draft)) | {
        "form": form,
        "ending": [(wording.subject(rule, rules), _in_words(rule)) for rule in ending[:_MOST_ENDING_LISTED]],
    }
    return render(request, "rulebook/import/store.html", context, status=_status(form.errors))


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    deleted, _ = RuleImport.objects.filter(pk=_draft(request, pk).pk, edition=None).delete()
    if deleted:
        messages.success(request, "The draft is discarded. The rules are as they were.")
    return redirect("rule-imports")


def _draft(request: HttpRequest, pk: int) -> RuleImport:
    return get_object_or_404(RuleImport, pk=pk, network__in=rule_imports.networks_of(user_of(request)))


def _status(errors: object) -> int:
    return 400 if errors else 200


def _summary(draft: RuleImport, reading: Reading) -> dict[str, Any]:
    changes = Counter(value.change for value in rule_imports.compared(reading.rules, reading.matcher.rules))
    rows = len(reading.outcomes)
    left_out = sum(outcome.choice == LEFT_OUT for outcome in reading.outcomes)
    return {
        "draft": draft,
        "rows": rows,
        "understood": reading.understood - left_out,
        "to_review": rows - reading.understood,
        "waiting": reading.understood - reading.placed,
        "left_out": left_out,
        "open": rule_imports.count_unsettled(reading),
        "changes": {"reworded": changes[REWORDED]} | {name: changes[name] for name in (NEW, CHANGED, SAME)},
        "has_bplan": bool(reading.matcher.rules.catalogue),
    }


def _tabs(request: HttpRequest, reading: Reading, problems: dict[str, str]) -> dict[str, _Tab]:
    rules = reading.matcher.rules
    searched_for = request.GET.get("q", "").strip().lower()
    understood = [
        outcome
        for outcome in reading.outcomes
        if not outcome.problem and searched_for in f"{outcome.row['route']} {outcome.row.text}".lower()
    ]
    return {
        "review": _Tab(
            items=[outcome for outcome in reading.outcomes if outcome.problem],
            per_page=25,
            for_template=lambda outcome: outcome,
        ),
        "places": _Tab(
            items=list(rule_answers.questions_of(reading).values()),
            per_page=25,
            for_template=lambda question: _shown_question(question, reading, request.POST, problems),
        ),
        "understood": _Tab(
            items=understood,
            per_page=100,
            for_template=lambda outcome: (outcome, described(outcome, reading)),
        ),
        "changes": _Tab(
            items=sorted(rule_imports.compared(reading.rules, rules), key=lambda value: CHANGES.index(value.change)),
            per_page=100,
            for_template=lambda value: _shown_change(value, rules),
        ),
    }


def _save_answers(posted: QueryDict, draft: RuleImport, reading: Reading) -> dict[str, str]:
    """Saves every good answer on the page, and gives what is wrong with the others."""
    questions = rule_answers.questions_of(reading)
    answers = Answers(places=dict.fromkeys(posted.getlist("forget")), choices={**_filled_in(posted, "row-")})
    if "all_text" in posted:
        answers.choices |= {str(outcome.row.number): AS_NOTE for outcome in _rows_of_text(reading)}
    # A place that is typed overrides one that is picked.
    for question_id, place in (_filled_in(posted, "place-") | _filled_in(posted, "typed-")).items():
        if place == _NO_SUCH_PLACE and question_id in questions:
            answers.choices |= {str(row.number): LEFT_OUT for row in questions[question_id].rows}
        else:
            answers.places[question_id] = place
    return {
        about: f"{questions[about].name}: {message}" if about in questions else message
        for about, message in rule_answers.save_the_good(draft, reading, answers)
    }


def _filled_in(posted: QueryDict, prefix: str) -> dict[str, str]:
    """The fields with this prefix that are not blank, by the rest of their names."""
    values = {name.removeprefix(prefix): posted.get(name, "").strip() for name in posted if name.startswith(prefix)}
    return {name: value for name, value in values.items() if value}


def _rows_of_text(reading: Reading) -> list[Outcome]:
    return [outcome for outcome in reading.outcomes if outcome.problem and outcome.row.table == TEXT]


def _shown_question(
    question: Question, reading: Reading, posted: QueryDict, problems: dict[str, str]
) -> dict[str, Any]:
    matcher = reading.matcher
    return {
        "id": question.id,
        "name": question.name,
        "routes": ", ".join(question.routes),
        "rows": question.rows,
        "candidates": [(tiploc, matcher.rules.label(tiploc)) for tiploc in matcher.candidates(question.named)],
        "typed": posted.get(f"typed-{question.id}", ""),
        "problem": problems.get(question.id),
    }


def _shown_change(value: Compared, rules: Rules) -> tuple[str, str, str, str]:
    """What sort of change it is, what it is about, the imported value and the one that it would replace."""
    before = _in_words(value.held) if value.held else ""
    return value.change, wording.subject(value.imported, rules), _in_words(value.imported), before


def _chosen_places(draft: RuleImport, reading: Reading) -> list[tuple[str, str, str]]:
    """For each question that has been answered: its id, the printed name, and the place that was chosen."""
    matcher = reading.matcher
    names = {}
    for named in reading.tiplocs:
        _, name = named
        names[matcher.question(named)] = name
    return [
        (question_id, names[question_id], matcher.rules.label(tiploc))
        for question_id, tiploc in draft.places.items()
        if question_id in names
    ]


def _in_words(rule: Rule) -> str:
    return ". ".join(filter(None, [wording.value(rule), rule.note])) or "applies"
