"""The API takes whatever the released OpenAPI schema said that it takes, and gives whatever it said that it gives."""

from copy import deepcopy

import pytest

from tests.released.records import recorded
from tests.released.schema_changes import breaks

RELEASED = recorded("openapi.json.gz")


def test_the_schema_honours_the_released_one(world):
    current = world.api("GW").get("/api/v1/schema/?format=json").json()
    found = breaks(RELEASED, current)
    assert not found, "\n".join(found)


def small_schema(thing):
    body = {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Thing"}}}}
    operation = {"operationId": "add", "requestBody": body, "responses": {"200": body}}
    return {"paths": {"/things/": {"post": operation}}, "components": {"schemas": {"Thing": thing}}}


THING = {
    "type": "object",
    "properties": {"title": {"type": "string", "maxLength": 200}, "stage": {"enum": ["draft", "closed"]}},
    "required": ["title"],
}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda thing: thing["properties"].pop("stage"), "200 application/json .stage is gone"),
        (lambda thing: thing["properties"]["stage"]["enum"].pop(), "has lost the values ['closed']"),
        (lambda thing: thing["required"].append("stage"), "request application/json requires ['stage']"),
        (lambda thing: thing["required"].clear(), "200 application/json may leave out ['title']"),
        (lambda thing: thing["properties"]["title"].update(maxLength=100), "has a tighter maxLength"),
        (lambda thing: thing["properties"]["title"].update(type=["string", "null"]), "may be ['null', 'string']"),
        (lambda thing: thing["properties"]["title"].update(type="integer"), "takes only ['integer']"),
    ],
)
def test_a_change_that_would_break_a_program_is_found(change, expected):
    changed = deepcopy(THING)
    change(changed)
    assert expected in "\n".join(breaks(small_schema(THING), small_schema(changed)))


def test_an_optional_field_or_a_further_value_breaks_nothing():
    changed = deepcopy(THING)
    changed["properties"]["note"] = {"type": "string"}
    changed["properties"]["stage"]["enum"].append("open")
    assert breaks(small_schema(THING), small_schema(changed)) == []
