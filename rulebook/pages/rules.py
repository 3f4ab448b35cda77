"""Browsing the rules as at any date, and one value's history."""

from itertools import groupby

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from foundation.downloads import spreadsheet
from planning.errors import InputError
from planning.formats.rule_sheet import as_table
from planning.rules import Rules
from planning.rules.kinds import KINDS
from planning.rules.succession import versions_of
from rulebook import browsing
from rulebook.browsing import Shown
from rulebook.models import Edition
from rulebook.pages.days import day_asked_for
from rulebook.rules import rules_in_force, values_of

PAGE = 200


def rules_page(request: HttpRequest) -> HttpResponse:
    day, problem = day_asked_for(request)
    rules = rules_in_force().on(day)
    asked = {name: request.GET.get(name, "").strip()[:200] for name in ("route", "place", "kind", "q")}
    try:
        place = rules.find_place(asked["place"]) if asked["place"] else ""
        found = browsing.find(rules, route=asked["route"], place=place, kind=asked["kind"], words=asked["q"])
    except InputError as error:
        place = ""
        found = []
        problem = str(error)
    if request.GET.get("download") in ("csv", "xlsx") and not problem:
        return spreadsheet("Rules", as_table(found), f"rules-{day}.{request.GET['download']}")
    routes = _routes(rules)
    is_search = any(asked.values())
    page = Paginator(found if is_search else [], PAGE).get_page(request.GET.get("page"))
    groups = [
        (KINDS[kind], [Shown(rule, rules) for rule in group]) for kind, group in groupby(page, lambda rule: rule.kind)
    ]
    context = {
        "day": day,
        "problem": problem,
        "asked": asked,
        "is_search": is_search,
        "page": page,
        "heading": rules.label(place) if place else f"{asked['route']} {routes.get(asked['route'], '')}".strip(),
        "routes": routes.items(),
        "kinds": [kind for kind in KINDS.values() if rules.of_kind(kind.name)],
        "groups": groups,
        "coming": Edition.objects.filter(withdrawn="", starts__gt=day).defer("rules")[:10],
    }
    return render(request, "rulebook/rules.html", context)


def value_page(request: HttpRequest, id: str) -> HttpResponse:
    rules = rules_in_force()
    withdrawn = [(value, edition) for edition in Edition.objects.exclude(withdrawn="") for value in values_of(edition)]
    withdrawn_values = [value for value, _ in withdrawn]
    rule = rules.by_id.get(id) or next((value for value in withdrawn_values if value.id == id), None)
    if rule is None:
        raise Http404
    versions = versions_of(rule, reversed(rules.values), rules.geography)
    withdrawn_versions = set(versions_of(rule, withdrawn_values, rules.geography))
    current = rules.on(timezone.localdate()).by_key.get(rule.key)
    context = {
        "shown": Shown(current or rule, rules),
        "is_current": current is not None,
        "can_change": id in rules.by_id,
        "meaning": KINDS[rule.kind].meaning.replace("`at`", "one place").replace("`to`", "the other"),
        "history": [Shown(version, rules) for version in versions],
        "withdrawn": [(Shown(value, rules), edition) for value, edition in withdrawn if value in withdrawn_versions],
    }
    return render(request, "rulebook/value.html", context)


def _routes(rules: Rules) -> dict[str, str]:
    named = {rule.route: rule["name"] for rule in rules.of_kind("route")}
    return {code: named.get(code, "") for code in sorted({rule.route for rule in rules.values if rule.route})}
