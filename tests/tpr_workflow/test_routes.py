"""Every route, as every role and as nobody."""

import re
from functools import partial

import pytest
from django.db import transaction
from django.test import Client
from rest_framework.test import APIClient

from tests.routes import ANYONE, Furnished, access, methods_of, routes, shape
from tests.world import upload

# Routes that check their input before who sent it, or that are only there for someone part of the way through.
BODIES = {"api/v1/cases/": {"kind": "tpr_change"}}
UPLOADS = {
    f"api/v1/{route}": lambda: {"network": "nr", "file": upload("file", "text")}
    for route in ("imports/", "rule-imports/", "cases/<reference>/response-sheet/")
}
PART_WAY = re.compile(r"accounts/2fa/(authenticate|reauthenticate|totp/deactivate|recovery-codes)/|/callback/")


def test_the_table_knows_every_route_and_every_method_of_the_api():
    known = {(method, shape(route)) for method, route in access()}
    views = {route: view for route, view in routes().items() if not re.match("admin/.", route)}
    assert set(views) == {route for _, route in known}
    assert {(method, route) for route, view in views.items() for method in methods_of(view)} <= known


@pytest.mark.tour
@pytest.mark.slow
def test_each_route_lets_in_those_that_it_should_and_nobody_else(world):
    furnished = Furnished(world)
    wrong = []
    admin_pages = {
        ("GET", route.replace("<>", "1")): {"admin@nr.example"} for route in routes() if re.match("admin/.", route)
    }
    for who in ANYONE:
        pages = world.pages(who) if who else Client()
        api = world.api(who) if who else APIClient()
        table = access() | (admin_pages if who in (None, "office@gw.example") else {})
        for (method, route), allowed in table.items():
            client = api if route.startswith("api/") else pages
            cookies = pages.cookies.output(header="")
            body = UPLOADS.get(route) if method == "POST" else None
            with transaction.atomic():
                send = partial(getattr(client, method.lower()), furnished.path(route))
                response = send(body(), format="multipart") if body else send(BODIES.get(route, {}))
                transaction.set_rollback(True)
            pages.cookies.load(cookies)
            is_sent_away = "/login/" in getattr(response, "url", "") and "logout" not in route.removeprefix("admin/l")
            is_let_in = response.status_code not in (401, 403, 404) and not is_sent_away
            if route == "admin/logout/":
                is_let_in = response.status_code == 405
            is_excused = PART_WAY.search(route) and not is_let_in
            if response.status_code in (405, 415, 500) or (is_let_in != (who in allowed) and not is_excused):
                wrong.append(f"{method} {route} as {who}: {response.status_code}")
    assert not wrong, "\n".join(wrong)
