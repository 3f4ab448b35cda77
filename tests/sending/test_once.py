"""Each form acts once."""

import re
from functools import partial
from ipaddress import ip_network

import pytest
from django.db import transaction

from consultations import tasks
from consultations.models import Case, Event, SentForm, Webhook
from consultations.pages.sending import keys
from foundation import current_time
from participants.models import Token, User
from proposals.models import Psn, StockProfile
from rulebook.models import Import, RegisterEntry, RuleImport
from tests import payloads
from tests.published import HEADWAYS, table
from tests.routes import Furnished, access
from tests.sending.browsing import BROWSER, form_on, forms_on, opened, words
from tests.world import WORDING, at_once, upload

NEW = "/cases/new/tpr_change/"
REPEAT = "This form was already sent, on Mon 5 Oct 2026, 10:00, so it was not sent again."
# They change nothing, or take passwords and are allauth's.
UNGUARDED = re.compile(r"api/|accounts/|calculators/|.*response-sheet/")


def test_submit_back_submit_makes_one_case_and_lands_on_it(world):
    form = opened(world, "XR", NEW)
    first = form.send(**WORDING)
    again = form.send(**WORDING)
    assert again.redirect_chain == first.redirect_chain
    assert f"{REPEAT} {Case.objects.get()} is submitted to Network Rail." in words(again)
    opened(world, "XR", NEW).send(**WORDING)
    assert Case.objects.count() == 2


@pytest.mark.slow
def test_a_form_changed_after_back_is_given_back_with_its_file_and_sent_only_on_purpose(world):
    form = opened(world, "XR", NEW)
    form.send(**WORDING)
    asked = form.send(**WORDING | {"title": "Second thoughts"}, evidence=upload("more.txt", "More."))
    assert (asked.status_code, Case.objects.count()) == (409, 1)
    assert "You have changed a form that was already sent" in words(asked)
    for _ in range(2):
        form_on(asked).send()
    assert Case.objects.get(title="Second thoughts").attachments.get().read() == b"More."


@pytest.mark.slow
def test_a_form_that_a_browser_fetched_afresh_and_refilled_asks(world):
    opened(world, "XR", NEW).send(headers=BROWSER, **WORDING)
    asked = opened(world, "XR", NEW).send(headers=BROWSER, **WORDING)
    assert (Case.objects.count(), "You have just sent exactly the same" in words(asked)) == (1, True)
    form_on(asked).send(headers=BROWSER)
    assert Case.objects.count() == 2


@pytest.mark.slow
def test_a_refused_form_can_be_corrected_and_is_still_the_same_form(world):
    form = opened(world, "XR", NEW)
    refused = form.send(**WORDING | {"title": ""}, evidence=upload("dwells.txt", "Measured."))
    form_on(refused).send()  # the first half of a double click, which fails again
    form_on(refused).send(title="Corrected")
    assert form.send(**WORDING).status_code == 409
    assert Case.objects.get().attachments.get().name == "dwells.txt"


@pytest.mark.slow
def test_a_file_that_cannot_be_kept_is_asked_for_again(world, monkeypatch):
    monkeypatch.setattr("foundation.disk_space.has_room_for", lambda size, folder: False)
    form = opened(world, "XR", NEW)
    for title, status in (("", 400), ("Good", 503)):
        refused = form.send(**WORDING | {"title": title}, evidence=upload("dwells.txt", "Measured."))
        assert (refused.status_code, "Choose them again." in words(refused)) == (status, True)
    form_on(refused).send()
    assert Case.objects.get().title == "Good"


def test_a_program_that_sends_no_key_acts_each_time(world):
    case = world.propose()
    pages = world.pages("XR")
    for _ in range(2):
        pages.post(f"/cases/{case}/actions/comment/", {"text": "Again.", "visibility": "private"})
    assert (case.events.filter(code="commented").count(), SentForm.objects.count()) == (2, 0)


def test_a_double_click_shows_the_one_token_and_no_row_holds_it(world):
    form = opened(world, "GW", "/settings/tokens/")
    send = partial(form.send, do="token", name="Planning system")
    (secret,) = re.findall(r'class="secret"[^>]*>\s*([^<\s]+)', send().text)
    again = send()
    assert (secret in again.text, REPEAT in words(again)) == (True, True)
    assert secret not in str(list(SentForm.objects.values()))
    world.at("2026-10-05 10:06")
    assert (secret in send().text, Token.objects.count()) == (False, 1)
    tasks.sweep_deadlines()
    assert SentForm.objects.get().sealed_page == ""
    world.at("2026-10-13 10:00")
    tasks.sweep_deadlines()
    assert not SentForm.objects.exists()


@pytest.mark.slow
def test_after_a_failure_part_of_the_way_a_repeat_asks(world, monkeypatch):
    form = opened(world, "XR", NEW)
    form.client.raise_request_exception = False
    with monkeypatch.context() as patch:
        patch.setattr("consultations.pages.actions.Witness.confirm", lambda *given: 1 / 0)
        assert form.send(**WORDING).status_code == 500
    assert "may have been sent already" in words(form.send(**WORDING))
    assert Case.objects.count() == 1


@pytest.mark.slow
def test_requests_at_the_same_moment_act_once(committed_world):
    world = committed_world
    case = world.consulting()
    for address, typed, made in (
        (NEW, WORDING, Case.objects.filter(proposer="GW")),
        (f"/cases/{case}/actions/respond/", {"position": "agree"}, Event.objects.filter(code="responded")),
        ("/settings/tokens/", {"do": "token", "name": "Planning system"}, Token.objects.all()),
    ):
        form = opened(world, "GW", address)
        clicks = [partial(world.pages("GW").post, form.action, form.values | typed, follow=True) for _ in range(3)]
        repeats = [REPEAT in words(answer) for answer in at_once(*clicks)]
        assert (made.count(), sorted(repeats)) == (1, [False, True, True])


def creating_forms(case):
    """Who opens which page, what they type, and what it makes one more of."""
    blocks = "Place,From,Until,Nature\nThe new gasworks,04/03/2028 01:00,04/03/2028 05:00,All lines blocked\n"
    item = {f"items-0-{name}": text for name, text in payloads.restriction().items()}
    stock = {"name": "Two cars", "stock_class": "387", "length_m": "80", "speed": "110", "route_availability": "3"}
    office = "office@gw.example"
    return [
        ("GW", f"/cases/{case}/", {"text": "Noted."}, Event.objects.filter(code="commented")),
        ("GW", f"/respond/?case={case}", {}, Event.objects.filter(code="responded")),
        ("NR", "/imports/", {"network": "nr", "file": upload("new.cif", "HD")}, Import.objects),
        ("NR", "/rules/import/", {"network": "nr", "text": table(HEADWAYS, "Ashby|34|3|")}, RuleImport.objects),
        ("NR", "/psns/new/", {"network": "nr", "year": 2028, "reference": "PSN-2", "title": "New"} | item, Psn.objects),
        ("NR", "/restrictions/import/", {"network": "nr", "sheet": upload("b.csv", blocks)}, RegisterEntry.objects),
        ("GW", "/stock/", stock, StockProfile.objects),
        (office, "/settings/people/", {"do": "invite", "email": "new@gw.example", "role": "planner"}, User.objects),
        (office, "/settings/webhooks/", {"do": "webhook", "url": "https://hooks.test/new"}, Webhook.objects),
    ]


@pytest.mark.tour
@pytest.mark.slow
def test_every_form_has_a_key_and_none_acts_twice(world, hosts, settings):
    furnished = Furnished(world)
    hosts["hooks.test"] = ["127.0.0.1"]
    settings.WEBHOOK_ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    for (method, route), allowed in access().items():
        if method != "POST" or UNGUARDED.match(route):
            continue
        who = min(filter(None, allowed))
        pages = world.pages(who)
        address = furnished.path(route)
        if ("GET", route) in access():
            assert all(keys.FORM_KEY in form.values for form in forms_on(pages.get(address, follow=True))), route
        with transaction.atomic():
            key = keys.new_key(world.user(who))
            SentForm.objects.create(
                id="0" * 32,
                user=world.user(who),
                key_digest=keys.digest_of(key),
                state=SentForm.State.DONE,
                created_at=current_time.now(),
            )
            used = pages.post(address, {keys.FORM_KEY: key, "save": "submit", "do": "load"})
            assert (used.status_code, "already sent" in words(used)) == (409, True), route
            transaction.set_rollback(True)

    for who, address, typed, made in creating_forms(furnished.values["reference"]):
        form = opened(world, who, address)
        before = made.count()
        for is_repeat in (False, True):
            for file in (value for value in typed.values() if hasattr(value, "seek")):
                file.seek(0)
            answer = form.send(**typed)
            assert (made.count(), REPEAT in words(answer)) == (before + 1, is_repeat), words(answer)
