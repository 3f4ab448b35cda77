"""Work that a command gives to a second core."""

import os
from multiprocessing.context import ForkProcess

import pytest

from planning.errors import InputError
from planning.second_core import start_on_second_core


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})


def test_the_work_is_done_in_another_process_however_large_its_result():
    worker, result = start_on_second_core(lambda: (os.getpid(), list(range(500_000))))()
    assert worker != os.getpid()
    assert result == list(range(500_000))


def test_an_error_in_the_work_is_raised_by_the_command_and_not_printed(capfd):
    def refuse():
        raise InputError("There is no such pack.", "Nor that one.")

    with pytest.raises(InputError) as raised:
        start_on_second_core(refuse)()
    assert raised.value.problems == ("There is no such pack.", "Nor that one.")
    assert capfd.readouterr().err == ""


def test_the_command_does_the_work_if_the_other_process_dies():
    command = os.getpid()

    def die_in_the_copy():
        if os.getpid() != command:
            os._exit(1)
        return "done"

    assert start_on_second_core(die_in_the_copy)() == "done"


def test_the_command_does_the_work_if_no_process_can_be_started(monkeypatch):
    def refuse(process):
        raise BlockingIOError

    monkeypatch.setattr(ForkProcess, "start", refuse)
    assert start_on_second_core(os.getpid)() == os.getpid()


def test_the_command_does_the_work_on_a_machine_with_one_core(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0})
    assert start_on_second_core(os.getpid)() == os.getpid()
