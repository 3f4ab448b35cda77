"""Faults that last across a deadline. Each first waits for the users, because it moves the clock by weeks."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial

from django.db import connection

from consultations.models import Case, Consultee, Deadline, Event, Mail
from drills.faults.fault import EVERYTHING, fault
from drills.faults.mail import sender_refused
from drills.processes import eventually
from drills.scene import Scene, expect
from drills.traffic import Request

_PAST = timedelta(hours=17)
_SILENT = ("HX", "FL")


@fault(breaks=EVERYTHING, copies=1)
def refuse_the_sender_across_a_deadline(scene: Scene) -> Iterator[None]:
    _come_to_rest(scene)
    with sender_refused(scene) as reference:
        scene.move_clock(_last_deadline() + _PAST)
        scene.wait_for_rest()
        deemed = Consultee.objects.filter(case__reference=reference, position="deemed_agreed")
        expect(not deemed, f"Someone was deemed to agree to {reference}, whose notices were held.")
        yield
    _decide_those_that_are_ready(scene)


@fault(breaks=EVERYTHING, copies=1)
def stop_everything_across_a_deadline(scene: Scene) -> Iterator[None]:
    reference = scene.traffic.consult()
    _come_to_rest(scene)
    running = Deadline.objects.filter(name="respond", state="open")
    touched = set(running.values_list("case", flat=True))
    outages_known = set(Event.objects.filter(code="outage").values_list("pk", flat=True))
    due = _last_deadline()
    scene.stack.kill(*reversed(scene.stack.services))
    connection.close()
    scene.stack.set_clock(due + _PAST)
    yield
    scene.stack.start()
    noted = Event.objects.filter(code="outage").exclude(pk__in=outages_known)
    eventually(
        lambda: touched <= set(noted.values_list("case", flat=True)),
        what="The record of the outage on each case that it touched",
        pause=0.5,
    )
    _set_aside(scene, reference)
    _decide_those_that_are_ready(scene)


def _set_aside(scene: Scene, reference: str) -> None:
    """The manager gives more time on this case, from its list, and lets all other deeming stand."""
    silent = Consultee.objects.filter(case__reference=reference, organisation__in=_SILENT)
    expect(silent.filter(position="deemed_agreed").count() == len(_SILENT), f"Deeming did not stand on {reference}.")
    told = Mail.objects.filter(case__reference=reference, text__contains="The service was down")
    expect(set(told.values_list("organisation", flat=True)) >= set(_SILENT), f"{reference}: a party was not told.")
    choice = {"items": [f"{reference}:respond:{code}" for code in _SILENT], "reasons": "The pages were down."}
    answer = scene.traffic.answer_to(Request("RFLI", "corrections/set-aside/", choice))
    expect(silent.filter(position="awaited").count() == len(_SILENT), f"{reference} was not set aside: {answer}")
    answer = scene.traffic.answer_to(Request("RFLI", "corrections/let-stand/", {"all": True}))
    expect(answer.status == 200, f"The rest of the list could not be left to stand: {answer}")
    scene.traffic.act("FL", reference, "respond", position="agree")
    expect(silent.get(organisation="FL").response, f"A response in the further time did not count on {reference}.")


def _come_to_rest(scene: Scene) -> None:
    scene.traffic.finish()
    scene.catch_up()


def _last_deadline() -> datetime:
    return Deadline.objects.filter(name="respond").latest("due_at").due_at


def _decide_those_that_are_ready(scene: Scene) -> None:
    """The manager does it while the next faults strike."""
    for reference in Case.objects.filter(stage="deciding").values_list("reference", flat=True):
        scene.traffic.start(partial(scene.traffic.reject, reference))
