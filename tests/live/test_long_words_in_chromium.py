"""A 200-letter word in a title, a name or a comment widens no list and no page."""

import mimetypes
import re
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders
from django.db.models import CharField, Value
from django.db.models.functions import Cast, Concat

from consultations.models import Case, Mail, Webhook
from participants.models import Organisation, Token, User
from proposals.models import Psn, StockProfile
from rulebook.models import Edition, Import, RuleImport
from tests.loopback import serving
from tests.routes import Furnished, access
from tests.world import upload

pytestmark = [pytest.mark.live, pytest.mark.slow]
WORD = "w" * 200
NAMES = {
    Case: "title",
    Organisation: "name",
    User: "name",
    Token: "name",
    StockProfile: "name",
    Edition: "title",
    Import: "name",
    RuleImport: "name",
    Psn: "title",
    Mail: "subject",
}
# What holds the word and reaches past the window, even inside a box that scrolls.
TOO_WIDE = """() => [...document.querySelectorAll("html, body *:not(option, script, svg *)")]
  .filter((each) => each.textContent.includes("w".repeat(60)) && each.checkVisibility() && !each.closest(".unseen"))
  .filter((each) => (each.matches("html") ? each.scrollWidth : each.getBoundingClientRect().right) > innerWidth)
  .slice(0, 3).map((each) => `${each.tagName}.${each.className}`)"""


@pytest.fixture
def rendered(world):
    """Each page that shows the word, by its address. Django cannot use its database in Playwright's thread."""
    furnished = Furnished(world)
    case = Case.objects.get(reference=furnished.values["reference"])
    world.propose(title=WORD, statement=WORD, reasons=WORD)
    world.act("GW", case, "comment", text=WORD, visibility="shared")
    files = {"evidence": upload(f"{WORD}.txt", "Measured.")}
    world.act("GW", case, "respond", position="counter_proposal", reasons=WORD, files=files)
    for model, name in NAMES.items():
        word = WORD[: model._meta.get_field(name).max_length - 8]
        model.objects.update(**{name: Concat(Value(word), Cast("pk", CharField()))})
    Webhook.objects.update(url=Concat("url", Value(WORD)))
    pages = {}
    for (method, route), allowed in access().items():
        if method == "GET" and allowed and not re.match(r"api/|accounts/|admin/|.*(\.|bundle)", route):
            who = min(filter(None, allowed), key=lambda email: ("rfli" not in email, email))
            response = world.pages(who).get(furnished.path(route))
            if not response.streaming and WORD[:60] in response.text.partition("<main")[2]:
                pages[furnished.path(route)] = response
    return pages


@pytest.mark.before_release
def test_no_page_is_widened(rendered, planner):
    def answer(request, body):
        if response := rendered.get(request.path):
            return 200, {"Content-Type": response["Content-Type"]}, response.content
        if request.path.endswith(".css"):
            path = finders.find(request.path.removeprefix("/static/"))
            return 200, {"Content-Type": mimetypes.guess_type(path)[0]}, Path(path).read_bytes()
        return 404, {}, b""

    widened = []
    with serving(answer) as port:
        for address in rendered:
            planner.page.goto(f"http://127.0.0.1:{port}{address}")
            planner.page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
            for width in (360, 1280):
                planner.page.set_viewport_size({"width": width, "height": 800})
                if elements := planner.page.evaluate(TOO_WIDE):
                    widened.append(f"{address} at {width}: {elements}")
    assert {"/", "/cases/", "/mail/", "/team/"} <= set(rendered)
    assert not widened, "\n".join(widened)
