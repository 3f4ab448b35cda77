"""Many consultees stay silent until one instant. The clock is then moved past it, with beat and two workers running."""

import math
import time
from argparse import Namespace
from datetime import timedelta
from functools import partial

from benchmarks import history
from benchmarks.measuring import peak_mib, spread, timed
from consultations import engine
from consultations.models import Consultee, Deadline, Heartbeat, Mail
from consultations.tasks import sweep_deadlines
from drills.processes import eventually
from drills.stack import Stack
from foundation.waking import waking_once
from tpr_workflow.demo import people

CONSULTEES = 3


def run(stack: Stack, options: Namespace) -> None:
    with waking_once(at_the_end=False):
        history.add_people()
        history.propose(0, CONSULTEES)
    history.multiply(math.ceil(10_000 * options.scale / CONSULTEES))
    with waking_once(at_the_end=False):
        bystander = history.propose(0)
    user = people.planner("NR")
    print(f"An idle sweep: {spread([timed(sweep_deadlines.run) for _ in range(101)][1:])}")
    silent = Deadline.objects.filter(name="respond", state="open")
    mails = Mail.objects.exclude(case=bystander).count()
    count = silent.count()
    due = silent.earliest("due_at").due_at
    Heartbeat.objects.all().delete()
    stack.start()
    eventually(Heartbeat.objects.exists)  # just after a sweep, so the whole wait for the next one counts
    stack.set_clock(due + timedelta(seconds=1))
    started = time.perf_counter()
    comment = partial(
        engine.perform, case=bystander, name="comment", user=user, data={"text": "Noted.", "visibility": "shared"}
    )
    waits = []
    while silent.exists():
        waits.append(timed(comment))
        time.sleep(1)
    seconds = time.perf_counter() - started
    mib = peak_mib(stack.services["deadlines"][0])
    assert Consultee.objects.filter(position="deemed_agreed").count() == count
    written = Mail.objects.exclude(case=bystander).count() - mails
    print(f"{count:,} deadlines settled, and {written:,} mails written: {seconds:.0f} s, {mib} MiB")
    print(f"An action meanwhile: {spread(waits)}")
