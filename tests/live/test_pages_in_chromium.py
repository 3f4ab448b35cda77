"""Every kind of page passes axe, keeps to its content security policy, and fits a phone."""

import mimetypes
import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.contrib.staticfiles import finders
from django.test import Client

from tests.loopback import serving
from tests.routes import Furnished, access

pytestmark = pytest.mark.live
ADMIN = ("participants/user/", "participants/user/add/", "participants/network/nr/change/", "accounts/provider/add/")
MORE = {
    "planner@gw.example": ("/nowhere/", "/team/", "/cases/?route=x", "/respond/?case=TPR-2026-0001"),
    "planner@rfli.example": ("/", "/cases/TOVR-2026-0001/", "/cases/TOVR-2026-0001/actions/decide/", "/team/"),
    "planner@xr.example": ("/cases/new/tovr/",),
    "planner@nr.example": tuple(f"/cases/new/{kind}/" for kind in ("rules_revision", "nr_variation", "capacity_study")),
    "admin@nr.example": tuple(f"/admin/{path}" for path in ADMIN),
}


@pytest.fixture
def rendered(world):
    """Django cannot use its database in Playwright's thread, so each page is rendered first, and served as it was."""
    furnished = Furnished(world)
    found = {}
    visits = [
        (None if None in allowed else min(allowed), furnished.path(route))
        for (method, route), allowed in access().items()
        if method == "GET" and allowed and not re.search(r"^api/(?!v1/docs)|/callback/", route)
    ]
    clients = {who: world.pages(who) for who in {who for who, _ in visits if who} | set(MORE)} | {None: Client()}
    for who, path in visits + [(who, path) for who, paths in MORE.items() for path in paths]:
        response = clients[who].get(path)
        if response.getvalue().lstrip().lower().startswith(b"<!doctype html"):
            found[f"/{len(found)}{path}"] = response
    clients["planner@gw.example"].post("/accounts/reauthenticate/", {"password": "password"})
    found["/totp/"] = clients["planner@gw.example"].get("/accounts/2fa/totp/activate/")
    needs = ("/api/v1/schema/?format=json", "/admin/jsi18n/")
    return found, {path: clients["admin@nr.example"].get(path) for path in needs}


@pytest.mark.slow
def test_every_kind_of_page(rendered, planner):
    pages, others = rendered

    def answer(request, body):
        if response := (pages | others).get(request.path):
            return (
                200,
                {name: value for name, value in response.items() if name.startswith("Content-")},
                response.content,
            )
        file = request.path.startswith("/static/") and finders.find(urlsplit(request.path).path[8:])
        return (
            (200, {"Content-Type": mimetypes.guess_type(file)[0]}, Path(file).read_bytes()) if file else (404, {}, b"")
        )

    faults = {}
    with serving(answer) as port:
        for path in pages:
            planner.page.goto(f"http://127.0.0.1:{port}{path}")
            if "/docs/" in path:
                planner.page.locator("#operations-access-statements-access_statements_list button").first.click()
                planner.press("Try it out")
            if found := planner.faults():
                faults[path] = found
    assert not faults, "\n".join(f"{path}: {found}" for path, found in faults.items())
    assert len(pages) > 55
