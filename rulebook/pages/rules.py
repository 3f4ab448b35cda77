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
        place = asked["place"] and rules.find_place(asked["place"])
        found = browsing.find(rules, asked["route"], place, asked["kind"], asked["q"])
    except InputError as error:
        place, found, problem = "", [], str(error)
    if request.GET.get("download") in ("csv", "xlsx") and not problem:
        return spreadsheet("Rules", as_table(found), f"rules-{day}.{request.GET['download']}")
    routes = _routes(rules)
    page = Paginator(found if any(asked.values()) else [], PAGE).get_page(request.GET.get("page"))
    groups = [(KINDS[kind], [Shown(k, rules) for k in group]) for kind, group in groupby(page, lambda k: k.kind)]
    context = {
        **{"day": day, "problem": problem, "asked": asked, "is_search": any(asked.values()), "page": page},
        "heading": rules.label(place) if place else f"{asked['route']} {routes.get(asked['route'], '')}".strip(),
        "routes": routes.items(),
        "kinds": [kind for kind in KINDS.values() if rules.of_kind(kind.name)],
        "groups": groups,
        "coming": Edition.objects.filter(withdrawn="", starts__gt=day).defer("rules")[:10],
    }
    return render(request, "rulebook/rules.html", context)


def value_page(request: HttpRequest, id: str) -> HttpResponse:
    rules, today = rules_in_force(), timezone.localdate()
    withdrawn = [(k, edition) for edition in Edition.objects.exclude(withdrawn="") for k in values_of(edition)]
    rule = rules.by_id.get(id) or next((k for k, _ in withdrawn if k.id == id), None)
    if rule is None:
        raise Http404
    taken_back = set(versions_of(rule, [k for k, _ in withdrawn], rules.geography))
    current = rules.on(today).by_key.get(rule.key)
    context = {
        "shown": Shown(current or rule, rules),
        "is_current": current is not None,
        "can_change": id in rules.by_id,
        "meaning": KINDS[rule.kind].meaning.replace("`at`", "one place").replace("`to`", "the other"),
        "history": [Shown(k, rules) for k in versions_of(rule, reversed(rules.values), rules.geography)],
        "withdrawn": [(Shown(k, rules), edition) for k, edition in withdrawn if k in taken_back],
    }
    return render(request, "rulebook/value.html", context)


def _routes(rules: Rules) -> dict[str, str]:
    named = {rule.route: rule["name"] for rule in rules.of_kind("route")}
    return {code: named.get(code, "") for code in sorted({rule.route for rule in rules.values if rule.route})}
