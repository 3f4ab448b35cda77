from ipaddress import ip_network

import pytest

from consultations.models import Webhook
from tests.loopback import serving


@pytest.fixture
def subscribe(hosts, settings):
    """Gives XR a webhook for submissions, on a server of the test's own. It returns the list of what that receives."""
    received = []

    def answer(request, body):
        received.append(body)
        return 204, {}, b""

    hosts["hooks.test"] = ["127.0.0.1"]
    settings.WEBHOOK_ALLOWED_NETWORKS = [ip_network("127.0.0.1/32")]
    with serving(answer) as port:

        def subscribe():
            Webhook.objects.create(organisation_id="XR", url=f"http://hooks.test:{port}/", codes=["submitted"])
            return received

        yield subscribe
