"""Lets a command do two things at once, on a machine with a second core."""

import multiprocessing
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

T = TypeVar("T")


def start_on_second_core(work: Callable[[], T]) -> Callable[[], T]:
    """Starts `work` in a copy of this process, and returns a function that waits for its result.

    If the copy cannot be made or fails, that function does the work itself, and so raises whatever the work raises.
    This is for commands only: it is not safe to copy a server, which has threads and open connections.
    """
    if not _can_use_second_core():
        return work
    # A forked process already has the timetable and the rules in its memory, so only the result is sent.
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send_result, args=(work, receiver, sender), daemon=True)
    with sender:
        try:
            process.start()
        except OSError:
            receiver.close()
            return work

    def wait_for_result() -> T:
        with suppress(EOFError, OSError), receiver:
            result: T = receiver.recv()
            process.join()
            return result
        return work()

    return wait_for_result


def _can_use_second_core() -> bool:
    if multiprocessing.current_process().daemon:  # it may start no process of its own
        return False
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


def _send_result(work: Callable[[], object], receiver: Connection, sender: Connection) -> None:
    # With this end left open, sending would wait for ever if the command had been killed.
    receiver.close()
    # A failure is not shown here, as the command will meet it again when it does the work itself.
    with suppress(Exception, KeyboardInterrupt):
        sender.send(work())
