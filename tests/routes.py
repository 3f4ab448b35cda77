"""Who may use each route, and one of everything for the routes to name."""

import re

from django.urls import URLResolver, get_resolver
from django.utils.datastructures import MultiValueDict

from accounts.models import Provider
from consultations.models import Mail, Webhook
from participants.models import Network, Token
from proposals.models import StockProfile
from proposals.register.forms import ImportForm
from rulebook import rule_imports
from rulebook.imports import queue
from rulebook.models import Edition
from rulebook.rules import rules_in_force
from tests.payloads import headway, load_timetable, record_psn, tovr, train, value_change
from tests.published import HEADWAYS, table
from tests.sheets import sheet, shuttle
from tests.world import upload

# GW is consulted by RFLI on XR's proposal. NR manages another network, and FL has no part in anything.
OPERATOR = {"viewer@gw.example", "planner@gw.example", "office@gw.example"}
NETWORK_RAIL = {"assistant@nr.example", "planner@nr.example", "admin@nr.example"}
PROPOSER = {"planner@xr.example"}
MANAGER = {"planner@rfli.example"}
OUTSIDER = {"planner@fl.example"}
SIGNED_IN = OPERATOR | NETWORK_RAIL | PROPOSER | MANAGER | OUTSIDER
ANYONE = SIGNED_IN | {None}
PLANNERS = SIGNED_IN - {"viewer@gw.example"}
PARTIES = OPERATOR | PROPOSER | MANAGER
MANAGERS = MANAGER | NETWORK_RAIL
ADMINISTRATORS = {"office@gw.example", "admin@nr.example"}
SITE_ADMINISTRATOR = {"admin@nr.example"}

_CASE = "cases/<reference>/"
# By who is let in. A route is read with GET, or in the API with each method that it has, unless methods are named.
_PAGES = [
    (
        ANYONE,
        "accounts/login/ accounts/password/reset/ accounts/password/reset/done/ accounts/password/reset/key/done/",
    ),
    (ANYONE, "accounts/password/reset/key/<key>/ accounts/oidc/<provider_id>/login/ accounts/oidc/cancelled/"),
    (ANYONE, "accounts/oidc/<provider_id>/login/callback/ POST:accounts/logout/ calendar/<secret>.ics health/ ready/"),
    (ANYONE, "glossary/"),
    (set(), "metrics"),
    (SIGNED_IN, "accounts/reauthenticate/ accounts/password/ accounts/password/set/ accounts/2fa/"),
    (SIGNED_IN, "accounts/2fa/authenticate/ accounts/2fa/reauthenticate/ accounts/2fa/totp/activate/"),
    (SIGNED_IN, "accounts/2fa/totp/deactivate/ accounts/2fa/recovery-codes/ accounts/2fa/recovery-codes/generate/"),
    (SIGNED_IN, "accounts/2fa/recovery-codes/download/ GET,POST:settings/ GET,POST:settings/tokens/"),
    (SIGNED_IN, "/ to-do/<section>/ GET,POST:respond/ cases/ cases.<ending> cases/new/ mail/ calendar/ timetable/"),
    (SIGNED_IN, "calculators/ GET,POST:calculators/<calculator>/ psns/ psns/notice/<psn>/ example-schedules.<ending>"),
    (SIGNED_IN, "rules/ rules/value/<id>/ rules/editions/ rules/compare/ rules/bplan/ rules/bplan/agreed-srts.pif"),
    (SIGNED_IN, "timetable/<network>.cif rules/import/template.<extension>"),
    (SIGNED_IN, "psns/items-template.<ending> psns/changes-template.<ending> psns/notice/<psn>/items.<ending>"),
    (SIGNED_IN, "restrictions/ restrictions.<ending> restrictions/template.<ending> restrictions/<restriction>/"),
    (MANAGERS, "GET,POST:restrictions/import/"),
    (NETWORK_RAIL, "GET,POST:restrictions/<restriction>/places/ GET,POST:restrictions/<restriction>/withdraw/"),
    (SIGNED_IN, "places/ stock/ timetable/<network>/train/<train>/"),
    (PLANNERS, "GET,POST:cases/new/<kind>/"),
    (PLANNERS, "GET,POST:editor/ editor/new/ timetable/<network>/copy/<train>/ POST:stock/"),
    (PROPOSER, f"timetable/<network>/amend/<train>/ GET,POST:timetable/<network>/cancel/<train>/ {_CASE}trains/edit/"),
    (OPERATOR & PLANNERS, "GET,POST:stock/<stock>/"),
    (PARTIES, f"{_CASE} {_CASE}bundle/ {_CASE}files/<file>/ {_CASE}notices/ {_CASE}checks/ {_CASE}findings.csv"),
    (PARTIES, f"{_CASE}impact/ {_CASE}impact.csv"),
    (PROPOSER | MANAGER, f"{_CASE}paths/ {_CASE}trains.csv {_CASE}trains.cif"),
    (OPERATOR & PLANNERS, f"GET,POST:{_CASE}actions/<action>/ GET,POST:{_CASE}response-sheet/"),
    (OPERATOR, f"{_CASE}response-sheet.<ending> mail/<mail>/"),
    (MANAGERS, "corrections/"),
    (MANAGERS - {"assistant@nr.example"}, "POST:corrections/ GET,POST:outages/new/"),
    (MANAGERS, "team/ GET,POST:imports/ GET,POST:rules/import/ GET,POST:psns/new/ GET,POST:psns/access-statement/"),
    (NETWORK_RAIL, "imports/<import>/ imports/<import>/progress/ GET,POST:rules/import/<draft>/"),
    (NETWORK_RAIL, "GET,POST:rules/import/<draft>/row/<row>/ POST:rules/import/<draft>/discard/"),
    (
        NETWORK_RAIL - {"assistant@nr.example"},
        "POST:rules/import/<draft>/store/ POST:rules/editions/<edition>/withdraw/",
    ),
    (ADMINISTRATORS, "GET,POST:settings/people/ GET,POST:settings/organisation/ GET,POST:settings/webhooks/"),
    (OPERATOR & ADMINISTRATORS, "GET,POST:settings/people/<user>/ GET,POST:settings/webhooks/<webhook>/"),
    (OPERATOR & PLANNERS, "POST:settings/tokens/<token>/revoke/"),
    (ADMINISTRATORS, "GET,POST:settings/sheet/ settings/sheet/template.<ending> GET,POST:settings/suggestions/"),
    (SITE_ADMINISTRATOR, "admin/ GET,POST:settings/checklist/ GET,POST:settings/mail/ settings/rules/"),
    (SITE_ADMINISTRATOR, "GET,POST:settings/figures/ GET,POST:settings/figures/<network>/"),
    (SITE_ADMINISTRATOR, "GET,POST:settings/organisations/ GET,POST:settings/organisations/<organisation>/"),
    (SITE_ADMINISTRATOR, "GET,POST:settings/organisations/<organisation>/people/<user>/"),
]
_API = [
    (ANYONE, "schema/ GET:docs/"),
    (SIGNED_IN, "GET:cases/ cases.<ending> deadlines/ events/ mail/ responses/ to-do/<section>/ me/ me/calendar/"),
    (SIGNED_IN, "networks/ organisations/ GET:organisation/ tokens/ GET:psns/ GET:access-statements/ milestones/"),
    (SIGNED_IN, " ".join(f"calculators/{name}/" for name in ("srt", "headway", "margin", "reoccupation", "dwell"))),
    (SIGNED_IN, "bplan/ bplan/agreed-srts.pif editions/ editions/compare/ rules/ rules/<id>/ GET:imports/"),
    (SIGNED_IN, "timetable/ timetable/<network>.cif"),
    (SIGNED_IN, "psns/items-template.<ending> psns/<psn>/items.<ending> places/ GET:stock/"),
    (SIGNED_IN, "GET:restrictions/ restrictions.<ending> restrictions/template.<ending>"),
    (SIGNED_IN, "restrictions/<restriction>/ restrictions/<restriction>/trains/"),
    (MANAGERS, "POST:restrictions/"),
    (NETWORK_RAIL, "restrictions/<restriction>/places/ restrictions/<restriction>/withdraw/"),
    (PLANNERS, "POST:cases/ POST:stock/"),
    (OPERATOR, "GET:stock/<stock>/"),
    (OPERATOR & PLANNERS, "PUT,DELETE:stock/<stock>/"),
    (PARTIES, f"{_CASE} {_CASE}bundle/ {_CASE}events/ {_CASE}files/<file>/ {_CASE}notices/"),
    (PARTIES, f"{_CASE}impact/ {_CASE}validation/ {_CASE}findings/"),
    (PROPOSER | MANAGER, f"{_CASE}paths/ {_CASE}trains.cif"),
    (MANAGER, f"{_CASE}competing/"),
    (OPERATOR & PLANNERS, f"{_CASE}actions/<action>/ {_CASE}response-sheet/ tokens/<token>/"),
    (OPERATOR, f"{_CASE}response-sheet.<ending> mail/<mail>/"),
    (NETWORK_RAIL, "POST:imports/ POST:rule-imports/"),
    (MANAGERS, "corrections/ GET:outages/"),
    (MANAGERS - {"assistant@nr.example"}, "corrections/set-aside/ corrections/let-stand/ POST:outages/"),
    (MANAGERS, "team/ GET:rule-imports/ POST:psns/ POST:access-statements/"),
    (NETWORK_RAIL, "imports/<import>/ rule-imports/<draft>/"),
    (NETWORK_RAIL - {"assistant@nr.example"}, "rule-imports/<draft>/store/ editions/<edition>/withdraw/"),
    (ADMINISTRATORS, "users/ webhooks/ PATCH:organisation/"),
    (OPERATOR & ADMINISTRATORS, "users/<user>/ users/<user>/password-link/ users/<user>/second-step/"),
    (OPERATOR & ADMINISTRATORS, "webhooks/<webhook>/ webhooks/<webhook>/deliveries/ webhooks/<webhook>/retry/"),
]


def shape(route):
    """Without the names of its parts."""
    return re.sub(r"<[^>]*>", "<>", re.sub(r"\(\?P.*\)", "<>", route).replace("^", "").replace("$", ""))


def routes(patterns=None, prefix=""):
    """Each route's view, by its shape."""
    found = {}
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(pattern.pattern)
        is_folder = isinstance(pattern, URLResolver)
        found |= routes(pattern.url_patterns, route) if is_folder else {shape(route): pattern.callback}
    return found


def methods_of(view):
    """Those that an API view has. A page does not say."""
    api_class = getattr(view, "cls", None)
    return [method for method in ("GET", "POST", "PUT", "PATCH", "DELETE") if hasattr(api_class, method.lower())]


def access():
    """Who is let in, by method and route."""
    views = routes()
    found = {}
    for prefix, rows in (("", _PAGES), ("api/v1/", _API)):
        for allowed, words in rows:
            for named, _, route in (word.rpartition(":") for word in words.split()):
                route = prefix + route.lstrip("/")
                for method in named.split(",") if named else methods_of(views[shape(route)]) or ["GET"]:
                    found[method, route] = allowed
    return found


def imported_restriction(world):
    rows = "Place,From,Until,Nature\nThe old gasworks,04/03/2028 01:00,04/03/2028 05:00,All lines blocked\n"
    form = ImportForm.of(world.user("NR"), {"network": "nr"}, MultiValueDict({"sheet": [upload("blocks.csv", rows)]}))
    return form.record(world.user("NR")).entered[0]


class Furnished:
    def __init__(self, world):
        load_timetable()
        planner = world.user("GW")
        network = Network.objects.get(code="nr")
        world.admin("GW")
        files = {"schedules": upload("trains.csv", sheet(shuttle("9U01", 0)))}
        case = world.notify(
            world.propose(files=files, **value_change(headway(), headway("4", "BONDST", "TOTCTRD"))), "GW", who="RFLI"
        )
        self.request = world.open("XR", "tovr", **tovr(train("08:01")))
        text = table(HEADWAYS, "Ashby to Birch Jn|34|3|").encode()
        draft, stored = (rule_imports.start(network, "t.html", text, world.user("NR")) for _ in range(2))
        stored.edition = Edition.objects.create(
            network=network,
            title="Imported",
            starts="2027-01-01",
            rules=[],
            issued_at=case.created_at,
            imported_by=world.user("NR"),
        )
        stored.save()
        Provider.objects.create(code="gwr", name="GWR", issuer="http://127.0.0.1/", client_id="-", client_secret="-")
        Token.issue(planner)
        self.values = {
            "reference": case.reference,
            "action": "respond",
            "kind": "tpr_change",
            "section": "due",
            "key": "1-x",
            "ending": "csv",
            "extension": "csv",
            "calculator": "srt",
            "network": "ccos",
            "provider_id": "gwr",
            "secret": planner.issue_calendar(),
            "file": case.attachments.get().pk,
            "mail": Mail.objects.filter(organisation="GW").first().pk,
            "psn": record_psn(world).reference,
            "restriction": imported_restriction(world).pk,
            "id": next(iter(rules_in_force().by_id)),
            "import": queue.add(network, upload("empty.cif", "HD"), world.user("NR")).pk,
            "draft": draft.pk,
            "row": rule_imports.reading_of(draft).outcomes[-1].row.number,
            "edition": stored.edition.pk,
            "user": planner.pk,
            "train": "U00012",
            "stock": StockProfile.objects.create(organisation_id="GW", name="387, 8 cars", stock_class="387").pk,
            "organisation": planner.organisation_id,
            "token": Token.objects.last().pk,
            "webhook": Webhook.objects.create(organisation_id="GW", url="https://hooks.test/").pk,
        }
        world.work()

    def path(self, route):
        is_of_trains = re.search(r"/(paths/|competing/|trains[./])", route)
        values = self.values | ({"reference": self.request.reference} if is_of_trains else {})
        return "/" + re.sub(r"<(\w+)>", lambda part: str(values[part[1]]), route)
