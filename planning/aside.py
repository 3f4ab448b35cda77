"""Lets a command use a second core."""

import os
import pickle
import sys
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def aside(work: Callable[[], T]) -> Callable[[], T]:
    """Starts `work` in a copy of this process, and gives a function that waits for its result. Not for servers.

    If the copy cannot be made or fails, that function does the work itself, and so raises what it raises.
    """
    if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2:
        return work
    reading, writing = os.pipe()
    try:
        child = os.fork()
    except OSError:
        return work
    if not child:
        try:
            os.close(reading)
            with os.fdopen(writing, "wb") as pipe:
                pipe.write(pickle.dumps(work()))
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writing)

    def result() -> T:
        with os.fdopen(reading, "rb") as pipe:
            sent = pipe.read()
        return work() if os.waitpid(child, 0)[1] else pickle.loads(sent)

    return result
