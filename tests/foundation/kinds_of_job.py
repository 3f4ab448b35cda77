"""Each kind of job: how to queue exactly one, how a worker runs it, and what it looks like when it is done."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import Q

from consultations.feed import publishing, webhooks
from consultations.mail import outbox
from consultations.models import Delivery, Mail
from foundation.jobs import Job
from participants.models import Network
from proposals.competing import comparing
from proposals.impact import jobs as assessments
from proposals.models import Assessment, PathClaim, PathSearch, ValidationRun
from proposals.paths import searches
from proposals.validation import runs
from rulebook.imports import queue as imports
from rulebook.models import Import
from rulebook.timetables.staging import Stage
from tests import cif
from tests.payloads import headway, load_timetable, tovr, train, value_change
from tests.world import World, upload


@dataclass(frozen=True)
class KindOfJob:
    model: type[Job]
    queue: Callable[[World], object]
    run: Callable[[], object]
    # The owner and the name of the last function that it calls before it stores its result.
    last_of_the_work: tuple[Any, str]
    is_done: Q


def queue_a_mail(world):
    world.propose(work=False)
    Mail.objects.exclude(pk=Mail.objects.first().pk).delete()


def queue_a_delivery(world):
    world.propose(work=False)
    publishing.publish()


def propose_a_headway(world):
    load_timetable()
    world.propose(**value_change(headway("3")), work=False)


def request_a_train_in_conflict(world):
    load_timetable()
    world.open("XR", "tovr", **tovr(train("08:01")), work=False)


def queue_a_search(world):
    request_a_train_in_conflict(world)
    runs.run_next()


def queue_the_second_of_two_rivals(world):
    load_timetable()
    world.open("XR", "tovr", **tovr(train("09:00")))
    world.open("GW", "tovr", **tovr(train("09:01", train="9Z02")), work=False)


def queue_an_import(world):
    file = upload("full.cif", cif.cif(cif.hd(), cif.train(), "ZZ"))
    imports.add(Network.objects.get(pk="ccos"), file, world.user("RFLI"))


KINDS_OF_JOB = {
    "mail": KindOfJob(
        model=Mail,
        queue=queue_a_mail,
        run=outbox.send_pending,
        last_of_the_work=(outbox, "_send"),
        is_done=Q(state="sent"),
    ),
    "delivery": KindOfJob(
        model=Delivery,
        queue=queue_a_delivery,
        run=webhooks.send_pending,
        last_of_the_work=(webhooks, "_send"),
        is_done=Q(state="sent"),
    ),
    "validation": KindOfJob(
        model=ValidationRun,
        queue=request_a_train_in_conflict,
        run=runs.run_next,
        last_of_the_work=(runs, "_check"),
        is_done=Q(state="done"),
    ),
    "impact": KindOfJob(
        model=Assessment,
        queue=propose_a_headway,
        run=assessments.run_next,
        last_of_the_work=(assessments, "_assess"),
        is_done=Q(due_at=None, failed=False, result__isnull=False),
    ),
    "paths": KindOfJob(
        model=PathSearch,
        queue=queue_a_search,
        run=searches.run_next,
        last_of_the_work=(searches, "_search"),
        is_done=Q(due_at=None, result__isnull=False),
    ),
    "competing": KindOfJob(
        model=PathClaim,
        queue=queue_the_second_of_two_rivals,
        run=comparing.run_next,
        last_of_the_work=(comparing, "_compare"),
        is_done=Q(due_at=None, failed=False),
    ),
    "import": KindOfJob(
        model=Import,
        queue=queue_an_import,
        run=imports.run_next,
        last_of_the_work=(Stage, "prepare"),
        is_done=Q(state="done"),
    ),
}
