"""Generated requests get no server error, and no response that the schema does not describe."""

import os

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from participants.models import Token
from tests.routes import Furnished, access, shape
from tpr_workflow import api_docs
from tpr_workflow.wsgi import application

EXAMPLES = int(os.environ.get("TPR_TEST_EXAMPLES", 4))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def in_one_transaction():
    """As Django's own test client does."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode), ids=lambda mode: mode.value)
@pytest.mark.tour
def test_every_operation_answers_within_the_schema(world, in_one_transaction, settings, mode):
    settings.API_REQUESTS_PER_MINUTE = 10**6
    furnished = Furnished(world)
    schema = schemathesis.openapi.from_dict(api_docs.schema())
    schema.app = application
    table = {(method, shape(f"/{route}")): (route, allowed) for (method, route), allowed in access().items()}
    succeeded = set()
    failures = []
    for operation in (result.ok() for result in schema.get_all_operations()):
        path = operation.path.replace("{", "<").replace("}", ">")
        is_action = "/actions/" in path
        name = path.split("/")[-2]
        route, allowed = table[operation.method.upper(), shape(path.replace(f"actions/{name}", "actions/<>"))]
        real = furnished.path(route.replace("<action>", name))
        if is_action:
            allowed = {"planner@gw.example" if name == "respond" else "planner@rfli.example"}
        try:
            statuses = exercise(operation, mode, real, world.user(min(allowed)))
            if any(200 <= status < 300 for status in statuses):
                succeeded.add(operation.label)
        except BaseException as failure:
            failures.append(f"{operation.label}: {failure!r} {getattr(failure, 'message', '')}"[:1500])
    assert not failures, "\n\n".join(failures)
    assert len(succeeded) > (35 if mode.value == "positive" else 0)


def exercise(operation, mode, real_path, user):
    """Each request goes to something that exists, and is undone afterwards."""
    headers = {"Authorization": f"Bearer {Token.issue(user)}"}
    statuses = []
    if mode.value == "negative" and not (operation.body or operation.query):
        return []

    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(operation.as_strategy(generation_mode=mode))
    def send(case):
        case.path = real_path
        case.path_parameters = {}
        with transaction.atomic():
            response = case.call(headers=headers)
            transaction.set_rollback(True)
        statuses.append(response.status_code)
        case.validate_response(response, checks=CHECKS)

    send()
    return statuses
