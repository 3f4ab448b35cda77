"""Faults of the disk and the file store."""

import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil

from drills.faults.fault import ANSWERING, Part, fault
from drills.installation import WEB_ON_BUCKET, WEB_ON_DISK, Installation
from drills.processes import eventually
from drills.scene import Scene, expect
from drills.traffic import PROPOSAL, Request

_ROOM_BYTES = 4096
_LONGEST_STALL_SECONDS = 30


def _can_limit_files(stack: Installation) -> bool:
    return hasattr(psutil, "RLIMIT_FSIZE")


# It counts as breaking the database, because SQLite's is on that disk.
@fault(breaks=Part.DISK | Part.DATABASE, needs=ANSWERING, only_if=_can_limit_files)
def fill_the_disk(scene: Scene) -> Iterator[None]:
    """No real disk is filled. The kernel refuses the service's processes any write past the start of a file."""
    _limit_files(scene.stack, _ROOM_BYTES)
    start = _new_upload(scene)
    _have_it_refused(scene, start, WEB_ON_DISK)
    expect(not scene.stack.files_beginning(start), "An upload that met a full disk left its part behind.")
    scene.wait_for_alarm("disk")
    if scene.stack.on_postgres:
        scene.traffic.propose()
    yield
    _limit_files(scene.stack, psutil.RLIM_INFINITY)
    scene.wait_for_all_clear("disk")


@fault(breaks=Part.BUCKET, needs=ANSWERING)
def stall_the_store(scene: Scene) -> Iterator[None]:
    """The audit then looks for what the store took without answering."""
    scene.stack.bucket.is_answering.clear()
    start = _new_upload(scene)
    with ThreadPoolExecutor(1) as uploader:
        refusal = uploader.submit(_have_it_refused, scene, start, WEB_ON_BUCKET)
        eventually(lambda: refusal.done() or scene.stack.files_beginning(start), what="The upload", pause=0.1)
        scene.traffic.propose()
        refusal.result()
    yield
    scene.stack.bucket.is_answering.set()


def _new_upload(scene: Scene) -> bytes:
    """Its first bytes, by which it can be found."""
    start = uuid.uuid4().bytes
    scene.refused_uploads.append(start)
    return start


def _have_it_refused(scene: Scene, start: bytes, server: int) -> None:
    request = Request("XR", "cases/", PROPOSAL, evidence=start + bytes(4 * _ROOM_BYTES))
    began = time.monotonic()
    status, answer = eventually(lambda: scene.traffic.try_once(request, server), what="An answer to an upload")
    expect(status == 503, f"An upload that could not be stored got {status}: {answer}")
    expect(time.monotonic() - began < _LONGEST_STALL_SECONDS, "An upload waited too long for its refusal.")


def _limit_files(stack: Installation, size: int) -> None:
    for process in stack.own_processes():
        with suppress(psutil.NoSuchProcess):
            process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))
