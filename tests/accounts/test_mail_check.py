"""The test message, against a real SMTP server."""

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from accounts.models import MailCheck
from accounts.setup.checklist import checklist_of
from drills.processes import LOOPBACK, free_port

ADMIN = "admin@nr.example"


@pytest.fixture(autouse=True)
def real_smtp(settings, smtp):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_PORT = smtp.port


def send(world):
    return world.pages(ADMIN).post("/settings/mail/", {"do": "test"}, follow=True).text


def status(world):
    return checklist_of(world.user(ADMIN)).steps[0].state.status.value


def test_it_reaches_the_administrator_and_counts_until_the_settings_change(world, smtp, settings):
    assert status(world) == "Not yet started"
    assert "The mail server accepted it" in send(world)
    (message,) = smtp.to(ADMIN)
    assert "http://testserver/" in message.get_content()
    assert status(world) == "Completed"
    settings.DEFAULT_FROM_EMAIL = "other@nr.example"
    assert status(world) == "Not yet started"


@pytest.mark.parametrize(
    ("reply", "advice"),
    [("550 the-servers-words", "refused your address"), ("530 the-servers-words", "wants encryption or a sign-in")],
)
def test_a_refusal_is_explained_by_its_code_and_not_in_the_servers_words(world, smtp, reply, advice):
    smtp.replies[ADMIN] = reply
    page = send(world)
    assert advice in page
    assert f"reply code was {reply[:3]}" in page
    assert "the-servers-words" not in page
    assert status(world) == "There is a problem"


@pytest.mark.parametrize(
    ("name", "value", "outcome"),
    [
        ("EMAIL_USE_TLS", True, "not_offered"),
        ("EMAIL_USE_SSL", True, "no_encryption"),
        ("DEFAULT_FROM_EMAIL", "two@nr.example\nlines", "failed"),
    ],
)
def test_a_setting_that_does_not_fit_the_server_is_explained(world, settings, name, value, outcome):
    setattr(settings, name, value)
    assert "failed." in send(world)
    assert MailCheck.objects.get().outcome == outcome


def test_a_server_that_is_down_is_explained(world, smtp):
    smtp.stop()
    assert "Nothing could be reached there" in send(world)


@pytest.mark.filterwarnings("ignore:Requiring AUTH")
def test_a_refused_sign_in_shows_and_stores_no_secret_even_if_the_server_repeats_it(world, settings):
    def refuse(server, session, envelope, mechanism, given):
        return AuthResult(success=False, handled=False, message=f"535 {given.login} {given.password} is wrong")

    server = Controller(object(), hostname=LOOPBACK, port=free_port(), authenticator=refuse, auth_require_tls=False)
    settings.EMAIL_PORT = server.port
    settings.EMAIL_HOST_USER = "secret-user"
    settings.EMAIL_HOST_PASSWORD = "secret-password"
    server.start()
    try:
        page = send(world)
    finally:
        server.stop()
    assert "The server refused the sign-in" in page
    assert "secret-" not in page + str(MailCheck.objects.values().get())


def test_with_no_server_nothing_is_tried(world, settings):
    settings.EMAIL_HOST = ""
    assert "No mail server is set." in send(world)
    assert not MailCheck.objects.exists()
