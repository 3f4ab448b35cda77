"""Signing in to the mail server, by password and by OAuth."""

from datetime import timedelta

import pytest
from django.utils import timezone

from consultations.mail import oauth, outbox
from consultations.models import Mail
from tests.mail.seen import all_that_is_kept, problems
from tests.mail.servers import CLIENT_SECRET, PASSWORD, USER, GuardedSmtp

pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data")


@pytest.fixture
def guarded(request, settings, tokens):
    server = GuardedSmtp(tokens, without=getattr(request, "param", ()))
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_PORT = server.port
    settings.EMAIL_HOST_USER = USER
    server.start()
    yield server
    server.stop()


def send_one(world):
    """Gives it as the API then shows it."""
    mail = Mail.objects.create(organisation_id="GW", address="planner@gw.example", created_at=timezone.now())
    outbox.send_pending()
    return world.api("GW").get(f"/api/v1/mail/{mail.pk}/").json()


@pytest.mark.parametrize("guarded", [("LOGIN",), ("PLAIN",)], indirect=True)
def test_a_password_with_a_pound_sign_works(world, guarded, settings):
    settings.EMAIL_HOST_PASSWORD = PASSWORD
    assert send_one(world)["state"] == "sent"


@pytest.mark.parametrize("password", ["wrong-s3cret-£", "wrong-s3cret"])
def test_a_wrong_password_is_not_repeated_even_if_the_server_repeats_it(world, guarded, settings, caplog, password):
    settings.EMAIL_HOST_PASSWORD = password
    caplog.set_level("ERROR", "mail.log")  # the server's own
    shown = send_one(world)
    assert (shown["state"], shown["last_error"]) == ("pending", "The mail server refused the sign-in (535 5.7.8).")
    assert "s3cret" not in all_that_is_kept(caplog)


@pytest.mark.parametrize("padding", [0, 600])
def test_a_token_is_kept_renewed_before_it_ends_and_replaced_if_refused(world, guarded, tokens, by_oauth, padding):
    tokens.padding = padding
    assert [send_one(world)["state"], send_one(world)["state"]] == ["sent", "sent"]
    assert tokens.forms == [
        {
            "grant_type": "client_credentials",
            "client_id": "tpr",
            "client_secret": CLIENT_SECRET,
            "scope": "mail/.default",
        }
    ]
    world.traveller.shift(timedelta(minutes=56))
    assert (send_one(world)["state"], len(tokens.forms)) == ("sent", 2)
    tokens.valid.clear()
    assert (send_one(world)["state"], len(tokens.forms)) == ("sent", 3)


def test_a_wrong_client_secret_holds_the_mail_and_is_not_repeated(world, guarded, by_oauth, settings, caplog):
    settings.EMAIL_OAUTH_CLIENT_SECRET = "wrong-s3cret"
    assert send_one(world)["state"] == "pending"
    assert "The OAuth server gave no token (401 invalid_client)." in problems()
    page = world.pages("admin@nr.example").post("/settings/mail/", {"do": "test"}, follow=True).text
    assert "No OAuth token could be used" in page
    assert "s3cret" not in page + all_that_is_kept(caplog)


@pytest.mark.slow
def test_an_answer_with_no_proper_token_holds_the_mail(world, guarded, tokens, by_oauth, caplog):
    for answer in [(200, ["s3cret"]), (200, {"access_token": "s3cret\r\n"}), (302, {}), (500, {"error": "s3cret"})]:
        tokens.answer = answer
        assert send_one(world)["last_error"].startswith("The OAuth server")
    assert "s3cret" not in all_that_is_kept(caplog)


def test_no_token_is_fetched_for_another_machine_without_encryption(tokens, by_oauth):
    presented = []
    with pytest.raises(oauth.NoToken, match="without encryption"):
        oauth.sign_in(presented.append, user=USER, host="smtp.invalid", is_encrypted=False, refusal=OSError)
    assert (presented, tokens.forms) == ([], [])
