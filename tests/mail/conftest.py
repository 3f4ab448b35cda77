import pytest

from drills.processes import LOOPBACK
from tests.mail.servers import CLIENT_SECRET, PASSWORD, USER, ImapServer, TokenServer, serving


@pytest.fixture
def relay(settings, smtp):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_PORT = smtp.port
    return smtp


@pytest.fixture
def tokens():
    with serving(TokenServer()) as server:
        yield server


@pytest.fixture
def by_oauth(settings, tokens):
    settings.EMAIL_OAUTH_TOKEN_URL = tokens.url
    settings.EMAIL_OAUTH_CLIENT_ID = "tpr"
    settings.EMAIL_OAUTH_CLIENT_SECRET = CLIENT_SECRET
    settings.EMAIL_OAUTH_SCOPE = "mail/.default"
    settings.BOUNCE_IMAP_PASSWORD = ""


@pytest.fixture
def imap(settings, tokens):
    with serving(ImapServer(tokens)) as server:
        settings.BOUNCE_IMAP_HOST = LOOPBACK
        settings.BOUNCE_IMAP_PORT = server.server_address[1]
        settings.BOUNCE_IMAP_SECURITY = "none"
        settings.BOUNCE_IMAP_USER = USER
        settings.BOUNCE_IMAP_PASSWORD = PASSWORD
        yield server
