"""Someone at a browser, who also has an API token."""

import http.client
import json
from typing import Any
from urllib.parse import urlencode

from django.middleware.csrf import CSRF_SECRET_LENGTH
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.utils.crypto import get_random_string

from drills.processes import LOOPBACK
from participants.models import Token
from tpr_workflow.demo import people


class Visitor:
    def __init__(self, code: str, port: int) -> None:
        user = people.planner(code)
        client = Client()
        client.force_login(user)
        csrf = get_random_string(CSRF_SECRET_LENGTH)
        self.code = code
        self.server = http.client.HTTPConnection(LOOPBACK, port, timeout=120)
        self.headers = {
            "Cookie": f"sessionid={client.cookies['sessionid'].value}; csrftoken={csrf}",
            "X-CSRFToken": csrf,
            "Authorization": f"Bearer {Token.issue(user)}",
        }

    def ask(self, path: str, body: bytes | None = None, kind: str = "application/json") -> tuple[int, bytes]:
        try:
            self.server.request("GET" if body is None else "POST", path, body, self.headers | {"Content-Type": kind})
            response = self.server.getresponse()
            return response.status, response.read()
        finally:
            self.server.close()

    def get(self, path: str) -> bytes:
        return _good(path, *self.ask(path))

    def post(self, path: str, values: dict[str, str]) -> bytes:
        return _good(path, *self.ask(path, urlencode(values).encode(), "application/x-www-form-urlencoded"))

    def api(self, path: str, body: dict[str, Any] | None = None) -> Any:
        encoded = None if body is None else json.dumps(body).encode()
        return json.loads(_good(path, *self.ask(f"/api/v1/{path}", encoded)))

    def upload(self, path: str, parts: dict[str, Any]) -> tuple[int, Any]:
        status, answer = self.ask(f"/api/v1/{path}", encode_multipart(BOUNDARY, parts), MULTIPART_CONTENT)
        return status, json.loads(answer)


def _good(path: str, status: int, body: bytes) -> bytes:
    if status >= 300:
        raise RuntimeError(f"{path} answered {status}: {body[:500]!r}")
    return body
