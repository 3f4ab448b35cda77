"""What the released code answers on every route, and about every case."""

from base64 import b64encode

from django.db import transaction

from consultations.models import Case
from rulebook.models import RuleImport
from tests import cif
from tests.payloads import restriction, tovr, train
from tests.routes import access

from ..calls import answer_of, send

# Those who have something to see on the most routes come first.
USERS = ("planner@gw.example", "office@gw.example", "planner@nr.example", "planner@rfli.example", "admin@nr.example")
BUNDLE_OF = ("Two headways, one struck out on appeal", "Two trains, one accepted", "Under joint investigation")


def manager_of(case):
    return f"planner@{case.network.manager_id.lower()}.example"


def read(who, path):
    return {"who": who, "method": "GET", "path": path}


def write_files(folder, furnished):
    (folder / "bundles").mkdir(exist_ok=True)
    for case in Case.objects.filter(title__in=BUNDLE_OF):
        # A consultee's bundle has events that are withheld from it.
        who = "planner@hx.example" if case.consultees.filter(organisation="HX") else manager_of(case)
        bundle = send(read(who, f"/api/v1/cases/{case}/bundle/"))
        (folder / "bundles" / f"{case}.zip").write_bytes(bundle.getvalue())
    (folder / "rules.xlsx").write_bytes(send(read("planner@nr.example", "/rules/import/template.xlsx")).getvalue())


def inputs(furnished, folder):
    """What the routes of the API that take something are given."""

    def file(field, name, content):
        return {"files": {field: [name, b64encode(content).decode()]}}

    reference = furnished.values["reference"]
    sheet = send(read("planner@gw.example", f"/api/v1/cases/{reference}/response-sheet.csv")).getvalue()
    draft = RuleImport.objects.get(pk=furnished.values["draft"])
    psn = {"network": "nr", "year": 2029, "reference": "PSN-NEW", "title": "New", "items": [restriction("2029-03-03")]}
    data = {
        "access-statements/": {"network": "nr", "year": 2032, "version_one_on": "2030-10-25"},
        "calculators/dwell/": {"measured": "40, 45, 50, 55, 60", "current": "1"},
        "calculators/headway/": {"sections": "800, 900, 850", "overlap": "180", "length": "200", "speed": "60"},
        "calculators/margin/": {"clear": "40", "route_setting": "12", "approach": "70"},
        "calculators/reoccupation/": {"clear": "40", "reset": "9", "approach": "70"},
        "calculators/srt/": {"technical": "100, 130"},
        "cases/": {"kind": "tovr", **tovr(train("01:00", "2026-12-10"))},
        "cases/<reference>/actions/<action>/": {"position": "agree"},
        "editions/<edition>/withdraw/": {"why": "It was a mistake."},
        "me/": {"name": "A planner"},
        "organisation/": {"notice_address": "notices@gw.example"},
        "psns/": psn,
        "responses/": {"position": "agree", "cases": [{"reference": reference}]},
        "rule-imports/<draft>/": {"places": {}},
        "rule-imports/<draft>/store/": {
            "version": draft.version,
            "title": "Ashby",
            "starts": "2027-02-01",
            "leave_out": True,
        },
        "tokens/": {"name": "Another"},
        "users/": {"email": "new@gw.example", "role": "planner"},
        "users/<user>/": {"name": "A planner"},
        "webhooks/": {"url": "https://hooks.test/other"},
    }
    uploads = {
        "cases/<reference>/response-sheet/": file("sheet", "responses.csv", sheet),
        "imports/": {"data": {"network": "nr"}} | file("file", "wtt.cif", cif.cif(cif.hd(), cif.train(), "ZZ")),
        "rule-imports/": {"data": {"network": "nr"}} | file("file", "rules.xlsx", (folder / "rules.xlsx").read_bytes()),
    }
    return {route: {"data": given} for route, given in data.items()} | uploads


def record(furnished, given):
    on_routes = []
    for (method, route), allowed in access().items():
        who = next((user for user in USERS if user in allowed), USERS[0])
        if route == "api/v1/imports/":  # anyone may ask, but only a manager has any
            who = "planner@nr.example"
        call = {"who": who, "method": method, "path": furnished.path(route)}
        if method != "GET" and route.startswith("api/"):
            call |= given.get(route.removeprefix("api/v1/"), {})
        if route == "api/v1/editions/compare/":
            call["path"] += "?before=2026-10-05&after=2027-07-01"
        if route != "api/v1/schema/":  # which is recorded by itself
            on_routes.append(call)
    about_cases = [
        read(manager_of(case) if case.submitted_at else f"planner@{case.proposer_id.lower()}.example", path)
        for case in Case.objects.all()
        for path in (f"/api/v1/cases/{case}/", f"/api/v1/cases/{case}/events/")
    ]
    return {"routes": [answered(call) for call in on_routes], "cases": [answered(call) for call in about_cases]}


def answered(call):
    with transaction.atomic():
        answer = answer_of(send(call))
        transaction.set_rollback(True)
    return call | {"answer": answer}
