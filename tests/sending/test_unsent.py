"""A form that is sent after its sign-in has ended says so, and comes back to its own user."""

import pytest
from django.contrib.sessions.models import Session
from django.test import Client

from consultations import tasks
from consultations.models import UnsentForm
from consultations.pages.sending import keys, unsent
from participants.models import Token
from tests.sending.browsing import form_on, words
from tests.world import upload

TYPED = {"position": "counter_proposal", "reasons": "An hour of typing."}


def signed_in(page, email="planner@gw.example"):
    return form_on(page).send(login=email, password="password")


@pytest.fixture
def browser(world):
    client = Client(enforce_csrf_checks=True)
    client.force_login(world.user("GW"))
    return client


@pytest.fixture
def case(world):
    return world.consulting()


@pytest.fixture
def form(browser, case):
    return form_on(browser.get(f"/cases/{case}/actions/respond/"))


@pytest.mark.parametrize("loses_cookies", [False, True])
def test_a_response_says_that_it_was_not_sent_and_comes_back(world, case, form, loses_cookies):
    Session.objects.all().delete()
    if loses_cookies:
        form.client.cookies.clear()
    sign_in = form.send(**TYPED, evidence=upload("dwells.txt", "Measured."))
    assert ("NOT sent" in words(sign_in), "An hour" in sign_in.text) == (True, False)
    back = signed_in(sign_in)
    assert "has NOT been sent" in words(back)
    assert "Attach these files again: dwells.txt" in words(back)
    assert not case.events.filter(code="responded").exists()
    form_on(back).send()
    assert world.consultee(case, "GW").response.data["reasons"] == "An hour of typing."
    assert not UnsentForm.objects.exists()


def test_a_colleague_who_signs_in_instead_sees_none_of_it(world, case, form):
    Session.objects.all().delete()
    form.send(**TYPED)
    form.client.force_login(world.user(world.admin("GW")))
    assert "An hour" not in form.client.get(form.action).text
    refused = form.send(**TYPED, csrfmiddlewaretoken="stale")
    assert (refused.status_code, "An hour" in refused.text) == (403, False)
    assert "An hour" in world.pages("GW").get(form.action).text


@pytest.mark.slow
def test_a_stale_token_gives_the_form_back_with_what_changed_meanwhile(world, case, form):
    world.act(world.admin("GW"), case, "respond", position="agree")
    back = form.send(**TYPED, csrfmiddlewaretoken="stale")
    assert ("has NOT been sent" in words(back), "by office@gw.example" in words(back)) == (True, True)
    form_on(back).send(discard_unsent="yes")
    assert "An hour" not in form.client.get(form.action).text
    assert world.consultee(case, "GW").position == "agree"


@pytest.mark.slow
def test_a_form_that_is_not_a_cases_comes_back_too(browser):
    form = form_on(browser.get("/settings/tokens/"))
    Session.objects.all().delete()
    back = signed_in(form.send(do="token", name="Planning system"))
    assert not Token.objects.exists()
    form_on(back).send()
    assert Token.objects.get().name == "Planning system"


def test_what_an_anonymous_request_can_store_is_bounded(world, monkeypatch):
    user = world.user("GW")
    anonymous = Client()

    def post(key, address="/stock/", **typed):
        return anonymous.post(address, {keys.FORM_KEY: key, **typed}, follow=True)

    assert "could not be kept" in words(post(f"{user.pk}:made-up", name="x"))
    post(keys.new_key(user), "/accounts/password/", oldpassword="hunter22")
    with monkeypatch.context() as patch:
        patch.setattr(unsent, "MOST_CHARACTERS", 1000)
        assert "could not be kept" in words(post(keys.new_key(user), name="x" * 1000))
    assert not UnsentForm.objects.exists()
    for _ in range(7):
        post(keys.new_key(user), name="x", password1="hunter22")
    assert (UnsentForm.objects.count(), Session.objects.count()) == (5, 0)
    assert "hunter22" not in str(list(UnsentForm.objects.values()))
    world.at("2026-10-07 10:01")
    tasks.sweep_deadlines()
    assert not UnsentForm.objects.exists()
