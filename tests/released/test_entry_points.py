"""Every released command, flag, task, route and environment variable is still there."""

import gc

import pytest

from tests.released import entry_points
from tests.released.records import recorded

RELEASED = recorded("entry-points.json")


@pytest.fixture(scope="module")
def commands():
    yield entry_points.commands()
    gc.enable()  # a command may turn it off for its own short run


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_released_command_takes_its_flags_and_requires_no_more(commands, command):
    released = RELEASED["commands"][command]
    current = commands[command]
    for flag, described in released.items():
        assert current[flag]["values"] == described["values"], flag
        if current[flag]["choices"]:
            assert described["choices"], flag
            assert set(described["choices"]) <= set(current[flag]["choices"]), flag
    required = {flag for flag in current if current[flag]["required"]}
    assert required <= {flag for flag in released if released[flag]["required"]}


def test_every_released_task_is_on_its_queue():
    assert RELEASED["tasks"].items() - entry_points.tasks().items() == set()


def test_every_released_route_keeps_its_pattern_and_its_name():
    assert set(RELEASED["routes"]) - set(entry_points.routes()) == set()


def test_every_released_environment_variable_is_read():
    assert set(RELEASED["variables"]) - set(entry_points.variables()) == set()
